"""Interchanges (§3): min ≤ flow ≤ max from one subsystem to another, in MW."""

from typing import Any

import numpy as np

from decomp_core import Section, Stage, hookimpl, keys


@hookimpl
def schema() -> dict[str, Any]:
    return keys.from_file("decomp_schemas", "interchanges.json")


@hookimpl
def check(section: Section) -> None:
    section.check_order("min", "max")
    for name, link in (section.data or {}).items():
        if link["from"] == link["to"]:
            section.error("an interchange must join two different subsystems", name, "to")


@hookimpl
def build_stage(stage: Stage, section: Section) -> None:
    names = section.names
    highest = stage.scaled("interchanges.max", names, section["max"])
    flow = stage.add_variables("interchanges.flow", names, lower=section["min"], upper=highest, unit="MW")
    stage.add_to("power", section["from"], -flow)
    stage.add_to("power", section["to"], flow)
    stage.add_cost(stage.integral(section["cost"] * flow))
    stage.report("interchanges", "interchange", names, flow=flow)
    stage.report_data(
        "interchange_limits",
        block=stage.blocks * len(names),
        interchange=np.repeat(names, len(stage.blocks)),
        **{end: np.repeat(section[end], len(stage.blocks)) for end in ("from", "to")},
        min=section["min"],
        max=highest,
        cost=section["cost"],
    )
