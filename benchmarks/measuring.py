"""One timed run of decomp, or of the peer."""

from __future__ import annotations

import csv
import json
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

PEER_PACKAGES = ("novomodelo-python==0.23.2", "pyarrow", "pyyaml")
DECOMP = [sys.executable, "-m", "decomp_core.cli"]


@dataclass(frozen=True)
class Run:
    seconds: float
    peak_mb: float
    lower: float
    upper: float | None
    trace: list[tuple[float, float]]  # seconds and lower bound, by iteration
    summary: dict[str, Any]

    def seconds_to(self, bound: float) -> float | None:
        return next((seconds for seconds, lower in self.trace if lower >= bound), None)


def timed(command: list[str], exit_codes: tuple[int, ...] = (0,)) -> tuple[float, float]:
    """The wall seconds and peak megabytes of a whole process."""
    started = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    seconds, process.returncode = time.perf_counter() - started, os.waitstatus_to_exitcode(status)
    if process.returncode not in exit_codes:
        sys.exit(f"{' '.join(command)} ended with exit code {process.returncode}")
    return seconds, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def ours(case: Path, threads: int, *options: str) -> Run:
    """`decomp solve`, from its start to the last file written."""
    with tempfile.TemporaryDirectory() as scratch:
        out = Path(scratch, "out")
        command = [*DECOMP, "solve", str(case), "--out", str(out), "--threads", str(threads), *options]
        seconds, peak_mb = timed(command, (0, 4) if "--time-limit" in options else (0,))
        summary = json.loads((out / "summary.json").read_text(encoding="utf-8"))
        with (out / "convergence.csv").open(encoding="utf-8", newline="") as file:
            trace = [(float(row["seconds"]), float(row["lower_bound"] or "-inf")) for row in csv.DictReader(file)]
    return Run(seconds, peak_mb, summary["lower_bound"], summary["upper_bound"], trace, summary)


def peers(python: Path, case: Path, threads: int, *options: str) -> Run:
    """The peer's solve alone, without its export and without writing an operation."""
    with tempfile.TemporaryDirectory() as scratch:
        script = Path(__file__).with_name("peer.py")
        command = [str(python), str(script), str(case), scratch, "--threads", str(threads), *options]
        line = json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout.splitlines()[-1])
    trace = [(step["seconds"], step["lower_bound"]) for step in line["trace"]]
    return Run(line["seconds"], line["peak_mb"], line["lower_bound"], line["upper_bound"], trace, line)


def peer_environment(python: str, folder: Path) -> Path:
    """A Python that has the peer: the given one, or else an environment made from it."""
    for candidate in (Path(python), folder / "bin" / "python"):
        probe = [str(candidate), "-c", "import novomodelo, pyarrow, yaml"]
        if candidate.exists() and subprocess.run(probe, stderr=subprocess.DEVNULL).returncode == 0:
            return candidate
    subprocess.run([python, "-m", "venv", str(folder)], check=True)
    subprocess.run([str(folder / "bin" / "python"), "-m", "pip", "install", "-q", *PEER_PACKAGES], check=True)
    return folder / "bin" / "python"
