"""Minimum outflow (§5.13): in every block, outflow ≥ a flow in m³/s, given or a share of the lowest on record."""

from typing import Any

import numpy as np

from decomp_core import Section, Stage, hookimpl, keys


@hookimpl
def schema() -> dict[str, Any]:
    return keys.from_file("decomp_schemas", "min_outflow.json")


@hookimpl
def check(section: Section) -> None:
    for key, other in (("historical", "percent"), ("percent", "historical")):
        if section.data.get(key) and not section.data.get(other):
            section.warn(f"sets no minimum without '{other}'", key)


@hookimpl
def build_stage(stage: Stage, section: Section) -> None:
    given, historical, percent = (section.part(key) for key in ("plants", "historical", "percent"))
    flows = dict(zip(given.names, given.array(), strict=True))
    shares = dict(zip(percent.names, percent.array() / 100, strict=True))
    none = np.zeros(len(stage.blocks))
    for name, lowest_on_record in zip(historical.names, historical.array(), strict=True):
        plant = stage.section("hydros").data[name]
        share = shares.get(plant.get("energy_reservoir"), shares.get(plant["subsystem"], none))
        flows.setdefault(name, share * lowest_on_record)
    names = list(flows)
    lowest = stage.scaled("min_outflow.flow", names, np.reshape(list(flows.values()), (-1, len(stage.blocks))))
    outflow = stage.variable("hydros.outflow", names)
    stage.add_limits("min_outflow.flow", names, outflow, lower=np.where(lowest > 0, lowest, -np.inf), unit="m3/s")
    stage.report("min_outflow", "hydro", names, outflow=outflow, min=lowest)
