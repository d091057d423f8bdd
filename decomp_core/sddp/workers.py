"""Solves batches of nodes on threads. Work is dealt out by position, so a run repeats bit for bit."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

from ..lp.expression import Array
from ..lp.segment import Segment
from .cuts import CutPool
from .highs import Interrupted
from .node_lp import LpRows, NodeLp
from .outcome import Outcome
from .starts import Library, Start, best_of
from .workspace import Workspace

_WORTH_A_THREAD = 300  # columns; a smaller LP spends its time in Python, where threads only contend


@dataclass(frozen=True)
class Task:
    slot: Hashable  # under which its final basis is kept
    following: int  # the family whose cuts it holds
    point: Array


def shares_of(count: int, parts: int) -> list[slice]:
    edges = [-(-count * part // parts) for part in range(parts + 1)]
    return list(map(slice, edges[:-1], edges[1:]))


class Workers:
    def __init__(self, segments: Sequence[Segment], pools: Sequence[CutPool], threads: int) -> None:
        self.pools = pools
        self._rows = [LpRows(segment.lp, segment.outgoing) for segment in segments]
        self._nodes: dict[tuple[int, int], NodeLp] = {}
        self._starts: list[dict[Hashable, Start]] = [{} for _ in segments]
        self._libraries: dict[NodeLp, Library] = defaultdict(Library)
        self._spaces = [[Workspace() for _ in range(threads)] for _ in segments]
        self._threads = ThreadPoolExecutor(threads)
        self.lanes = threads

    def close(self) -> None:
        self._threads.shutdown()

    def solve(self, level: int, tasks: Sequence[Task], should_stop: Callable[[], bool]) -> list[Outcome]:
        """Similar tasks should be neighbours, as each may start from the basis of the one before."""
        for following in {task.following for task in tasks}:
            if (level, following) not in self._nodes:
                self._nodes[level, following] = NodeLp(
                    self._rows[level], self.pools[following] if following >= 0 else None
                )
        spaces = self._spaces[level] if len(self._rows[level].lp.cost) >= _WORTH_A_THREAD else self._spaces[level][:1]
        lanes = [(space, tasks[own]) for space, own in zip(spaces, shares_of(len(tasks), len(spaces)), strict=True)]
        if len(spaces) == 1 or len(tasks) <= 1:
            solved = self._solve_in_turn(level, *lanes[0], should_stop)
        else:
            running = [self._threads.submit(self._solve_in_turn, level, *lane, should_stop) for lane in lanes]
            for lane in running:
                lane.exception()  # all must have ended before one may raise
            solved = [pair for lane in running for pair in lane.result()]
        for task, (_, start) in zip(tasks, solved, strict=True):
            if start:
                self._starts[level][task.slot] = start
                self._libraries[start.node].add(start)
        return [outcome for outcome, _ in solved]

    def _solve_in_turn(
        self, level: int, space: Workspace, tasks: Sequence[Task], should_stop: Callable[[], bool]
    ) -> list[tuple[Outcome, Start | None]]:
        solved: list[tuple[Outcome, Start | None]] = []
        own: dict[NodeLp, Library] = defaultdict(Library)  # other lanes must not see these before the batch ends
        for task in tasks:
            if should_stop():
                raise Interrupted
            node = self._nodes[level, task.following]
            libraries = [library for library in (self._libraries.get(node), own[node]) if library]
            found = [self._starts[level].get(task.slot), *(library.best(task.point) for library in libraries)]
            start = best_of((start for start in found if start and start.node is node), task.point)
            solved.append((space.solve(node, task.point, start), space.last))
            if space.last:
                own[node].add(space.last)
        return solved
