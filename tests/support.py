"""What many tests share."""

import csv
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT.parent / "shared"

needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="needs the folder ../shared, which is not here")
COMMAND = [sys.executable, "-m", "decomp_core.cli"]


def run(*arguments, cwd=None, env=None, timeout=120):
    """The command line, in a process of its own."""
    command = [*COMMAND, *map(str, arguments)]
    environment = os.environ | {"DECOMP_TRACEBACK": ""} | (env or {})
    return subprocess.run(command, capture_output=True, encoding="utf-8", cwd=cwd, env=environment, timeout=timeout)


def rows(folder, table):
    with (Path(folder) / f"{table}.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def summary(folder):
    return json.loads((Path(folder) / "summary.json").read_text(encoding="utf-8"))


def two_weeks(**sections):
    """150 MW for two weeks, from gas at 100 and then 200 $/MWh, and a dam that holds 100 MW for one week.

    The water goes to week 2, so the optimum is 168 × (150 × 100 + 50 × 200) = 4,200,000 $.
    """
    dam = {"subsystem": "SE", "max_volume": 100, "initial_volume": 60.48, "max_turbined": 150, "productivity": 1}
    return {
        "format": 1,
        "stages": [168, 168],
        "subsystems": {"SE": {"demand": 150, "deficit": [{"depth": 1, "cost": 1000}]}},
        "thermals": {"Gas": {"subsystem": "SE", "max": 150, "cost": [100, 200]}},
        "hydros": {"Dam": dam},
        "inflows": {"stages": [{"Dam": 0}, {"Dam": 0}]},
        **sections,
    }
