"""The newer files of named cards with semicolons between fields: indices.csv, polinjus.csv and the like."""

from __future__ import annotations

from dataclasses import dataclass

from decomp_core import InputError

from .folder import File
from .records import parse_number


@dataclass(frozen=True)
class Card:
    file: File
    line: int
    name: str
    fields: list[str]

    def numbers(self, count: int) -> list[float]:
        """The first `count` fields."""
        values = [value for value in map(parse_number, self.fields[:count]) if value is not None]
        if len(values) < count:
            raise self.error(f"needs {count} numbers, and has '{';'.join(self.fields)[:120]}'")
        return values

    def error(self, cause: str) -> InputError:
        return self.file.error(cause, self.name[:60], self.line)


def read_cards(file: File) -> list[Card]:
    """Lines without a semicolon are split at blanks, which reads the older polinjus.dat too."""
    cards = []
    for line, text in enumerate(file.lines(), 1):
        text = text.strip("; \t")
        if text and not text.startswith("&"):
            name, *fields = (field.strip() for field in text.split(";" if ";" in text else None))
            cards.append(Card(file, line, name.upper(), fields))
    return cards
