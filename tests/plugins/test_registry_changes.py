import pytest
from example_cases import WEEK, column, mistakes, solved, warnings


def test_changes_by_stage_and_by_date():
    result = solved("registry_changes")
    assert result.objective == pytest.approx(WEEK * (100 + 50 + 30) * 100)
    assert column(result, "registry_changes", "value", stage=3) == [100, 1.2]
    assert column(result, "energy", "inflow_energy") == [200, 200, 240]


def test_a_date_on_which_a_stage_starts_counts_for_that_stage():
    assert column(
        solved("registry_changes", {"registry_changes.2.from_date": "2024-05-04"}), "hydros", "generation"
    ) == [50, 120, 120]


def test_a_later_entry_wins_even_if_it_starts_earlier():
    later = {"hydro": "River", "from_stage": 1, "set": {"max_turbined": [10, 20, None]}}
    assert column(solved("registry_changes", {"registry_changes.2": later}), "hydros", "generation") == [10, 20, 150]


def test_a_change_after_the_horizon_is_pointed_out():
    assert "only after the horizon" in warnings("registry_changes", {"registry_changes.1.from_stage": 4})


def test_a_dated_change_needs_a_start_date():
    change = {"hydro": "Upper", "from_date": "2024-05-02", "set": {"productivity": 2}}
    assert "needs the case's 'start'" in mistakes("hydros", {"registry_changes": [change]})


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"registry_changes.2.from_stage": 2}, "exactly one of 'from_stage' and 'from_date'"),
        ({"registry_changes.1.set.subsystem": "S"}, "unknown key"),
        ({"registry_changes.1.hydro": "Gas"}, "'Gas' is not in hydros"),
        (
            {"registry_changes.1.set": {"min_volume": 9, "max_volume": 5}},
            "min_volume 9 is above max_volume 5 in stage 2",
        ),
    ],
)
def test_mistakes_are_named(changes, message):
    assert message in mistakes("registry_changes", changes)
