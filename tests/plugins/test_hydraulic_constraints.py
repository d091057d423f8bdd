import pytest
from example_cases import WEEK, WEEK_OF_FLOW, column, mistakes, solved, warnings, weekly_cost


def test_one_constraint_of_each_kind():
    result = solved("hydraulic_constraints")
    assert result.objective == pytest.approx(WEEK * (140 * 100 + 130 * 200 + 120 * 300 + 110 * 400))
    assert column(result, "hydraulic_constraints", "value", constraint="Intake") == [10, 20, 30, 40]


def test_total_inflow_counts_diversions_in_but_neither_pumps_nor_irrigation():
    changes = {
        "diversions.Canal": {"from": "Dam", "to": "Weir", "min": 4, "max": 4},
        "pumps.Lift": {"from": "Weir", "to": "Dam", "subsystem": "SE", "min": 1, "max": 1, "consumption": 0},
        "irrigation.Weir": 2,
        "inflows.stages.1.Weir": 3,
    }
    assert column(solved("hydraulic_constraints", changes), "hydros", "turbined", hydro="Dam", stage=1) == [10 - 4 - 3]


def test_flows_count_as_hm3_in_a_volume_constraint():
    release = {"kind": "volume", "turbined": {"Dam": 2}, "max": 2 * 25 * WEEK_OF_FLOW}
    assert weekly_cost("hydraulic_constraints", {"hydraulic_constraints": {"Release": release}}) == 125 * (
        100 + 200 + 300 + 400
    )


def test_an_outflow_constraint_holds_in_every_block():
    limit = {"kind": "outflow", "outflow": {"River": 1}, "min": {"heavy": None, "light": 33}}
    result = solved("load_blocks", {"hydraulic_constraints.Fish": limit})
    assert column(result, "hydros", "turbined") == [(50 * 168 - 33 * 100) / 68, 33]


def test_the_only_constraint_may_be_left_out():
    changes = {"hydraulic_constraints.Works": {"kind": "outflow", "pumped": {"Lift": 1}, "min": 1}}
    assert "Works: left out, because 'pumps' is disabled" in warnings("pumps", changes, ["pumps"])


def test_a_stage_wide_constraint_takes_no_values_by_block():
    limit = {"kind": "inflow", "hydro": "River", "min": {"heavy": 1, "light": 2}}
    assert "not by block" in mistakes("load_blocks", {"hydraulic_constraints.Intake": limit})


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"hydraulic_constraints.River.min": 50}, "min 50 is above max 40"),
        ({"hydraulic_constraints.River.volume": {"Dam": 1}}, "does not take 'volume'"),
        ({"hydraulic_constraints.Intake": {"kind": "inflow", "min": 1}}, "needs hydro"),
        ({"hydraulic_constraints.River.pumped": {"Lift": 1}}, "'Lift' is not in pumps"),
    ],
)
def test_mistakes_are_named(changes, message):
    assert message in mistakes("hydraulic_constraints", changes)
