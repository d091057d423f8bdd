"""Arrays of linear expressions, written like the algebra."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]
Indices = NDArray[np.intp]

ONE = 0  # the atom whose value is always 1, which carries constants


def as_grid(values: ArrayLike) -> Array:
    """Numbers as entities × blocks. A flat list is one number per entity."""
    array = np.asarray(values, dtype=float)
    if array.ndim > 2:
        raise ValueError(f"expected numbers by entity and block, found the shape {array.shape}")
    return array if array.ndim == 2 else array.reshape(-1, 1)


class Expression:
    """Entities × blocks of linear expressions, or entities × 1 for quantities of a whole stage.

    `+`, `-`, `*` and `/` broadcast as in numpy, `matrix @ expression` combines entities, and indexing picks
    entities and blocks.
    """

    __array_ufunc__ = None  # so that `array * expression` comes here

    def __init__(self, atoms: Indices, weights: Array, by_block: bool) -> None:
        self._atoms, self._weights = atoms, weights  # entities × blocks × terms
        self._by_block = by_block or atoms.shape[1] > 1

    @classmethod
    def of(cls, value: Expression | ArrayLike) -> Expression:
        """Numbers as a constant expression; an expression as it is."""
        if isinstance(value, Expression):
            return value
        weights = as_grid(value)[:, :, None]
        return cls(np.full(weights.shape, ONE, dtype=np.intp), weights, False)

    @property
    def shape(self) -> tuple[int, int]:
        return self._atoms.shape[0], self._atoms.shape[1]

    @property
    def constant(self) -> Array:
        """The constant term of each element."""
        constant: Array = np.where(self._atoms == ONE, self._weights, 0).sum(axis=2)
        return constant

    def __repr__(self) -> str:
        return f"<Expression of {self.shape[0]} entities × {self.shape[1]} blocks>"

    def __add__(self, other: Expression | ArrayLike) -> Expression:
        other = Expression.of(other)
        shape = np.broadcast_shapes(self.shape, other.shape)
        left, right = self._spread(shape), other._spread(shape)
        atoms = np.concatenate([left._atoms, right._atoms], axis=2)
        return Expression(
            atoms, np.concatenate([left._weights, right._weights], axis=2), left._by_block or right._by_block
        )

    __radd__ = __add__

    def __mul__(self, factors: ArrayLike) -> Expression:
        if isinstance(factors, Expression):
            raise TypeError("the product of two expressions is not linear")
        weights = self._weights * as_grid(factors)[:, :, None]
        return Expression(np.broadcast_to(self._atoms, weights.shape), weights, self._by_block)

    __rmul__ = __mul__

    def __truediv__(self, divisors: ArrayLike) -> Expression:
        return self * (1 / as_grid(divisors))

    def __neg__(self) -> Expression:
        return Expression(self._atoms, -self._weights, self._by_block)

    def __sub__(self, other: Expression | ArrayLike) -> Expression:
        return self + -Expression.of(other)

    def __rsub__(self, other: ArrayLike) -> Expression:
        return -self + other

    def __rmatmul__(self, matrix: ArrayLike) -> Expression:
        factors = np.atleast_2d(np.asarray(matrix, dtype=float))
        if factors.shape[1] != self.shape[0]:
            raise ValueError(f"a matrix of {factors.shape[1]} columns cannot combine {self.shape[0]} entities")
        rows, entities = np.nonzero(factors)
        return (self[entities] * factors[rows, entities])._summed(rows, len(factors))

    def __getitem__(self, index: Any) -> Expression:
        entities, blocks = (
            _keeping_axis(part) for part in (index if isinstance(index, tuple) else (index, slice(None)))
        )
        return Expression(self._atoms[entities][:, blocks], self._weights[entities][:, blocks], self._by_block)

    def sum(self) -> Expression:
        """The sum over entities, block by block."""
        return self._summed(np.zeros(self.shape[0], dtype=np.intp), 1)

    def sum_by(self, owners: Sequence[str], names: Sequence[str]) -> Expression:
        """For each of `names`, the sum of the entities whose entry in `owners` is that name."""
        position = {name: index for index, name in enumerate(names)}
        return self._summed(np.array([position[owner] for owner in owners], dtype=np.intp), len(names))

    def _summed(self, targets: Indices, count: int) -> Expression:
        order = np.argsort(targets, kind="stable")
        sizes = np.bincount(targets, minlength=count)
        slots = np.arange(len(targets)) - (np.cumsum(sizes) - sizes)[targets[order]]
        _, width, terms = self._atoms.shape
        depth = int(sizes.max(initial=0))
        atoms, weights = np.zeros((count, width, depth, terms), dtype=np.intp), np.zeros((count, width, depth, terms))
        atoms[targets[order], :, slots], weights[targets[order], :, slots] = self._atoms[order], self._weights[order]
        shape = (count, width, depth * terms)
        return Expression(atoms.reshape(shape), weights.reshape(shape), self._by_block)

    def _over_blocks(self) -> Expression:
        count, width, terms = self._atoms.shape
        shape = (count, 1, width * terms)
        return Expression(self._atoms.reshape(shape), self._weights.reshape(shape), False)

    def _spread(self, shape: tuple[int, ...]) -> Expression:
        if shape == self.shape:
            return self
        if np.broadcast_shapes(shape, self.shape) != shape:
            raise ValueError(f"an expression of {self.shape} entities × blocks does not fit {shape}")
        full = (*shape, self._atoms.shape[2])
        return Expression(np.broadcast_to(self._atoms, full), np.broadcast_to(self._weights, full), self._by_block)

    def _triplets(self, rows: Indices) -> tuple[Indices, Indices, Array]:
        """The nonzero terms, with each element going to its entry of `rows` (entities × blocks)."""
        spread = self._spread(rows.shape)
        if not np.isfinite(spread._weights).all():
            raise ValueError("a coefficient is infinite or not a number")
        used = spread._weights != 0
        return np.broadcast_to(rows[:, :, None], used.shape)[used], spread._atoms[used], spread._weights[used]


def _keeping_axis(index: Any) -> Any:
    if isinstance(index, slice):
        return index
    array = np.atleast_1d(index)
    return array if array.size else array.astype(np.intp)
