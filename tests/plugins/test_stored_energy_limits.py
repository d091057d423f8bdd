from pathlib import Path

import pytest

from decomp_core import load, solve

EXAMPLE = Path(__file__).parents[2] / "cases" / "stored_energy_limits.yaml"
GAS = 2 * 200 * 100 * 730


@pytest.mark.parametrize("method", ["benders", "sampled", "extensive"])
def test_a_hard_floor_and_a_priced_one(method):
    # Gas and inflow leave 150 MW a month. The floor frees 100 of the 500 MWmonth, so the first month burns 50 MW of
    # oil, and the second falls 150 MWmonth short.
    result = solve(load(EXAMPLE), method=method)
    assert result.objective == pytest.approx(GAS + 50 * 900 * 730 + 150 * 219000)
    assert list(result.table("stored_energy_limits")["shortfall"][:1]) == [0]
    assert result.status == "optimal"


def test_a_floor_in_mwmonth():
    floor = {"reservoirs": {"SE": 2}, "min": [None, 600]}
    result = solve(load(EXAMPLE, set={"stored_energy_limits": {"Safety": floor}}))
    assert result.objective == pytest.approx(GAS + 100 * 900 * 730)


def test_a_hard_floor_out_of_reach_is_named():
    (violation,) = solve(load(EXAMPLE, set={"stored_energy_limits.Safety.min_percent": [70, 0]})).table("violations")
    assert (violation["section"], violation["name"], violation["stage"]) == ("stored_energy_limits", "Safety", 1)
    assert violation["amount"] == pytest.approx(50, abs=1e-3)
