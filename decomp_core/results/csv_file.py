"""Tables to and from CSV. Rows are formatted in arrays, since a national case writes millions of numbers."""

from __future__ import annotations

import csv
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from ..case.problems import InputError
from .table import Column, Labels, Table

_ROWS_AT_A_TIME = 20_000
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_EXACT_COLUMNS = ("probability", "gap")  # six decimals would lose them

_Cells = NDArray[np.uint8]  # rows × bytes, padded with zeros


def cell_text(text: str) -> str:
    """Text as a cell that no spreadsheet takes for a formula."""
    text = f"'{text}" if text.lstrip("' ").startswith(_FORMULA_STARTS) else text
    return '"' + text.replace('"', '""') + '"' if any(mark in text for mark in ',;"\n\r\t') else text


def write_csv(table: Table, file: BinaryIO) -> None:
    file.write((",".join(map(cell_text, table.columns)) + "\n").encode())
    formats = [_format(name, column) for name, column in table._columns.items()]
    for first in range(0, len(table), _ROWS_AT_A_TIME):
        cells = [cells_of(slice(first, first + _ROWS_AT_A_TIME)) for cells_of in formats]
        rows = np.full((len(cells[0]), sum(own.shape[1] + 1 for own in cells)), ord(","), dtype=np.uint8)
        offset = 0
        for own in cells:
            rows[:, offset : offset + own.shape[1]] = own
            offset += own.shape[1] + 1
        rows[:, -1] = ord("\n")
        file.write(rows[rows != 0].data)


def read_table(path: Path, text_columns: list[str]) -> Table:
    """A file that `write_csv` wrote."""
    try:
        with path.open(encoding="utf-8-sig", newline="") as file:
            header, *rows = csv.reader(file)
        cells = list(zip(*rows, strict=True)) or [()] * len(header)
        return Table({name: _parsed(name, own, text_columns) for name, own in zip(header, cells, strict=True)})
    except (OSError, ValueError, csv.Error) as error:
        raise InputError.at(path, None, "", f"not a result table as decomp wrote it: {error}") from None


def _parsed(name: str, cells: tuple[str, ...], text_columns: list[str]) -> Column:
    if name in text_columns:
        labels = Labels.of(cells)
        words = [
            word[1:] if word[:1] == "'" and word.lstrip("' ").startswith(_FORMULA_STARTS) else word
            for word in labels.words
        ]
        return Labels(labels.codes, words)
    numbers = np.array([cell or "nan" for cell in cells] if "" in cells else cells, dtype=float)
    return numbers.astype(np.int32) if name in ("stage", "iteration") else numbers


def _format(name: str, column: Column) -> Callable[[slice], _Cells]:
    if isinstance(column, Labels):
        words, codes = _padded([cell_text(word) for word in column.words]), column.codes
        return lambda rows: words.take(codes[rows], axis=0)
    numbers = column
    if name in _EXACT_COLUMNS or np.abs(numbers[np.isfinite(numbers)]).max(initial=0) >= 9e12:
        return lambda rows: _padded([repr(x) if np.isfinite(x) else "" for x in numbers[rows].tolist()])
    return lambda rows: _decimals(numbers[rows])


def _padded(texts: list[str]) -> _Cells:
    array = np.array([text.encode(errors="replace") for text in texts] or [b""], dtype=np.bytes_)
    return array.view(np.uint8).reshape(len(array), -1)


@cache
def _digits() -> dict[str, NDArray[np.uint32]]:
    """Groups of three digits as four bytes each, in every form that a place in a number calls for."""
    forms: dict[str, list[Callable[[int], str]]] = {
        "whole": [lambda n: str(n or ""), lambda n: f"-{n}" if n else "", lambda n: f"{n:03}"],
        "units": [str, lambda n: f"-{n}", lambda n: f"{n:03}"],
        "first": [lambda n: f".{n:03}".rstrip("0").rstrip("."), lambda n: f".{n:03}"],
        "last": [lambda n: f"{n:03}".rstrip("0")],
    }
    texts = {place: [form(n) for form in own for n in range(1000)] for place, own in forms.items()}
    return {place: np.array(own, dtype="S4").view(np.uint32) for place, own in texts.items()}


def _decimals(numbers: NDArray[Any]) -> _Cells:
    """Six decimals, without trailing zeros."""
    digits, is_known = _digits(), np.isfinite(numbers)
    millionths = np.rint(np.where(is_known, numbers, 0) * 1e6).astype(np.int64)
    is_negative, size = millionths < 0, np.abs(millionths)
    whole = size // 10**6
    fraction = (size - whole * 10**6).astype(np.int32)
    groups: list[NDArray[np.uint32]] = []
    while not groups or whole.any():
        rest = whole // 1000
        form = np.where(rest > 0, 2, is_negative)
        groups.insert(0, digits["whole" if groups else "units"].take(whole - 1000 * rest + 1000 * form))
        whole = rest
    if fraction.any():
        first = fraction // 1000
        last = fraction - 1000 * first
        groups += [digits["first"].take(first + 1000 * (last > 0)), digits["last"].take(last)]
    cells = np.column_stack(groups)
    cells[~is_known] = 0
    return cells.view(np.uint8)
