"""Load blocks (§5.2), and the staircase rule (§7.1): generation in a block ≥ generation in the next."""

from typing import Any

from decomp_core import Section, Stage, hookimpl, keys


@hookimpl
def schema() -> dict[str, Any]:
    return keys.from_file("decomp_schemas", "load_blocks.json")


@hookimpl
def load_blocks(section: Section) -> list[dict[str, float]]:
    given, stages = section.data["hours"], section.case.hours
    blocks: list[dict[str, float]] = given if isinstance(given, list) else [given] * len(stages)
    for index, (own, hours) in enumerate(zip(blocks, stages, strict=True)):
        place: tuple[str | int, ...] = ("hours", index) if isinstance(given, list) else ("hours",)
        if set(own) != set(blocks[0]):
            section.error(f"every stage needs the same blocks: {', '.join(blocks[0])}", *place)
        elif abs(sum(own.values()) - hours) > 1e-6 * hours:
            section.error(f"the blocks sum to {sum(own.values()):g} hours, but stage {index + 1} has {hours:g}", *place)
    return blocks


@hookimpl
def build_stage(stage: Stage, section: Section) -> None:
    if section.data.get("staircase") and len(stage.blocks) > 1:
        for plants in ("hydros", "thermals"):
            names, generation = stage.names(f"{plants}.generation"), stage.variable(f"{plants}.generation")
            step = generation[:, :-1] - generation[:, 1:]
            stage.add_limits(f"load_blocks.{plants}_staircase", names, step, lower=0, unit="MW", lazy=True)
