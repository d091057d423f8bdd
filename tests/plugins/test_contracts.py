import pytest
from example_cases import WEEK, column, mistakes, solved, weekly_cost


def test_imports_cost_and_exports_earn():
    result = solved("contracts")
    assert result.objective == pytest.approx(WEEK * (170 * 100 + 10 * 150 - 30 * 120 + 90 * 200 + 60 * 150))
    assert column(result, "contracts", "power") == [10, 30, 60, 0]


def test_the_optimum_may_be_negative():
    assert (
        weekly_cost("contracts", {"subsystems.SE.demand": 0, "contracts.Uruguay.price": 300})
        == 20 * 100 + 40 * 150 - 60 * 300
    )


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"contracts.Uruguay.kind": "sale"}, "not one of import, export"),
        ({"contracts.Argentina.min": 70}, "min 70 is above max 60"),
        (
            {"contracts.Argentina.max": None, "contracts.Uruguay.max": None, "contracts.Uruguay.price": 160},
            "can grow without limit",
        ),
    ],
)
def test_mistakes_are_named(changes, message):
    assert message in mistakes("contracts", changes)
