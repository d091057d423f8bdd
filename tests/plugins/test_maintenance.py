import pytest
from example_cases import WEEK, column, mistakes, solved, warnings, weekly_cost


def test_availability_and_an_outage_multiply():
    result = solved("maintenance")
    assert result.objective == pytest.approx(WEEK * (86 * 100 + 50 * 100 + 70 * 400))
    assert column(result, "maintenance", "availability", plant="River") == [0.64, 0.3]


def test_capacity_is_max_generation_where_there_is_one():
    # 70 of 140 MW are out in week 2, which halves the turbines' 100 m³/s too.
    assert column(solved("maintenance", {"hydros.River.max_generation": 140}), "hydros", "generation", stage=2) == [50]


def test_capacity_follows_registry_changes():
    change = [{"hydro": "River", "from_stage": 2, "set": {"max_turbined": 150}}]
    assert column(solved("maintenance", {"registry_changes": change}), "hydros", "generation", stage=2) == [150 - 70]


def test_no_availability_stops_even_a_plant_without_a_limit():
    result = solved("maintenance", {"thermals.Gas.max": None, "maintenance.thermals.Gas": [0, 1]})
    assert column(result, "thermals", "generation", thermal="Gas") == [0, 120]


def test_maintenance_of_disabled_thermals_is_left_out():
    assert weekly_cost("maintenance", disable=["thermals"]) == (86 + 120) * 1000


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"maintenance.outages.1.power": 120}, "more power is out than the plant has in stage 2"),
        ({"maintenance.outages.1.start": "2025-05-02"}, "outside the horizon"),
        ({"hydros.River.max_turbined": None}, "outages[1].hydro: the plant's capacity is null"),
        ({"thermals.Gas.max": None}, "thermals.Gas: the plant's capacity is null"),
    ],
)
def test_entries_that_cannot_have_their_effect_are_pointed_out(changes, message):
    assert message in warnings("maintenance", changes)


def test_an_outage_needs_a_start_date():
    outage = {"hydro": "Upper", "power": 1, "start": "2024-05-02", "days": 1}
    assert "need the case's 'start'" in mistakes("hydros", {"maintenance.outages": [outage]})


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"maintenance.hydros.River": 80}, "must be at most 1"),
        ({"maintenance.outages.1.hydro": "Gas"}, "'Gas' is not in hydros"),
    ],
)
def test_mistakes_are_named(changes, message):
    assert message in mistakes("maintenance", changes)
