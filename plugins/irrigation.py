"""Irrigation (§5.10): a flow in m³/s that must be withdrawn above a plant."""

from typing import Any

from decomp_core import Section, Stage, hookimpl, keys


@hookimpl
def schema() -> dict[str, Any]:
    return keys.from_file("decomp_schemas", "irrigation.json")


@hookimpl
def build_stage(stage: Stage, section: Section) -> None:
    # A variable rather than a constant, so that a withdrawal that cannot be met is named as such.
    names, flow = section.names, section.array()
    withdrawn = stage.add_variables("irrigation.flow", names, lower=flow, upper=flow, unit="m3/s", by_block=False)
    stage.add_to("water", names, -stage.volume_of(withdrawn))
    stage.report("irrigation", "hydro", names, required=flow, withdrawn=withdrawn)
