"""The audit must be able to fail."""

import csv
import json
import shutil
from pathlib import Path

import pytest

from audit import audit
from decomp_core import load, solve
from support import rows

CASE = Path(__file__).parent / "cases" / "everything_tree.yaml"


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    folder = tmp_path_factory.mktemp("audit") / "results"
    solve(load(CASE), method="extensive").write(folder, report=False)
    assert audit(CASE, folder) == []
    return folder


@pytest.fixture
def folder(written, tmp_path):
    return shutil.copytree(written, tmp_path / "copy")


@pytest.mark.parametrize(
    ("table", "column", "change", "rule"),
    [
        ("hydros", "spilled", 0.1, "water balance of"),
        ("hydros", "generation", -0.1, "power balance of"),
        ("reservoirs", "initial_volume", 0.1, "initial volume of"),
        ("reservoirs", "incremental_inflow", 0.1, "outcomes that fit"),
        ("thermals", "generation", 0.1, "cost"),
        ("pumps", "flow", 0.1, "water balance of"),
        ("itaipu", "generation_50hz", 0.1, "split"),
        ("energy", "stored_energy", 0.1, "stored_energy of"),
        ("nodes", "future_cost", 1000, "future_cost"),
    ],
)
def test_one_corrupted_cell_is_found(folder, table, column, change, rule):
    cells = rows(folder, table)
    cells[-1][column] = float(cells[-1][column]) + change
    with (folder / f"{table}.csv").open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, cells[0])
        writer.writeheader()
        writer.writerows(cells)
    assert any(broken.name.startswith(rule) for broken in audit(CASE, folder))


def test_a_wrong_objective_is_found(folder):
    summary = json.loads((folder / "summary.json").read_text(encoding="utf-8"))
    summary["objective"] *= 1.0001
    (folder / "summary.json").write_text(json.dumps(summary), encoding="utf-8")
    assert [broken.name for broken in audit(CASE, folder)] == ["objective"]


@pytest.mark.parametrize(
    "section", ["electrical_constraints", "hydraulic_constraints", "flood_control", "min_outflow", "fpe"]
)
def test_a_dispatch_that_ignores_a_section_breaks_that_section(section, tmp_path):
    name = CASE.with_name(f"{section}.yaml")
    solve(load(name, disable=[section]), method="extensive").write(tmp_path / "results", report=False)
    assert section in {broken.section for broken in audit(name, tmp_path / "results")}
