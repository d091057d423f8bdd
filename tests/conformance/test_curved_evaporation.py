"""With a curved k(v), each node's loss is within 1 % of the formula, and water balances."""

import re
from pathlib import Path

import pytest

from audit import audit
from decomp_core import Case, load, solve
from support import two_weeks

CASES = Path(__file__).parent / "cases"


def with_lakes(name, **lakes):
    data = load(CASES / f"{name}.yaml").data
    return data | {"evaporation": data.get("evaporation", {}) | lakes}


def small_lake(polynomial, costs, inflows=(0, 30, 120)):
    """It can empty or fill in any stage."""
    openings = [{"probability": 1 / len(inflows), "flows": {"Dam": flow}} for flow in inflows]
    return two_weeks(
        stages=[168] * 4,
        thermals={"Gas": {"subsystem": "SE", "max": 150, "cost": costs}},
        inflows={"stages": [{}, openings, openings, openings]},
        evaporation={"Dam": {"polynomial": polynomial}},
    )


CURVED = {
    "mild": lambda: with_lakes("base_stages", Alto={"polynomial": [0.02, -2e-6]}),
    "every feature": lambda: with_lakes(
        "everything_tree",
        Alto={"polynomial": [0.001, 2e-6, 1e-9]},
        Sul={"depth": [30, 30, 138, 130], "area": [20, 0.2, -6e-5]},
        Medio={"polynomial": [0.005, 5e-5]},  # run of river: its volume never moves
    ),
    "strongly convex": lambda: small_lake([0, 0, 0, 0, 3e-9], [100, 110, 130, 160]),
    "strongly concave": lambda: small_lake([0.3, -0.002], [100, 125, 150, 190]),
    "a loss that falls as the lake fills": lambda: small_lake([0.2, -0.002], [100, 110, 120, 130]),
    # Keeping water pays only below the volume at which the loss's slope is 0.1, which is no vertex of any one LP.
    "an optimum inside the curve": lambda: small_lake([0, 0.002], [100, 111, 123, 137], inflows=(0, 10)),
    "water worth nothing, so that any volume is optimal": lambda: small_lake([0.01, 0.001], 0),
}


@pytest.mark.parametrize("method", ["benders", "extensive"])
@pytest.mark.parametrize("name", CURVED)
def test_each_node_is_close_to_the_formula(name, method, tmp_path):
    data = CURVED[name]()
    result = solve(Case(data), method=method, gap=1e-7)
    assert (result.status, result.warnings) == ("optimal", [])
    result.write(tmp_path, report=False)
    assert audit(data, tmp_path) == []


def test_sampled_reports_its_largest_error():
    result = solve(Case(small_lake([0.05, 0.001], [100, 125, 150, 190])), method="sampled", simulations=20)
    (warning,) = result.warnings
    reported, exact = map(float, re.search(r"largest error .* \((\S+) against (\S+)\)", warning).groups())
    errors = []
    for row in result.table("reservoirs"):
        formula = (0.05 + 0.001 * row["initial_volume"]) * row["initial_volume"]
        errors.append((abs(row["evaporated"] - formula) / max(formula, 0.1), row["evaporated"], formula))
    assert max(errors)[1:] == pytest.approx((reported, exact), abs=1e-4)
