import pytest
from example_cases import WEEK, breaches, column, mistakes, solved


def test_deficit_fills_the_cheap_tier_first():
    result = solved("subsystems")
    assert result.objective == pytest.approx(WEEK * (150 * 100 + 20 * 1000 + 30 * 3000))
    assert column(result, "subsystems", "deficit") == [50]
    assert column(result, "subsystems", "marginal_cost") == [3000]


def test_costs_are_discounted_from_the_start_of_their_stage_and_prices_are_not():
    result = solved("subsystems", {"stages": [8760, 100], "discount_rate": 0.25})
    assert result.objective == pytest.approx(125000 * (8760 + 100 / 1.25))
    assert column(result, "subsystems", "marginal_cost") == [3000, 3000]


def test_without_tiers_there_is_no_deficit():
    assert breaches("subsystems", {"subsystems.SE.deficit": []}) == [("subsystems", "SE", 1, 50, "MW")]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"subsystems.SE.demand": [1, 2]}, "2 entries for 1 stage"),
        ({"subsystems.SE.deficit.1.depth": 10}, "must be at most 1"),
        ({"subsystems.SE.demand": {"heavy": 1}}, "unknown block"),
    ],
)
def test_mistakes_are_named(changes, message):
    assert message in mistakes("subsystems", changes)
