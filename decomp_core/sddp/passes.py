"""What `benders` and `sampled` share: solving a level of nodes, and turning their duals into cuts."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ..lp.expression import Array, Indices
from .cuts import FEASIBILITY, TOTAL, Cuts
from .graph import Family, Graph, Nodes
from .outcome import Dual, Outcome
from .progress import Monitor
from .workers import Task, Workers

Outcomes = list[Outcome | None]  # None below a node that is infeasible
Source = list[tuple[Indices, Array, Dual]]  # of a cut: exact branches, their weights and the dual that they share


class Unmet(Exception):
    """The case cannot be met."""


@dataclass
class Passes:
    graph: Graph
    workers: Workers
    monitor: Monitor
    sources: dict[tuple[int, int], Source] | None = None  # by family and cut, where prices will need them
    grace: float = 0.0  # seconds for which a request to stop is put off
    on_cuts: Callable[[], object] = lambda: None

    def states_after(self, level: int, outcomes: Sequence[Outcome | None]) -> list[Array | None]:
        """The state that each node hands on, clipped so that rounding cannot make the next LP infeasible."""
        if level < 0:
            return [np.zeros(0)]
        segment = self.graph.segments[level]
        lower, upper = segment.lp.lower[segment.outgoing], segment.lp.upper[segment.outgoing]
        given = segment.outgoing < segment.lp.given
        lower, upper = np.where(given, -np.inf, lower), np.where(given, np.inf, upper)
        return [None if o is None or o.x is None else np.clip(o.x[segment.outgoing], lower, upper) for o in outcomes]

    def solve(self, level: int, nodes: Nodes, states: Sequence[Array | None], *, by_node: bool) -> Outcomes:
        """Solve each node from its parent's state. Bases are kept by node, or else by branch."""
        tasks, places = [], []
        for own in nodes.siblings:
            family, parent = nodes.families[own.start], int(nodes.parents[own.start])
            if (state := states[parent]) is None:
                continue
            is_whole = own.stop - own.start == len(family.order)
            for node in (own.start + family.order).tolist() if is_whole else range(own.start, own.stop):
                branch, owner = int(nodes.branches[node]), parent if by_node else 0
                kin = [(0, len(family.pool.probabilities), int(family.groups[branch])), (0, 1, 0)]
                slot = (owner, len(family.order), branch)
                point = np.concatenate([state, family.data[branch]])
                tasks.append(Task(slot, tuple(kin), int(family.following[branch]), point))
                places.append(node)
        outcomes: Outcomes = [None] * len(nodes)
        solved = self.workers.solve(level, tasks, lambda: self.monitor.should_stop(self.grace))
        for node, outcome in zip(places, solved, strict=True):
            outcomes[node] = outcome
            self.monitor.pivots += outcome.pivots
        return outcomes

    def solve_roots(self, roots: Nodes) -> tuple[Outcomes, float]:
        """The first level, and the lower bound that it gives."""
        outcomes = self.solve(0, roots, self.states_after(-1, []), by_node=False)
        if any(outcome is None or outcome.x is None for outcome in outcomes):
            raise Unmet
        values = np.array([outcome.value for outcome in outcomes if outcome])
        return outcomes, self.graph.risks[0]._of(roots.probabilities, values) + self.graph.constant

    def forward(self, tree: Sequence[Nodes], first: Outcomes, *, by_node: bool) -> list[Outcomes]:
        outcomes = [first]
        for level in range(1, len(tree)):
            outcomes.append(self.solve(level, tree[level], self.states_after(level - 1, outcomes[-1]), by_node=by_node))
        return outcomes

    def add_cuts(self, nodes: Nodes, outcomes: Outcomes, tolerance: float) -> int:
        """From whole families of outcomes, add the cuts that raise a bound by more than `tolerance`. Counts them."""
        added = self.add_feasibility_cuts(nodes, outcomes)
        for own in nodes.siblings:
            if solved := [outcome for outcome in outcomes[own] if outcome]:
                added += self._add_optimality_cuts(nodes.families[own.start], solved, tolerance)
        return added

    def add_feasibility_cuts(self, nodes: Nodes, outcomes: Outcomes) -> int:
        strongest: dict[tuple[Family, bytes], tuple[float, Source]] = {}
        for family, branch, outcome in zip(nodes.families, nodes.branches, outcomes, strict=True):
            exact, size = family.exact or family, self.graph.segments[family.level].state_size
            for ray in outcome.rays if outcome else ():
                # The ray holds for every branch that is alike, so the worst of them sets the cut.
                branches = np.arange(len(exact.data)) if exact.is_alike else np.array([branch])
                constants = ray.constant + np.einsum("ij,j->i", exact.data[branches], ray.gradient[size:])
                key, worst = (exact, (np.round(ray.gradient[:size], 9) + 0.0).tobytes()), np.argmax(constants)
                if key not in strongest or constants[worst] > strongest[key][0]:
                    strongest[key] = (float(constants[worst]), [(branches[[worst]], np.ones(1), ray)])
        for (family, _), (constant, source) in strongest.items():
            slopes = source[0][2].gradient[: self.graph.segments[family.level].state_size]
            self._add(family, FEASIBILITY, constant, slopes, source)
        return len(strongest)

    def _add_optimality_cuts(self, family: Family, outcomes: list[Outcome], tolerance: float) -> int:
        pool, size = family.pool, self.graph.segments[family.level].state_size
        state, values = outcomes[0].point[:size], np.array([outcome.value for outcome in outcomes])
        highest, before = pool.highest(state), pool.size

        def add_if_higher(group: int, branches: Indices, weights: Array, known: float) -> None:
            if not np.isfinite(values[branches]).all():
                return
            value = float(weights @ values[branches])
            if value > known + max(tolerance, 1e-13 * abs(value)):
                duals = [dual for k in branches if (dual := outcomes[k].dual)]
                slopes = np.einsum("i,ij->j", weights, np.array([dual.gradient[:size] for dual in duals]))
                source = [] if self.sources is None else _source(family, branches, weights, duals)
                self._add(family, group, value - float(slopes @ state), slopes, source)
                highest[group] = value

        for group in np.unique(family.groups).tolist():
            branches = np.flatnonzero(family.groups == group)
            add_if_higher(
                group, branches, family.shares(branches), pool.bound(highest) if group == TOTAL else highest[group]
            )
        if not family.risk._is_mean and len(outcomes) > len(pool.probabilities) and np.isfinite(values).all():
            # The risk of group means is less than that of the branches, so only this cut is exact.
            weights = family.risk._weights(family.probabilities, values)
            add_if_higher(TOTAL, np.arange(len(outcomes)), weights, pool.bound(highest))
        return pool.size - before

    def _add(self, family: Family, group: int, constant: float, slopes: Array, source: Source) -> None:
        if self.sources is not None:
            self.sources[family.index, family.pool.size] = source
        family.pool.add(Cuts(np.array([group]), np.array([constant]), slopes[None, :]))


def _source(family: Family, branches: Indices, weights: Array, duals: list[Dual]) -> Source:
    exact = family.exact or family
    members = [family.members[k] if family.exact else np.array([k]) for k in branches]
    return [(own, weight * exact.shares(own), dual) for own, weight, dual in zip(members, weights, duals, strict=True)]
