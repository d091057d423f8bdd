"""The report that compares studies."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from ..result import REPORT_FILE, Result
from .charts import prices, stored_energy
from .page import render


def studies_report(folder: Path, name: str, rows: list[dict[str, Any]]) -> bytes:
    """`rows` are those of studies.csv, whose results are in folders of `folder`."""
    runs, reports = [], []
    for row in (row for row in rows if row["folder"]):
        result = Result.read(folder / row["folder"])
        runs.append({**row, "prices": prices(result), "energy": stored_energy(result)})
        reports += [row["folder"]] * (REPORT_FILE in result.summary["files"])
    return render("studies.html", title=name, rows=rows, reports=reports, data={"runs": runs})
