import pytest
from example_cases import WEEK, column, mistakes, solved, weekly_cost


def test_a_full_line_splits_the_marginal_cost():
    result = solved("interchanges")
    assert result.objective == pytest.approx(WEEK * (130 * 50 + 80 * 1 + 70 * 200))
    assert column(result, "interchanges", "flow") == [80, 80]
    assert column(result, "subsystems", "marginal_cost") == [200, 50, 200]


def test_a_line_carries_one_way_and_at_least_its_minimum():
    assert (
        weekly_cost("interchanges", {"thermals.Coal.cost": 300, "interchanges.S-IV.min": 10})
        == 60 * 300 + 10 + 140 * 200
    )


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"interchanges.S-IV.to": "S"}, "two different subsystems"),
        ({"interchanges.S-IV.to": "N"}, "'N' is not in subsystems"),
        ({"interchanges.S-IV.min": 90}, "min 90 is above max 80"),
    ],
)
def test_mistakes_are_named(changes, message):
    assert message in mistakes("interchanges", changes)
