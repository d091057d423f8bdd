import pytest
from example_cases import WEEK, column, mistakes, solved


def test_a_basin_is_as_full_as_its_reservoir():
    result = solved("special_basins")
    assert result.objective == pytest.approx(WEEK * 130 * 100 + 1e7 - 50000 * 2 * 50 - 1000 * 30)
    assert column(result, "special_basins", "stored_energy") == [50]
    assert column(result, "energy", "max_stored_energy") == [200]


def test_without_storage_in_the_basin_the_water_is_spent():
    result = solved("special_basins", {"special_basins.Paraiba.max_stored_energy": 0})
    assert result.objective == pytest.approx(1e7 - 50000 * (50 - 130 * WEEK / 730) - 1000 * 30)


def test_a_basin_in_another_reservoir_adds_nothing_to_this_one():
    changes = {"subsystems.S": {}, "special_basins.Paraiba.energy_reservoir": "S"}
    assert solved("special_basins", changes).objective == pytest.approx(1e7 - 50000 * (50 - 130 * WEEK / 730))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"special_basins.Paraiba.energy_reservoir": "Coast"}, "'Coast' is not in subsystems"),
        ({"special_basins.Paraiba.max_stored_energy": -1}, "must be at least 0"),
    ],
)
def test_mistakes_are_named(changes, message):
    assert message in mistakes("special_basins", changes)
