"""Filling the dead volume of a new reservoir (§5.15). Until it is full, the plant does not turbine, and

final volume ≥ min(min_volume, from_volume + κ Σ fill_rate × hours so far)    (hm³)
"""

from typing import Any

import numpy as np

from decomp_core import HM3_PER_M3S_HOUR, Revision, Section, Stage, hookimpl, keys


@hookimpl
def schema() -> dict[str, Any]:
    return keys.from_file("decomp_schemas", "dead_volume.json")


@hookimpl
def adjust_stage(stage: Stage, section: Section) -> None:
    for parameter in ("hydros.max_turbined", "hydros.max_generation", "hydros.min_volume", "min_outflow.flow"):
        stage.scale(parameter, _filling(section, stage.number), 0)
    stage.scale("energy.share", _filling(section, len(stage.case.hours) + 1), 0)


@hookimpl
def build_stage(stage: Stage, section: Section) -> None:
    names = _filling(section, stage.number)
    targets = []
    for name in names:
        full = stage.section("hydros").part(name, "min_volume").array().item()
        is_due = section.data[name]["until_stage"] == stage.number
        targets.append(full if is_due else min(full, _scheduled(section, name, stage.number)))
    volume, outflow = stage.variable("hydros.volume", names), stage.variable("hydros.outflow", names)
    least = [section.part(name, "min_outflow").array().item() for name in names]
    stage.add_limits("dead_volume.volume", names, volume, lower=targets, unit="hm3")
    stage.add_limits("dead_volume.outflow", names, outflow, lower=least, unit="m3/s")
    stage.report("dead_volume", "hydro", names, final_volume=volume, target_volume=targets)


@hookimpl
def revise(revision: Revision, section: Section) -> None:
    for name, plant in section.data.items():
        if plant["until_stage"] <= revision.elapsed:
            del revision.data[name]
        else:
            revision.data[name]["until_stage"] = plant["until_stage"] - revision.elapsed
            revision.data[name]["from_volume"] = _scheduled(section, name, revision.elapsed)


def _filling(section: Section, stage: int) -> list[str]:
    return [name for name, plant in section.data.items() if stage <= plant["until_stage"]]


def _scheduled(section: Section, name: str, stage: int) -> float:
    """The volume that the fill rates give by the end of a stage."""
    case = section.case
    hydro = case.section("hydros").part(name)
    initial = hydro.data.get("initial_volume", hydro.part("min_volume").array().item(0))
    rates = case.section("dead_volume").part(name, "fill_rate").array().ravel()
    filled = HM3_PER_M3S_HOUR * np.dot(rates[:stage], case.hours[:stage])
    return float(section.data[name].get("from_volume", initial) + filled)
