import pytest

from decomp_core import Case, solve
from support import two_weeks

METHODS = ["extensive", "benders"]
MWH_PER_HM3 = 1 / 0.0036


def by_node(result, table, column):
    return {row["node"]: row[column] for row in result.table(table)}


def fork(dry, wet, probability):
    nodes = [("dry", probability, dry), ("wet", 1 - probability, wet)]
    below = [{"id": name, "parent": "now", "probability": p, "flows": {"Dam": flow}} for name, p, flow in nodes]
    return {"tree": [{"id": "now"}, *below]}


@pytest.mark.parametrize("method", [*METHODS, "sampled"])
def test_merged_weeks_are_priced_in_their_own_money(method):
    thermals = {"Gas": {"subsystem": "SE", "max": 200, "cost": [100, 200]}}
    result = solve(Case(two_weeks(discount_rate=0.5, thermals=thermals)), method=method)
    # All water goes to week 2, where gas is at the margin; seen from week 1 that saving is discounted.
    assert list(by_node(result, "subsystems", "marginal_cost").values()) == pytest.approx([100, 200])
    assert by_node(result, "reservoirs", "water_value")["2"] == pytest.approx(200 * MWH_PER_HM3)
    assert by_node(result, "reservoirs", "water_value")["1"] == pytest.approx(200 * MWH_PER_HM3 / 1.5 ** (168 / 8760))


@pytest.mark.parametrize("method", METHODS)
def test_a_node_on_a_kink_gets_the_price_of_the_whole_tree(method):
    thermals = {"Gas": {"subsystem": "SE", "max": [150, 100], "cost": [300, 200]}}
    result = solve(Case(two_weeks(thermals=thermals, inflows=fork(0, 200, 0.5))), method=method, gap=1e-9)
    # Week 1 keeps just enough water to spare the dry branch a deficit. There alone, any price from 200 to 1000 would
    # do. Water is worth 300 in week 1 and nothing if wet, so if dry it is worth 300 / 0.5.
    assert by_node(result, "subsystems", "marginal_cost") == pytest.approx({"now": 300, "dry": 600, "wet": 0})


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("probability", [0, 1e-9])
def test_an_improbable_subtree_is_operated_and_priced_as_if_it_had_come(method, probability):
    tree = [
        {"id": "now"},
        {"id": "usual", "parent": "now", "probability": 1 - probability, "flows": {"Dam": 200}},
        {"id": "rare", "parent": "now", "probability": probability, "flows": {"Dam": 60}},
        {"id": "usual-next", "parent": "usual", "flows": {"Dam": 200}},
        {"id": "rare-dry", "parent": "rare", "probability": 0.75},
        {"id": "rare-wet", "parent": "rare", "probability": 0.25, "flows": {"Dam": 200}},
    ]
    thermals = {"Gas": {"subsystem": "SE", "max": 200, "cost": [100, 100, 200]}}
    result = solve(Case(two_weeks(stages=[168] * 3, thermals=thermals, inflows={"tree": tree})), method=method)
    # Kept water saves 0.75 × 200, more than the 100 that it would save at once.
    assert by_node(result, "hydros", "generation")["rare"] == pytest.approx(0, abs=1e-6)
    assert by_node(result, "reservoirs", "water_value")["rare"] == pytest.approx(150 * MWH_PER_HM3)
    assert by_node(result, "subsystems", "marginal_cost")["rare-dry"] == pytest.approx(200)


@pytest.mark.parametrize("method", METHODS)
def test_a_branch_outside_the_tail_is_still_dispatched_well_under_pure_cvar(method):
    case = two_weeks(inflows=fork(0, 20, 0.5), risk={"alpha": 0.25, "lambda": 1})
    result = solve(Case(case), method=method)
    assert result.objective == pytest.approx(4_200_000)
    assert by_node(result, "hydros", "generation")["wet"] == pytest.approx(120)
    assert by_node(result, "subsystems", "marginal_cost")["wet"] == pytest.approx(200)


@pytest.mark.parametrize("method", METHODS)
def test_a_limit_that_became_a_bound_keeps_its_shadow_price(method):
    result = solve(Case(two_weeks(inflows=fork(0, 10, 0.5), flood_control={"Dam": [30.24, None]})), method=method)
    (flood,) = (row for row in result.table("constraints") if row["section"] == "flood_control")
    assert (flood["node"], flood["side"], flood["unit"]) == ("now", "max", "$/hm3")
    assert flood["shadow_price"] == pytest.approx((200 - 100) * MWH_PER_HM3)
