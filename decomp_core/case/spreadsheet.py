"""CSV as spreadsheets save it: any separator, decimal commas, a title, empty rows."""

from __future__ import annotations

import csv
import io
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from .problems import InputError, Problem
from .text import read_text

_HEADER_WITHIN = 50  # lines
_MOST_PROBLEMS = 50
_NUMBER = {
    ".": re.compile(r"[-+]?(?:(?:[1-9][0-9]{0,2}(?:[, ][0-9]{3})+|[0-9]+)(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"),
    ",": re.compile(r"[-+]?(?:(?:[1-9][0-9]{0,2}(?:[. ][0-9]{3})+|[0-9]+)(?:,[0-9]*)?|,[0-9]+)(?:[eE][-+]?[0-9]+)?"),
}


@dataclass(frozen=True)
class Spreadsheet:
    """Trimmed cells under a header. `lines[k]` is the line of `rows[k]` in the file."""

    file: str
    header: list[str]
    header_line: int
    rows: list[list[str]]
    lines: list[int]
    separator: str

    def numbers(self, columns: Sequence[int]) -> NDArray[np.float64]:
        """Those columns as a rows × columns array. One decimal mark holds for all of them."""
        cells = [row[k] for row in self.rows for k in columns]
        values = self._plain_numbers(cells)
        if values is None:
            values = self._local_numbers(cells, columns)
        return values.reshape(len(self.rows), len(columns))

    def _plain_numbers(self, cells: list[str]) -> NDArray[np.float64] | None:
        if self.separator != "," or re.search(r"[^-+.0-9eE]", "".join(cells)):
            return None
        try:
            values = np.array(cells, dtype=float)
        except ValueError:
            return None
        return values if np.isfinite(values).all() else None

    def _local_numbers(self, cells: list[str], columns: Sequence[int]) -> NDArray[np.float64]:
        def problem(index: int, cause: str) -> Problem:
            row, column = divmod(index, len(columns))
            return Problem(self.file, self.lines[row], self.header[columns[column]], cause)

        bare = [cell.replace("−", "-").removesuffix("%").strip() for cell in cells]
        fits = {mark: [bool(pattern.fullmatch(cell)) for cell in bare] for mark, pattern in _NUMBER.items()}
        mark = max(fits, key=lambda mark: sum(fits[mark]))
        problems = []
        if all(fits["."]) and all(fits[","]):
            # Only cells such as 1.234 or 1,234 are left to judge by. The separator's own convention settles them.
            mark = "," if self.separator == ";" else "."
            trusted = "" if self.separator == "\t" else mark
            for index, cell in enumerate(bare):
                if re.search("[.,]", cell.replace(trusted, "")):
                    cause = f"'{cell}' may have a decimal mark or a thousands separator; save it with two decimals"
                    raise InputError([problem(index, cause)])
        values = np.zeros(len(cells))
        for index, (cell, fit) in enumerate(zip(bare, fits[mark], strict=True)):
            if fit:
                value = float(cell.replace(" ", "").replace("," if mark == "." else ".", "").replace(",", "."))
                values[index] = value / 100 if cells[index].endswith("%") else value
            if not fit or not math.isfinite(value):
                cause = f"'{cells[index][:40]}' is not a finite number with '{mark}' as its decimal mark"
                problems.append(problem(index, cause if cell else "empty cell; write 0 if that is what it means"))
                if len(problems) == _MOST_PROBLEMS:
                    break
        if problems:
            raise InputError(problems)
        return values


def read_csv(path: str | Path, header: str) -> Spreadsheet:
    """Read a table whose header is the first line that has a cell named `header`, in any letter case."""
    lines = read_text(path).split("\n")
    first, separator = _find_header(lines, header, path)
    reader = csv.reader(io.StringIO("\n".join(lines[first:])), delimiter=separator, skipinitialspace=True)
    try:
        found = [(first + reader.line_num, [cell.strip() for cell in row]) for row in reader]
    except csv.Error as error:
        raise InputError.at(path, first + reader.line_num, "", f"not valid CSV: {error}") from None
    names = found[0][1]
    kept = [k for k, name in enumerate(names) if name]
    unnamed = [k for k, name in enumerate(names) if not name]
    rows, numbers, problems = [], [], []
    for line, row in found[1:]:
        if not any(row):
            continue
        if len(row) <= kept[-1] or any(row[len(names) :]) or any(row[k] for k in unnamed if k < len(row)):
            cause = f"{sum(map(bool, row))} filled cells do not line up with the header's {len(kept)}"
            hint = "; with decimal commas, separate cells by semicolons" * (separator == "," and len(row) > len(names))
            problems.append(Problem(str(path), line, "", cause + hint))
            continue
        rows.append([row[k] for k in kept])
        numbers.append(line)
    if problems:
        raise InputError(problems[:_MOST_PROBLEMS])
    return Spreadsheet(str(path), [names[k] for k in kept], first + 1, rows, numbers, separator)


def _find_header(lines: list[str], header: str, path: str | Path) -> tuple[int, str]:
    for index, line in enumerate(lines[:_HEADER_WITHIN]):
        for separator in ";\t,|":
            cells = [cell.strip().strip('"').strip().casefold() for cell in line.split(separator)]
            if header.casefold() in cells and sum(map(bool, cells)) > 1:
                return index, separator
    raise InputError.at(path, 1, "", f"no header with a column '{header}', split by commas, semicolons or tabs")
