"""How the branches that leave a node are weighed."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..lp.expression import Array


@dataclass(frozen=True)
class RiskMeasure:
    """(1 − weight)·mean + weight·CVaR, where CVaR is the mean of the costliest share `alpha`."""

    alpha: float = 1.0
    weight: float = 0.0

    def __post_init__(self) -> None:
        if not (0 < self.alpha <= 1 and 0 <= self.weight <= 1):
            raise ValueError("a risk measure needs 0 < alpha ≤ 1 and 0 ≤ weight ≤ 1")

    @property
    def _is_mean(self) -> bool:
        return self.weight == 0 or self.alpha == 1

    def _weights(self, probabilities: Array, costs: Array) -> Array:
        """The probabilities under which the mean of these costs is the measure."""
        if self._is_mean:
            return probabilities
        order = np.argsort(-costs, kind="stable")
        tail = np.empty(len(costs))
        tail[order] = np.diff(np.minimum(np.cumsum(probabilities[order]), self.alpha), prepend=0) / self.alpha
        return (1 - self.weight) * probabilities + self.weight * tail

    def _of(self, probabilities: Array, costs: Array) -> float:
        return float(self._weights(probabilities, costs) @ costs) if np.isfinite(costs).all() else float(costs.sum())
