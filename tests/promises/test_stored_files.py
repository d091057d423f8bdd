"""The case, results, policy, plugin and script of release 0.1 still open and run."""

import json
import runpy
import shutil
from pathlib import Path

import pytest

from decomp_core import Case, Result, load, simulate, solve
from support import rows, run, two_weeks

STORED = Path(__file__).parent / "stored"
RESULT = STORED / "result"
ANSWERS = json.loads((STORED / "answers.json").read_text(encoding="utf-8"))
OPTIMUM = pytest.approx(ANSWERS["objective"], rel=1e-7)


def test_the_case_has_the_same_optimum():
    assert solve(load(STORED / "case.yaml"), method="extensive").objective == OPTIMUM


def test_the_result_folder_opens_and_gives_a_report(tmp_path):
    result = Result.read(RESULT)
    assert (result.status, result.objective) == ("optimal", OPTIMUM)
    for name in result.tables:
        assert len(result.table(name)) == len(rows(RESULT, name))
    assert result.table("reservoirs")["initial_volume"][:2].tolist() == [1300, 80]
    result.write(tmp_path)
    assert "Promessa" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_the_policy_simulates():
    assert simulate(load(STORED / "case.yaml"), RESULT).objective == OPTIMUM


def test_the_policy_resumes():
    assert solve(load(STORED / "case.yaml"), method="benders", gap=1e-9, resume=RESULT).objective == OPTIMUM


def test_the_results_revise(tmp_path):
    results = shutil.copytree(RESULT, tmp_path / "result")
    done = run("revise", STORED / "case.yaml", "--results", results, "--after-stage", 1, "--out", tmp_path / "new.yaml")
    assert done.returncode == 0, done.stderr
    first_week = float(rows(RESULT, "nodes")[0]["cost"])
    assert first_week + solve(load(tmp_path / "new.yaml")).objective / 1.12 ** (168 / 8760) == OPTIMUM


def test_the_script_gives_the_same_answers(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr("sys.argv", ["script.py", str(tmp_path)])
    runpy.run_path(str(STORED / "script.py"))
    assert json.loads(capsys.readouterr().out) == pytest.approx(ANSWERS, rel=1e-7)


def test_the_plugin_runs_and_revises(tmp_path):
    """Demand falls to 120 MW. The dam leaves 20 MW for week 2, and the battery moves 10 of them to the cheap week."""
    battery = {"B": {"subsystem": "SE", "power": 10, "capacity": 5000, "extra_demand": 0.8}}
    plugin, data = STORED / "battery.py", two_weeks(battery=battery)
    result = solve(Case(data, plugins=[plugin]))
    assert result.objective == pytest.approx(168 * (130 * 100 + 10 * 200))
    assert result.table("battery")["size"].tolist() == pytest.approx([10, 10])
    assert result.summary["plugins"]["battery"] == "1.0"

    result.write(tmp_path / "out", report=False)
    (tmp_path / "case.yaml").write_text(json.dumps(data))
    options = ["--results", "out", "--after-stage", 1, "--out", "new.yaml", "--plugin", plugin]
    assert run("revise", "case.yaml", *options, cwd=tmp_path).returncode == 0
    assert load(tmp_path / "new.yaml", plugins=[plugin]).data["battery"]["B"]["charge"] == pytest.approx(1680)
