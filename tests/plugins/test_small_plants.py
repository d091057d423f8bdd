import pytest
from example_cases import WEEK, breaches, column, mistakes, solved


def test_fixed_supply_comes_off_the_load():
    result = solved("small_plants")
    assert result.objective == pytest.approx(WEEK * (150 - 30 - 30) * 100)
    assert column(result, "small_plants", "generation") == [30, 80]


def test_supply_that_nothing_can_take_is_not_curtailed_in_silence():
    assert breaches("small_plants", {"small_plants.Wind.generation.2": 170}) == [("subsystems", "SE", 2, 20, "MW")]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"small_plants.Wind.subsystem": "NE"}, "'NE' is not in subsystems"),
        ({"small_plants.Wind": {"subsystem": "SE"}}, "'generation' is missing"),
    ],
)
def test_mistakes_are_named(changes, message):
    assert message in mistakes("small_plants", changes)
