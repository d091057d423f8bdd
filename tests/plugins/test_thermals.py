import pytest
from example_cases import WEEK, breaches, column, mistakes, solved, weekly_cost


def test_merit_order_with_a_paid_minimum():
    result = solved("thermals")
    assert result.objective == pytest.approx(WEEK * (100 * 50 + 50 * 300 + 40 * 50 + 20 * 300))
    assert column(result, "thermals", "generation", thermal="Oil") == [50, 20]
    assert column(result, "subsystems", "marginal_cost") == [300, 50]


def test_a_null_max_is_no_limit_and_a_null_min_is_zero():
    assert (
        weekly_cost("thermals", {"thermals.Coal.max": None, "thermals.Oil.min": [None, 20]})
        == 150 * 50 + 40 * 50 + 20 * 300
    )


def test_a_minimum_above_the_load_gives_way_before_the_balance():
    assert breaches("thermals", {"thermals.Oil.min": 70}) == [("thermals", "Oil", 2, 10, "MW")]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"thermals.Oil.min": [0, 120]}, "min 120 is above max 100 in stage 2"),
        ({"thermals.Oil.subsystem": "S"}, "'S' is not in subsystems"),
    ],
)
def test_mistakes_are_named(changes, message):
    assert message in mistakes("thermals", changes)
