"""The outcome of a run, in memory or in a folder."""

from __future__ import annotations

import json
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, BinaryIO

from ..case.problems import InputError, suggest
from .csv_file import read_table, write_csv
from .folder import SUMMARY_FILE, Writer, finish_writing, write_folder
from .policy import POLICY_FILE, Policy
from .table import Table

RESULT_FORMAT = 1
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
        summary = _read_json(folder / SUMMARY_FILE)
        if not all(
            isinstance(summary.get(key), kind) for key, kind in (("tables", dict), ("status", str), ("files", list))
        ):
            raise InputError.at(folder / SUMMARY_FILE, None, "", "not a summary that decomp wrote")
        return cls(summary, {}, folder)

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
            self._tables[name] = read_table(self._folder / f"{name}.csv", self.summary["tables"][name]["text_columns"])
        return self._tables[name]

    def write(self, folder: str | Path, *, report: bool = True) -> None:
        """Write the tables, summary, policy and report. Earlier results there are replaced, whole or not at all."""
        files: dict[str, Writer] = {f"{name}.csv": partial(write_csv, self.table(name)) for name in self.tables}
        if policy := self._saved_policy():
            files[POLICY_FILE] = policy.write
        files[STATE_FILE] = _json_writer(lambda: {"format": RESULT_FORMAT, "stages": self._known_values()}, None)
        files[SUMMARY_FILE] = _json_writer(lambda: self._final_summary(list(files)), 2)
        write_folder(Path(folder), files)

    def __repr__(self) -> str:
        return f"<Result: {self.status}, objective {self.objective}>"

    def _final_summary(self, files: list[str]) -> dict[str, Any]:
        if self._started is not None:
            self.summary["seconds"], self._started = round(time.perf_counter() - self._started, 3), None
        return {**self.summary, "files": files}

    def _saved_policy(self) -> Policy | None:
        if self._policy is None and self._folder and POLICY_FILE in self.summary["files"]:
            self._policy = Policy.read(self._folder / POLICY_FILE)
        return self._policy

    def _known_values(self) -> list[dict[str, Any]]:
        if self._state is None and self._folder:
            self._state = _read_json(self._folder / STATE_FILE)["stages"]
        return self._state or []


def _json_writer(content: Callable[[], Any], indent: int | None) -> Writer:
    def write(file: BinaryIO) -> None:
        file.write(json.dumps(content(), indent=indent, ensure_ascii=False).encode(errors="replace") + b"\n")

    return write


def _read_json(path: Path) -> dict[str, Any]:
    try:
        content: dict[str, Any] = json.loads(path.read_bytes())
        is_newer = content["format"] > RESULT_FORMAT
    except OSError as error:
        raise InputError.at(path, None, "", f"{error.strerror}; give a folder that `decomp solve` wrote") from None
    except (ValueError, LookupError, TypeError):
        raise InputError.at(path, None, "", "not a file that decomp wrote, or a damaged one") from None
    if is_newer:
        raise InputError.at(
            path, None, "format", f"result format {content['format']} is newer than this program's; upgrade decomp"
        )
    return content
