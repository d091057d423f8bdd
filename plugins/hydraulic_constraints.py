"""Hydraulic constraints (§5.5.2): min ≤ value ≤ max, where the value is, by kind:

inflow     the stage mean of total inflow to a plant                     (m³/s)
outflow    Σ factor × flow, in every block                               (m³/s)
volume     Σ factor × final volume + Σ factor × volume that has flowed   (hm³)
"""

from typing import Any

import numpy as np

from decomp_core import HM3_PER_M3S_HOUR, Section, Stage, hookimpl, keys

FLOWS = {
    "outflow": "hydros.outflow",
    "turbined": "hydros.turbined",
    "spilled": "hydros.spilled",
    "diverted": "diversions.flow",
    "pumped": "pumps.flow",
}
TERMS = {"inflow": ["hydro"], "outflow": [*FLOWS], "volume": ["volume", *FLOWS]}


@hookimpl
def schema() -> dict[str, Any]:
    return keys.from_file("decomp_schemas", "hydraulic_constraints.json")


@hookimpl
def check(section: Section) -> None:
    section.check_order("min", "max")
    for name, constraint in section.data.items():
        kind = constraint["kind"]
        if not any(constraint.get(key) for key in TERMS[kind]):
            section.error(f"a constraint of kind {kind} needs {' or '.join(TERMS[kind])}", name)
        for key, value in constraint.items():
            series = value.values() if key in FLOWS else [value] if key in ("min", "max") else []
            if key not in ("kind", "min", "max", *TERMS[kind]):
                section.error(f"a constraint of kind {kind} does not take '{key}'", name, key)
            elif kind != "outflow" and any(map(_is_by_block, series)):
                section.error(f"a constraint of kind {kind} holds for the whole stage, not by block", name, key)


@hookimpl
def build_stage(stage: Stage, section: Section) -> None:
    kinds, names = np.array(section["kind"]), np.array(section.names)
    flows = stage.weighted_sum(section, FLOWS)
    volumes = stage.weighted_sum(section, {"volume": "hydros.volume"}) + stage.volume_of(flows)
    inflows = stage.variable("hydros.total_inflow", [plant for plant in section["hydro"] if plant])
    values = {
        "inflow": (inflows / (HM3_PER_M3S_HOUR * stage.hours), "m3/s", 1),
        "outflow": (flows[kinds == "outflow"], "m3/s", len(stage.blocks)),
        "volume": (volumes[kinds == "volume"], "hm3", 1),
    }
    for kind, (value, unit, width) in values.items():
        own = names[kinds == kind].tolist()
        lowest, highest = (section[end][kinds == kind, :width] for end in ("min", "max"))
        stage.add_limits(f"hydraulic_constraints.{kind}", own, value, lower=lowest, upper=highest, unit=unit)
        stage.report("hydraulic_constraints", "constraint", own, value=value, min=lowest, max=highest)


def _is_by_block(series: Any) -> bool:
    return any(isinstance(entry, dict) for entry in (series if isinstance(series, list) else [series]))
