"""The log of a run, and the decision to stop it."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Iteration:
    """The bounds after one iteration, in $. A bound that is not known is None."""

    iteration: int
    lower_bound: float | None
    upper_bound: float | None
    gap: float | None
    seconds: float
    pivots: int


def relative_gap(lower: float | None, upper: float | None) -> float | None:
    return None if lower is None or upper is None else max(upper - lower, 0) / max(1, abs(upper))


def finite(value: float | None) -> float | None:
    return float(value) if value is not None and math.isfinite(value) else None


@dataclass
class Monitor:
    started: float = field(default_factory=time.perf_counter)
    time_limit: float | None = None
    on_iteration: Callable[[Iteration], object] = lambda _: None
    is_asked_to_stop: Callable[[], bool] = lambda: False
    iterations: list[Iteration] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    pivots: int = 0
    _stopped_at: float | None = None

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self.started

    def should_stop(self, grace: float = 0.0) -> bool:
        """Whether the time limit or a request to stop came at least `grace` seconds ago."""
        if self._stopped_at is None:
            is_late = self.time_limit is not None and self.seconds >= self.time_limit
            if not (is_late or self.is_asked_to_stop()):
                return False
            self._stopped_at = self.seconds
        return self.seconds >= self._stopped_at + grace

    def record(self, lower: float | None, upper: float | None) -> None:
        lower, upper = finite(lower), finite(upper)
        line = Iteration(len(self.iterations) + 1, lower, upper, relative_gap(lower, upper), self.seconds, self.pivots)
        self.iterations.append(line)
        self.on_iteration(line)

    def unlogged(self) -> Monitor:
        """For a side problem, whose bounds are not the case's, but which stops when the run does."""
        return Monitor(self.started, is_asked_to_stop=self.should_stop)
