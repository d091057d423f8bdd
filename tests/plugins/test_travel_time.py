import pytest
from example_cases import WEEK, column, example, mistakes, solved, weekly_cost

from decomp_core import solve


def arriving(changes=None):
    return column(solved("travel_time", changes), "hydros", "turbined", hydro="Lower")


def test_a_delay_is_shared_among_stages_by_overlap():
    assert arriving() == [50, 85, 175]
    assert weekly_cost("travel_time") == (150 + 115 + 25) * 100


def test_stages_and_past_periods_of_unequal_length():
    # Stage 2, hours 100 to 400, receives what left from −50 to 250: 50 h of 40, 100 h of 100 and 150 h of 200.
    delay = {"hours": 150, "past_outflows": [40, 80], "past_hours": 75}
    flows = arriving({"stages": [100, 300, 200], "travel_time.Upper": delay})
    assert flows == [(75 * 80 + 25 * 40) / 100, (2000 + 10000 + 30000) / 300, 150 * 200 / 200]


def test_factors_share_out_volumes_not_flows():
    delay = {"factors": [0.5, 0.5], "past_outflows": [40]}
    assert arriving({"stages": [168, 336, 168], "travel_time.Upper": delay}) == [70, 25 + 100, 200]


def test_a_delay_longer_than_the_horizon():
    assert arriving({"travel_time.Upper": {"hours": 4 * 168, "past_outflows": [10, 20, 30, 40]}}) == [40, 30, 20]


@pytest.mark.parametrize("method", ["benders", "sampled", "extensive"])
def test_a_release_is_decided_two_stages_before_it_is_needed(method):
    # Only what leaves in week 1 arrives in time, for week 3; in its wet half it is spilled.
    changes = {
        "hydros.Upper.max_volume": 100,
        "hydros.Upper.initial_volume": 60.48,
        "hydros.Upper.spill_cost": 1000,
        "inflows.stages": [
            {},
            [{"probability": 0.5}] * 2,
            [{"probability": 0.5, "flows": {"Lower": f}} for f in (0, 200)],
        ],
        "travel_time.Upper": {"hours": 336, "past_outflows": [0, 0]},
    }
    result = solve(example("travel_time", changes), method=method)
    assert result.objective == pytest.approx(WEEK * (200 + 200 + 0.5 * 100) * 100 + 60480)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"travel_time.Upper.hours": 400}, "they cover 336 hours, and the delay is 400"),
        ({"travel_time.Upper.factors": [1]}, "exactly one of 'hours' and 'factors'"),
        ({"travel_time.Upper": {"factors": [0.5, 0.4], "past_outflows": [1]}}, "the factors sum to 0.9"),
        ({"travel_time.Upper": {"factors": [0.5, 0.5]}}, "do not cover the delay"),
        ({"travel_time.Upper.past_hours": [300]}, "one for each of the 2 past outflows"),
    ],
)
def test_mistakes_are_named(changes, message):
    assert message in mistakes("travel_time", changes)
