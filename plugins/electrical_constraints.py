"""Electrical constraints (§5.3): in every block, min ≤ Σ factor × MW ≤ max."""

from typing import Any

from decomp_core import Section, Stage, hookimpl, keys

TERMS = {
    "hydros": "hydros.generation",
    "thermals": "thermals.generation",
    "interchanges": "interchanges.flow",
    "itaipu": "itaipu.generation",
    "contracts": "contracts.power",
}


@hookimpl
def schema() -> dict[str, Any]:
    return keys.from_file("decomp_schemas", "electrical_constraints.json")


@hookimpl
def check(section: Section) -> None:
    section.check_order("min", "max")
    for name, constraint in section.data.items():
        if not any(constraint.get(key) for key in TERMS):
            section.error(f"the constraint has no terms; give one of {', '.join(TERMS)}", name)


@hookimpl
def build_stage(stage: Stage, section: Section) -> None:
    names, lowest, highest = section.names, section["min"], section["max"]
    power = stage.weighted_sum(section, TERMS)
    stage.add_limits("electrical_constraints.power", names, power, lower=lowest, upper=highest, unit="MW")
    stage.report("electrical_constraints", "constraint", names, value=power, min=lowest, max=highest)
