"""Flood control (§5.11): final volume ≤ a limit in hm³ that keeps room for floods."""

from typing import Any

import numpy as np

from decomp_core import Section, Stage, hookimpl, keys


@hookimpl
def schema() -> dict[str, Any]:
    return keys.from_file("decomp_schemas", "flood_control.json")


@hookimpl
def check(section: Section) -> None:
    hydros = section.case.section("hydros")
    for name in section.names:
        for stage in np.flatnonzero(section.part(name).array() < hydros.part(name, "min_volume").array())[:1]:
            section.warn(f"below the plant's min_volume in stage {stage + 1}; volumes include dead storage", name)


@hookimpl
def build_stage(stage: Stage, section: Section) -> None:
    volume = stage.variable("hydros.volume", section.names)
    stage.add_limits("flood_control.volume", section.names, volume, upper=section.array(), unit="hm3")
    stage.report("flood_control", "hydro", section.names, final_volume=volume, max=section.array())
