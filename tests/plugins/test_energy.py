import pytest
from example_cases import column, solved

# Over 730 h, 1 m³/s fills 2.628 hm³, which is 1 MWmonth at a productivity of 1. Upper ends with 140 and Lower with 20.


def test_each_plant_counts_for_its_own_reservoir():
    result = solved("energy")
    assert column(result, "energy", "stored_energy") == [140, 0.5 * (140 + 20)]
    assert column(result, "energy", "max_stored_energy") == [200, 0.5 * (200 + 100)]
    assert column(result, "energy", "inflow_energy") == [40, 0.5 * (40 + 20)]
    assert result.objective == pytest.approx(730 * 150 * 100 + 5e7 - 200000 * 140 - 100000 * 80)


def test_energy_downstream_ends_the_sum_but_not_the_river():
    result = solved("energy", {"hydros.Upper.energy_downstream": None})
    assert column(result, "energy", "max_stored_energy") == [200, 0.5 * 100]
    assert column(result, "energy", "inflow_energy") == [40, 0.5 * 20]
