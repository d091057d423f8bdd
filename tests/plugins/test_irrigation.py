import pytest
from example_cases import WEEK, breaches, column, mistakes, solved


def test_water_is_withdrawn_and_returned():
    result = solved("irrigation")
    assert result.objective == pytest.approx(WEEK * (150 * 100 + (150 - 85) * 200))
    assert column(result, "irrigation", "withdrawn") == [20, -5]


def test_a_withdrawal_that_cannot_be_met_is_named_and_the_water_still_balances():
    assert breaches("irrigation", {"irrigation.Dam": [None, 130]}) == [("irrigation", "Dam", 2, 30, "m3/s")]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"irrigation.Lake": 1}, "'Lake' is not in hydros"),
        ({"irrigation.Dam": [1]}, "for 2 stages"),
    ],
)
def test_mistakes_are_named(changes, message):
    assert message in mistakes("irrigation", changes)
