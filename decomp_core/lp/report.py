"""What plugins ask to see in the result tables."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from .expression import Array, Expression, Indices


class Derived:
    """A result column that is not linear: `function` of the values of `inputs`, each nodes × entities × blocks."""

    def __init__(self, function: Callable[..., Array], *inputs: Expression | Derived) -> None:
        self._function, self._inputs = function, inputs

    @property
    def _by_block(self) -> bool:
        return any(source._by_block for source in self._inputs)


class Price(Derived):
    """What one more unit taken out of a balance would cost, given the node and in its stage's money."""

    def __init__(self, rows: Indices, by_block: bool) -> None:
        self._rows, self._rows_by_block = rows, by_block

    @property
    def _by_block(self) -> bool:
        return self._rows_by_block


@dataclass(frozen=True)
class Report:
    """One stage's rows of a table that has a row per node and entity, and per block if any column is by block."""

    table: str
    stage: int
    entity: str
    names: list[str]
    columns: dict[str, Expression | Derived]


@dataclass(frozen=True)
class Listing:
    """One stage's rows of a table that does not depend on the solution."""

    table: str
    stage: int
    columns: dict[str, list[Any]]
