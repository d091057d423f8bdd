import pytest
from example_cases import WEEK, WEEK_OF_FLOW, breaches, column, mistakes, solved, weekly_cost


def test_the_schedule_is_kept_and_no_more():
    result = solved("dead_volume")
    assert result.objective == pytest.approx(WEEK * (160 * 300 + 170 * 200 + 50 * 100))
    assert column(result, "hydros", "turbined", hydro="NewDam") == [0, 0, 100]
    assert column(result, "dead_volume", "target_volume") == [60 * WEEK_OF_FLOW, 90.72]


def test_its_own_minimum_outflow_replaces_the_usual_one_while_it_fills():
    changes = {"dead_volume.NewDam.min_outflow": [10, 40, 0], "min_outflow.plants.NewDam": 100}
    assert weekly_cost("dead_volume", changes) == 170 * 300 + 160 * 200 + 50 * 100


def test_from_volume_moves_the_schedule():
    assert (
        weekly_cost("dead_volume", {"dead_volume.NewDam.from_volume": 10 * WEEK_OF_FLOW})
        == 170 * 300 + 160 * 200 + 50 * 100
    )


def test_a_plant_that_fills_past_the_horizon_adds_nothing_to_energies():
    result = solved("dead_volume", {"dead_volume.NewDam.until_stage": 4})
    assert column(result, "dead_volume", "target_volume") == [60 * WEEK_OF_FLOW, 120 * WEEK_OF_FLOW, 90.72]
    assert column(result, "energy", "max_stored_energy") == [0, 0, 0]
    assert column(result, "energy", "inflow_energy") == [100, 120, 100]  # through Lower alone


def test_a_deadline_that_cannot_be_met_is_named():
    changes = {"dead_volume.NewDam": {"until_stage": 1}}
    assert breaches("dead_volume", changes) == [("dead_volume", "NewDam", 1, 30.24, "hm3")]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"dead_volume.NewDam.until_stage": 0}, "must be at least 1"),
        ({"dead_volume.Old": {"until_stage": 1}}, "'Old' is not in hydros"),
    ],
)
def test_mistakes_are_named(changes, message):
    assert message in mistakes("dead_volume", changes)
