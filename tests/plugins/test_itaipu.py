import pytest
from example_cases import WEEK, breaches, column, mistakes, solved, weekly_cost


def test_the_two_halves_go_to_different_subsystems():
    result = solved("itaipu")
    assert result.objective == pytest.approx(WEEK * ((200 - 110) * 100 + (200 - 150) * 400))
    assert column(result, "itaipu", "generation_60hz") == [150]
    assert column(result, "subsystems", "demand", subsystem="SE") == [200]


def test_the_60hz_half_has_its_own_capacity():
    assert weekly_cost("itaipu", {"itaipu.min_50hz": None}) == (200 - 80) * 100 + (200 - 180) * 400


def test_ande_is_served_by_the_50hz_half_alone():
    assert weekly_cost("itaipu", {"itaipu.ande": 170}) == 200 * 100 + (200 - 130) * 400
    assert breaches("itaipu", {"itaipu.ande": 190}) == [("itaipu", "ande", 1, 10, "MW")]


def test_an_electrical_constraint_may_name_a_half():
    limit = {"electrical_constraints.Sixty": {"max": 130, "itaipu": {"60hz": 1}}}
    assert weekly_cost("itaipu", limit) == (200 - 130) * 100 + (200 - 130) * 400


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"itaipu.min_60hz": 200}, "min_60hz 200 is above max_60hz 180"),
        ({"itaipu.bus": "FC"}, "'FC' is not in subsystems"),
        ({"itaipu.hydro": "Gas"}, "'Gas' is not in hydros"),
    ],
)
def test_mistakes_are_named(changes, message):
    assert message in mistakes("itaipu", changes)
