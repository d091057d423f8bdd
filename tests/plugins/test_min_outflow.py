import pytest
from example_cases import WEEK, breaches, column, mistakes, solved, warnings


def test_a_plants_own_minimum_wins_over_the_share_of_its_record():
    result = solved("min_outflow")
    assert result.objective == pytest.approx(WEEK * ((250 - 50) * 100 + (250 - 150) * 200))
    assert column(result, "min_outflow", "min") == [20, 30, 20, 0]


@pytest.mark.parametrize(("percent", "lowest"), [({"SE": 50, "Hills": 10}, 6), ({"SE": 50}, 30)])
def test_the_percent_is_the_energy_reservoirs_or_else_the_subsystems(percent, lowest):
    result = solved("min_outflow", {"hydros.West.energy_reservoir": "Hills", "min_outflow.percent": percent})
    assert column(result, "hydros", "turbined", hydro="West", stage=1) == [lowest]


def test_spill_counts():
    assert column(
        solved("min_outflow", {"hydros.East.max_turbined.1": 5}), "hydros", "spilled", hydro="East", stage=1
    ) == [15]


def test_a_minimum_that_the_lake_cannot_give_is_named():
    assert breaches("min_outflow", {"min_outflow.plants.East": [0, 120]}) == [("min_outflow", "East", 2, 20, "m3/s")]


@pytest.mark.parametrize("key", ["percent", "historical"])
def test_half_of_the_historical_rule_is_pointed_out(key):
    assert f"sets no minimum without '{key}'" in warnings("min_outflow", {f"min_outflow.{key}": {}})


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"min_outflow.percent.NE": 1}, "'NE' is not in subsystems"),
        ({"min_outflow.plants.North": 1}, "'North' is not in hydros"),
    ],
)
def test_mistakes_are_named(changes, message):
    assert message in mistakes("min_outflow", changes)
