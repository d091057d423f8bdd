"""`--set` and `--study`."""

import pytest

import decomp_core
from decomp_core.case.overrides import parse_assignments
from support import run, summary, two_weeks

BLOCKS = {"hours": {"heavy": 68, "light": 100}}


def changed(*assignments, **sections):
    return decomp_core.Case(two_weeks(**sections)).changed(parse_assignments(assignments))


def test_set_changes_the_run_and_not_the_file(case_file, tmp_path):
    case = case_file()
    written = case.read_text()
    assert run("solve", case, "--set", "subsystems.SE.demand=100", "--out", tmp_path / "out").returncode == 0
    assert summary(tmp_path / "out")["objective"] == pytest.approx(168 * 100 * 100)
    assert case.read_text() == written


@pytest.mark.parametrize(
    ("assignment", "expected"),
    [
        ("subsystems.SE.demand=[1, 2]", [[1, 1], [2, 2]]),
        ("subsystems.SE.demand.2=9e2", [[150, 150], [900, 900]]),
        ("subsystems.SE.demand={heavy: 3, light: 4}", [[3, 4], [3, 4]]),
        ("subsystems.SE.demand.heavy=7", [[7, 150], [7, 150]]),
        ("subsystems.SE.demand.2.light=7", [[150, 150], [150, 7]]),
    ],
)
def test_a_series_is_set_whole_or_by_stage_or_block(assignment, expected):
    assert changed(assignment, load_blocks=BLOCKS).section("subsystems")["demand"][:, 0].tolist() == expected


def test_a_block_is_set_in_every_stage_of_a_list():
    case = changed("thermals.Gas.cost.light=7", load_blocks=BLOCKS)
    assert case.section("thermals")["cost"][:, 0].tolist() == [[100, 7], [200, 7]]


def test_a_block_of_a_key_that_is_left_out_is_set_beside_its_default():
    case = changed("thermals.Gas.min.heavy=7", load_blocks=BLOCKS)
    assert case.section("thermals")["min"][:, 0].tolist() == [[7, 0], [7, 0]]


def test_names_with_dots_list_entries_and_new_sections():
    thermals = {"G.B. Munhoz": {"subsystem": "SE", "max": 150, "cost": 100}}
    assignments = ["thermals.G.B. Munhoz.cost=5", "subsystems.SE.deficit.1.cost=7", "irrigation.Dam=3"]
    data = changed(*assignments, thermals=thermals).data
    assert data["thermals"]["G.B. Munhoz"]["cost"] == 5
    assert data["subsystems"]["SE"]["deficit"] == [{"depth": 1, "cost": 7}]
    assert data["irrigation"] == {"Dam": 3}


@pytest.mark.parametrize(
    ("assignment", "cause"),
    [
        ("subsystems.SE.demand", "write KEY=VALUE"),
        ("subsystems.SE.demnd=1", "did you mean 'demand'"),
        ("subsystems.SEE.demand=1", "did you mean 'SE'"),
        ("thermals.Gass.cost=1", "did you mean 'Gas'"),
        ("subsystems.SE.demand.3=1", "not a position from 1 to 2"),
        ("subsystems.SE.demand.heavy=1", "unknown block"),
        ("subsystems.SE.demand=9,5", "decimals with a point"),
        ("format.x=1", "single value"),
    ],
)
def test_a_mistake_is_laid_at_the_option(assignment, cause):
    with pytest.raises(decomp_core.InputError, match=f"--set.*{cause}"):
        changed(assignment)


def test_a_new_entity_is_given_whole():
    assert list(changed("subsystems.SEE={demand: 0}").data["subsystems"]) == ["SE", "SEE"]


def test_an_unknown_study_is_refused():
    with pytest.raises(decomp_core.InputError, match="no study named 'dri'; did you mean 'dry'"):
        decomp_core.Case(two_weeks(studies={"dry": {}})).changed(study="dri")
