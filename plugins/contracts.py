"""Contracts (§5.7, §5.12): min ≤ power ≤ max in MW. An import is paid for, and an export earns its price."""

from typing import Any

from decomp_core import Section, Stage, hookimpl, keys


@hookimpl
def schema() -> dict[str, Any]:
    return keys.from_file("decomp_schemas", "contracts.json")


@hookimpl
def check(section: Section) -> None:
    section.check_order("min", "max")


@hookimpl
def build_stage(stage: Stage, section: Section) -> None:
    power = stage.add_variables("contracts.power", section.names, lower=section["min"], upper=section["max"], unit="MW")
    supply = power * [1 if kind == "import" else -1 for kind in section["kind"]]
    stage.add_to("power", section["subsystem"], supply)
    stage.add_cost(stage.integral(section["price"] * supply))
    stage.report("contracts", "contract", section.names, power=power)
