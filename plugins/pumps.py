"""Pumping stations (§5.5.2.4): lift water from one plant to another, at the price of extra load."""

from typing import Any

from decomp_core import Section, Stage, hookimpl, keys


@hookimpl
def schema() -> dict[str, Any]:
    return keys.from_file("decomp_schemas", "pumps.json")


@hookimpl
def check(section: Section) -> None:
    section.check_order("min", "max")
    for name, pump in section.data.items():
        if pump["from"] == pump["to"]:
            section.error("a pump must join two different plants", name, "to")


@hookimpl
def build_stage(stage: Stage, section: Section) -> None:
    flow = stage.add_variables("pumps.flow", section.names, lower=section["min"], upper=section["max"], unit="m3/s")
    moved, load = stage.volume_of(flow), section["consumption"] * flow
    stage.add_to("water", section["to"], moved)
    stage.add_to("water", section["from"], -moved)
    stage.add_to("power", section["subsystem"], -load)
    stage.report("pumps", "pump", section.names, flow=flow, consumption=load)
