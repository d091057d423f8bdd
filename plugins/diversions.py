"""Diversion channels (§5.5.2): min ≤ flow ≤ max in m³/s, out of one reservoir and into another or out of the system."""

from typing import Any

from decomp_core import Section, Stage, hookimpl, keys


@hookimpl
def schema() -> dict[str, Any]:
    return keys.from_file("decomp_schemas", "diversions.json")


@hookimpl
def check(section: Section) -> None:
    section.check_order("min", "max")
    hydros = section.case.section("hydros")
    below = {name: [next_plant] for name, next_plant in zip(hydros.names, hydros["downstream"], strict=True)}
    for name, channel in section.data.items():
        reached, waiting = set(), [channel.get("to")]
        while waiting:
            if (plant := waiting.pop()) and plant not in reached:
                reached.add(plant)
                waiting += below[plant]
        if channel["from"] in reached:
            section.error(f"the water would run in a circle, back to {channel['from']}; use a pump", name, "to")
        below[channel["from"]].append(channel.get("to"))


@hookimpl
def build_stage(stage: Stage, section: Section) -> None:
    names, targets = section.names, section["to"]
    flow = stage.add_variables("diversions.flow", names, lower=section["min"], upper=section["max"], unit="m3/s")
    moved = stage.volume_of(flow)
    staying = [index for index, target in enumerate(targets) if target]
    stage.add_to("water", section["from"], -moved)
    stage.add_to("hydros.total_inflow", [targets[index] for index in staying], moved[staying])
    stage.report("diversions", "diversion", names, flow=flow)
