import pytest
from example_cases import mistakes, weekly_cost


def test_weight_on_the_dry_week_keeps_the_water():
    assert weekly_cost("risk") == 150 * 100 + (0.5 * 0.25 + 0.5) * 50 * 200


def test_a_tail_wider_than_the_worst_outcome_takes_in_part_of_the_next():
    # The dry week is 0.25 of a tail of 0.4.
    assert weekly_cost("risk", {"risk": {"alpha": 0.4, "lambda": 1}}) == 150 * 100 + 0.625 * 50 * 200


@pytest.mark.parametrize("changes", [{"risk.lambda": [1, 0]}, {"risk.alpha": 1}])
def test_the_mean_is_a_special_case(changes):
    assert weekly_cost("risk", changes) == 50 * 100 + 0.25 * 150 * 200


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"risk.alpha": 0}, "must be above 0"),
        ({"risk.lambda": 35}, "must be at most 1"),
    ],
)
def test_mistakes_are_named(changes, message):
    assert message in mistakes("risk", changes)
