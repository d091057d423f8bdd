"""Emission caps: in each stage, Σ hours × rate × generation ≤ max, in tonnes."""

from typing import Any

from decomp_core import Section, Stage, hookimpl, keys


@hookimpl
def schema() -> dict[str, Any]:
    rate = keys.series("What the plant emits.", "t/MWh", minimum=0)
    cap = {
        "rates": keys.by_name("The thermals under the cap.", rate, of="thermals"),
        "max": keys.series("The most to emit in a stage.", "t", by_block=False, limit="upper", minimum=0),
    }
    return keys.entities("Caps on what thermals emit.", cap, required=["rates", "max"])


@hookimpl
def build_stage(stage: Stage, section: Section) -> None:
    emitted = stage.integral(stage.weighted_sum(section, {"rates": "thermals.generation"}))
    stage.add_limits("emissions.emitted", section.names, emitted, upper=section["max"], unit="t")
    stage.report("emissions", "cap", section.names, emitted=emitted, max=section["max"])
