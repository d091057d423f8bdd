import pytest
from example_cases import WEEK, breaches, column, mistakes, solved, weekly_cost


def test_water_goes_where_the_head_is():
    result = solved("diversions")
    assert result.objective == pytest.approx(WEEK * (150 - 50 * 0.2 - 40) * 100)
    assert column(result, "diversions", "flow") == [40, 10]


def test_diverted_water_is_not_outflow():
    assert weekly_cost("diversions", {"min_outflow.plants.Weir": 70}) == (150 - 70 * 0.2 - 20) * 100


def test_a_minimum_that_the_river_cannot_give_is_named():
    assert breaches("diversions", {"inflows.stages.1.Weir": 4}) == [("diversions", "City", 1, 6, "m3/s")]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"hydros.Falls.downstream": "Weir"}, "would run in a circle"),
        ({"diversions.Back": {"from": "Falls", "to": "Weir"}}, "would run in a circle"),
        ({"diversions.City.min": 35}, "min 35 is above max 30"),
        ({"diversions.Canal.to": "Sea"}, "'Sea' is not in hydros"),
    ],
)
def test_mistakes_are_named(changes, message):
    assert message in mistakes("diversions", changes)
