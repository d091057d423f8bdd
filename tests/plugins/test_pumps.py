import pytest
from example_cases import column, mistakes, solved


def test_pumping_when_power_is_cheap():
    result = solved("pumps")
    assert result.objective == pytest.approx(84 * ((150 - 40) * 400 + (150 + 50) * 100))
    assert column(result, "pumps", "consumption") == [0, 50]


def test_a_pump_that_does_not_pay_runs_at_its_minimum():
    result = solved("pumps", {"pumps.Lift.consumption": 5, "pumps.Lift.min": {"heavy": 0, "light": 10}})
    assert result.objective == pytest.approx(84 * ((150 - 10) * 400 + (150 + 50) * 100))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"pumps.Lift.to": "Lower"}, "two different plants"),
        ({"pumps.Lift.min": 50}, "min 50 is above max 40"),
        ({"pumps.Lift.subsystem": "S"}, "'S' is not in subsystems"),
    ],
)
def test_mistakes_are_named(changes, message):
    assert message in mistakes("pumps", changes)
