import pytest
from example_cases import column, mistakes, solved


def test_water_goes_to_the_heavy_block_first():
    result = solved("load_blocks")
    assert result.objective == pytest.approx(68 * (80 * 100 + 20 * 400) + 100 * 64 * 100)
    assert column(result, "hydros", "generation") == [100, 16]
    assert column(result, "subsystems", "marginal_cost") == [400, 100]


def test_the_staircase_holds_a_light_block_to_the_heavy_one():
    less_gas = {"thermals.Gas.max": {"heavy": 50, "light": 80}}
    free = solved("load_blocks", less_gas | {"load_blocks.staircase": False})
    assert free.objective == pytest.approx(68 * (50 * 100 + 50 * 400) + 100 * 64 * 100)
    # Of 21,600 MWh, the river gives 8,400 and gas at 50 MW as much again.
    assert solved("load_blocks", less_gas).objective == pytest.approx(8400 * 100 + 4800 * 400)


def test_disabled_blocks_become_their_mean_by_hours():
    result = solved("load_blocks", disable=["load_blocks"])
    assert result.objective == pytest.approx((21600 - 8400) * 100)
    assert column(result, "subsystems", "demand", block="all") == [21600 / 168]


def test_a_mean_with_a_null_block_is_null():
    result = solved(
        "load_blocks",
        {"thermals.Gas.max": {"heavy": 1, "light": None}, "thermals.Oil.min": {"heavy": 90, "light": None}},
        ["load_blocks"],
    )
    assert column(result, "thermals", "generation", thermal="Oil") == [0]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"load_blocks.hours.light": 90}, "sum to 158 hours, but stage 1 has 168"),
        ({"subsystems.SE.demand": {"heavy": 200}}, "no value for the block light"),
        ({"hydros.River.productivity": {"heavy": 1, "light": 1}}, "not one per block"),
        (
            {"stages": [168, 168], "load_blocks.hours": [{"heavy": 68, "light": 100}, {"heavy": 168}]},
            "every stage needs the same blocks",
        ),
    ],
)
def test_mistakes_are_named(changes, message):
    assert message in mistakes("load_blocks", changes)
