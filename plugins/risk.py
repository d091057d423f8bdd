"""Risk aversion: over the branches that enter a stage, (1 − λ)·mean + λ·CVaR_α takes the place of the mean."""

from typing import Any

from decomp_core import RiskMeasure, Section, hookimpl, keys


@hookimpl
def schema() -> dict[str, Any]:
    return keys.from_file("decomp_schemas", "risk.json")


@hookimpl
def risk_measure(section: Section) -> RiskMeasure:
    return RiskMeasure(alpha=section.part("alpha").array().item(), weight=section.part("lambda").array().item())
