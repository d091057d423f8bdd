import pytest
from example_cases import WEEK, breaches, column, mistakes, solved, warnings, weekly_cost


def test_a_limit_on_one_reservoir():
    result = solved("flood_control", disable=["hydraulic_constraints"])
    assert result.objective == pytest.approx(WEEK * ((250 - 30) * 100 + (250 - 170) * 200))
    assert column(result, "flood_control", "final_volume") == [42.336, 0]
    assert column(result, "energy", "max_stored_energy") == [200 / 2.628] * 2


def test_a_limit_on_a_basin():
    assert weekly_cost("flood_control") == (250 - 50) * 100 + (250 - 150) * 200


def test_a_limit_below_the_dead_storage_is_pointed_out_and_gives_way():
    changes = {"hydros.East.min_volume": 50}
    assert "below the plant's min_volume in stage 1" in warnings("flood_control", changes)
    assert breaches("flood_control", changes) == [("flood_control", "East", 1, 7.664, "hm3")]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"flood_control.North": 1}, "'North' is not in hydros"),
        ({"flood_control.East": -1}, "must be at least 0"),
    ],
)
def test_mistakes_are_named(changes, message):
    assert message in mistakes("flood_control", changes)
