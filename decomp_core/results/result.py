"""The outcome of a run, in memory or in a folder."""

from __future__ import annotations

import time
from functools import partial
from pathlib import Path
from typing import Any

from ..case.problems import suggest
from .csv_file import read_table, write_csv
from .folder import SUMMARY_FILE, Writer, finish_writing, write_folder
from .policy import POLICY_FILE, Policy
from .stored import layout_checksum, read_state, read_summary, state_bytes, summary_bytes
from .table import Table

STATE_FILE = "state.json"
REPORT_FILE = "report.html"


class Result:
    """What `solve` and `simulate` return. `summary` is the content of summary.json."""

    def __init__(self, summary: dict[str, Any], tables: dict[str, Table], folder: Path | None = None) -> None:
        self.summary = summary
        self._tables, self._folder = tables, folder
        self._policy: Policy | None = None
        self._state: list[dict[str, Any]] | None = None
        self._started: float | None = None

    @classmethod
    def read(cls, folder: str | Path) -> Result:
        """Open a folder that `write` or the command line wrote. Tables are read when first asked for."""
        folder = Path(folder)
        finish_writing(folder)
        return cls(read_summary(folder / SUMMARY_FILE), {}, folder)

    @property
    def status(self) -> str:
        """`optimal`, `violations` or `stopped`."""
        return str(self.summary["status"])

    @property
    def objective(self) -> float | None:
        """In $ at the start. None if the run was stopped before it had any."""
        objective: float | None = self.summary["objective"]
        return objective

    @property
    def warnings(self) -> list[str]:
        return list(self.summary["warnings"])

    @property
    def tables(self) -> list[str]:
        return list(self.summary["tables"])

    def table(self, name: str) -> Table:
        """A table by the name of its file, without `.csv`."""
        if name not in self.summary["tables"]:
            raise KeyError(f"no table '{name}'{suggest(name, self.tables)}")
        if name not in self._tables and self._folder:
            self._tables[name] = read_table(self._folder / f"{name}.csv", self.summary)
        return self._tables[name]

    def write(self, folder: str | Path, *, report: bool = True) -> None:
        """Write the tables, summary, policy and report. Earlier results there are replaced, whole or not at all."""
        files: dict[str, Writer] = {f"{name}.csv": partial(write_csv, self.table(name)) for name in self.tables}
        if policy := self._saved_policy():
            files[POLICY_FILE] = policy.write
        fault = None
        if report:
            try:
                page = self._report()
                files[REPORT_FILE] = lambda file: file.write(page)
            except Exception as error:  # the results of a long run matter more than their picture
                fault = error
        files[STATE_FILE] = lambda file: file.write(state_bytes(self._known_values(), self.summary["input_hash"]))
        files[SUMMARY_FILE] = lambda file: file.write(summary_bytes(self._final_summary(list(files))))
        write_folder(Path(folder), files)
        if fault:
            raise fault

    def __repr__(self) -> str:
        return f"<Result: {self.status}, objective {self.objective}>"

    def _report(self) -> bytes:
        from .report.run import run_report

        return run_report(self)

    def _final_summary(self, files: list[str]) -> dict[str, Any]:
        if self._started is not None:
            self.summary["seconds"], self._started = round(time.perf_counter() - self._started, 3), None
        return {**self.summary, "files": files, "checksum": layout_checksum(self.summary)}

    def _saved_policy(self) -> Policy | None:
        if self._policy is None and self._folder and POLICY_FILE in self.summary["files"]:
            self._policy = Policy.read(self._folder / POLICY_FILE)
        return self._policy

    def _known_values(self) -> list[dict[str, Any]]:
        if self._state is None and self._folder:
            self._state = read_state(self._folder / STATE_FILE, self.summary["input_hash"])
        return self._state or []
