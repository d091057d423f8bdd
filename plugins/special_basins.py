"""Special basins (§5.5.1): fixed supply in MW, and energy that counts for the future cost.

A basin is taken to be as full as the hydros of its energy reservoir.
"""

from typing import Any

from decomp_core import Section, Stage, hookimpl, keys


@hookimpl
def schema() -> dict[str, Any]:
    return keys.from_file("decomp_schemas", "special_basins.json")


@hookimpl
def build_stage(stage: Stage, section: Section) -> None:
    names, inflow, capacity = section.names, section["inflow_energy"], section["max_stored_energy"]
    generation = stage.add_total("special_basins.generation", names, unit="MW")
    stage.add_to("special_basins.generation", names, section["generation"])
    stage.add_to("power", section["subsystem"], generation)

    homes = [own or area for own, area in zip(section["energy_reservoir"], section["subsystem"], strict=True)]
    stored = capacity * stage.variable("energy.fullness", homes)
    stage.add_to("energy.stored", homes, stored)
    stage.add_to("energy.max_stored", homes, capacity)
    stage.add_to("energy.inflow", homes, inflow)
    stage.report("special_basins", "basin", names, generation=generation, inflow_energy=inflow, stored_energy=stored)
