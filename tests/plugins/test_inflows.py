import pytest
from example_cases import WEEK, mistakes, solved, weekly_cost

# All the water goes to week 1, and the dry week burns gas alone.
OPTIMUM = 50 * 100 + 0.25 * 150 * 200
TREE = [
    {"id": "now"},
    {"id": "dry", "parent": "now", "probability": 0.25},
    {"id": "wet", "parent": "now", "probability": 0.75, "flows": {"Dam": 150}},
]


def test_openings_by_stage():
    assert weekly_cost("inflows") == OPTIMUM


def test_a_tree_keeps_its_ids():
    result = solved("inflows", {"inflows": {"tree": TREE}})
    assert result.objective == pytest.approx(WEEK * OPTIMUM)
    assert [(row["node"], row["parent"], row["probability"]) for row in result.table("nodes")] == [
        ("now", "", 1),
        ("dry", "now", 0.25),
        ("wet", "now", 0.75),
    ]


@pytest.mark.parametrize(
    "text",
    [
        "stage,probability,Dam\n1,1,0\n2,0.25,0\n2,0.75,150\n",
        "node,parent,probability,Dam\na,,1,0\nb,a,0.25,0\nc,a,0.75,150\n",
    ],
)
def test_a_file(text, tmp_path):
    (tmp_path / "flows.csv").write_text(text)
    assert weekly_cost("inflows", {"inflows": {"file": str(tmp_path / "flows.csv")}}) == OPTIMUM


def test_a_negative_inflow_takes_water_and_a_plant_left_out_has_none():
    assert weekly_cost("inflows", {"inflows.stages": [{"Dam": -30}, {}]}) == 150 * 100 + 80 * 200


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"inflows.file": "x.csv"}, "exactly one of"),
        ({"inflows.stages.1": {"Dan": 1}}, "'Dan' is not in hydros"),
        ({"inflows.stages.2.1.probability": 0.5}, "sum to 1.25, not 1"),
        ({"inflows": {"tree": [{"id": "a"}]}}, "before the last stage"),
        ({"inflows": {"tree": [{"id": "a"}, {"id": "b", "parent": "c"}]}}, "the parent 'c' is not a node"),
        ({"inflows": {"tree": [{"id": "a"}, {"id": "a", "parent": "a"}]}}, "given twice"),
    ],
)
def test_mistakes_are_named(changes, message):
    assert message in mistakes("inflows", changes)
