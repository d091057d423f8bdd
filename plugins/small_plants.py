"""Small plants: fixed supply in MW, taken off the load."""

from typing import Any

from decomp_core import Section, Stage, hookimpl, keys


@hookimpl
def schema() -> dict[str, Any]:
    return keys.from_file("decomp_schemas", "small_plants.json")


@hookimpl
def build_stage(stage: Stage, section: Section) -> None:
    generation = stage.add_total("small_plants.generation", section.names, unit="MW")
    stage.add_to("small_plants.generation", section.names, section["generation"])
    stage.add_to("power", section["subsystem"], generation)
    stage.report("small_plants", "plant", section.names, generation=generation)
