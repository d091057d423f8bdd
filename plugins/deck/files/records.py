"""Files of fixed-column records, such as dadger and dadgnl. Columns count from 0, and ends are exclusive."""

from __future__ import annotations

import re
from collections import defaultdict

from decomp_core import InputError, Problem

from .folder import File

_NUMBER = re.compile(r"[-+]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eEdD][-+]?[0-9]+)?")
_FORTRAN = str.maketrans("dD,", "ee.")
_NUMERALS = frozenset("0123456789.")
_LARGEST = 1e15


def parse_number(text: str) -> float | None:
    """A finite number as Fortran or a Brazilian spreadsheet writes it, else None."""
    if not _NUMBER.fullmatch(text):
        return None
    value = float(text.translate(_FORTRAN))
    return value if abs(value) <= _LARGEST else None


class Record:
    __slots__ = ("_read", "file", "kind", "line", "source")

    def __init__(self, file: File, line: int, source: str) -> None:
        self.file, self.line, self.source = file, line, source
        self.kind = source[:2].upper()
        self._read: dict[int, int] = {}  # where each numeric field that was read starts and ends

    def text(self, start: int, end: int | None) -> str:
        return self.source[start:end].strip()

    def optional(self, start: int, end: int) -> float | None:
        """The number in a field, or None if it is blank."""
        self._read[start] = end
        if not (text := self.source[start:end].strip()):
            return None
        if (value := parse_number(text)) is None:
            raise self.error(f"{_columns(start, end)} hold '{text}', which is not a number")
        return value

    def number(
        self, start: int, end: int, default: float | None = None, low: float = -_LARGEST, high: float = _LARGEST
    ) -> float:
        value = self.optional(start, end)
        if value is None:
            if default is None:
                raise self.error(f"{_columns(start, end)} are blank and need a number")
            return default
        if not low <= value <= high:
            limit = f"at least {low:g}" if value < low else f"at most {high:g}"
            raise self.error(f"{_columns(start, end)} hold {value:g}, which must be {limit}")
        return value

    def integer(self, start: int, end: int, default: int | None = None, low: int = 0, high: int = 99999) -> int:
        value = self.number(start, end, default, low, high)
        if value != int(value):
            raise self.error(f"{_columns(start, end)} hold {value:g}, which is not a whole number")
        return int(value)

    def row(
        self, start: int, width: int, count: int, low: float = -_LARGEST, high: float = _LARGEST
    ) -> list[float | None]:
        """`count` fields side by side. More may follow, for stages that the study does not reach."""
        starts = range(start, start + width * count, width)
        values = [self.number(at, at + width, None, low, high) if self.text(at, at + width) else None for at in starts]
        self._read[start + width * count] = len(self.source)
        return values

    def error(self, cause: str) -> InputError:
        return InputError([self.problem(cause)])

    def problem(self, cause: str) -> Problem:
        return Problem(self.file.shown, self.line, self.kind, cause)

    def overflow(self) -> Problem | None:
        """A number that runs out of its field, of which only the part inside was read."""
        ends, text = set(self._read.values()), self.source
        for start, end in self._read.items():
            for edge, free in ((start, start not in ends), (end, end not in self._read)):
                if free and edge < len(text) and text[edge] in _NUMERALS and text[edge - 1] in "-.0123456789":
                    return self.problem(f"a number runs out of {_columns(start, end)}; read as {self.text(start, end)}")
        return None


class Records:
    """The records of a file by kind. Lines that start with & are comments."""

    def __init__(self, file: File | None) -> None:
        self.file = file
        self.by_kind: defaultdict[str, list[Record]] = defaultdict(list)
        for line, source in enumerate(file.lines() if file else (), 1):
            source = source.rstrip()
            if file is None or not source or source.lstrip().startswith("&"):
                continue
            if not re.match(r"[A-Za-z]{2}(\s|$)", source):
                raise file.error("a line starts with a two-letter record name, or with & for a comment", line=line)
            record = Record(file, line, source)
            if "\t" in source and record.kind != "TE":
                raise record.error("has a tab, which hides the columns; use spaces")
            self.by_kind[record.kind].append(record)

    def __getitem__(self, kind: str) -> list[Record]:
        return self.by_kind.get(kind, [])

    def last(self, kind: str) -> Record | None:
        return self[kind][-1] if self[kind] else None

    def grouped(self, kind: str, start: int, end: int) -> dict[int, list[Record]]:
        """The records of a kind, by the code in one of their fields."""
        groups: dict[int, list[Record]] = {}
        for record in self[kind]:
            groups.setdefault(record.integer(start, end), []).append(record)
        return groups


def _columns(start: int, end: int) -> str:
    return f"columns {start + 1}-{end}"
