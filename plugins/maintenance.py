"""Maintenance (§5.8): availability scales capacity.

Outages multiply it by 1 − Σ power × hours out / (capacity × stage hours).
"""

import datetime as dt
from typing import Any

import numpy as np

from decomp_core import Array, Section, Stage, hookimpl, keys


@hookimpl
def schema() -> dict[str, Any]:
    return keys.from_file("decomp_schemas", "maintenance.json")


@hookimpl
def check(section: Section) -> None:
    if section.data.get("outages") and section.case.start is None:
        section.error("dated outages need the case's 'start'", "outages")


@hookimpl
def adjust_stage(stage: Stage, section: Section) -> None:
    hydros, availability = _hydro_availability(stage, section)
    stage.scale("hydros.max_turbined", hydros, availability)
    stage.scale("hydros.max_generation", hydros, availability)
    stage.scale("thermals.max", section.part("thermals").names, section.part("thermals").array())


@hookimpl
def build_stage(stage: Stage, section: Section) -> None:
    hydros, availability = _hydro_availability(stage, section)
    thermals = section.part("thermals")
    shares = np.vstack([availability, thermals.array()])
    stage.report_data(
        "maintenance",
        block=stage.blocks * len(shares),
        kind=np.repeat(["hydro"] * len(hydros) + ["thermal"] * len(thermals.names), len(stage.blocks)),
        plant=np.repeat(hydros + thermals.names, len(stage.blocks)),
        availability=shares,
    )


def _hydro_availability(stage: Stage, section: Section) -> tuple[list[str], Array]:
    given, outages, hydros = section.part("hydros"), section.data.get("outages", []), stage.section("hydros")
    names = list(dict.fromkeys([*given.names, *(outage["hydro"] for outage in outages)]))
    availability, lost = np.ones((len(names), len(stage.blocks))), np.zeros((len(names), len(stage.blocks)))
    availability[: len(given.names)] = given.array()
    for index, outage in enumerate(outages):
        assert stage.start is not None
        begins = (dt.datetime.combine(outage["start"], dt.time()) - stage.start) / dt.timedelta(hours=1)
        hours_out = min(begins + 24 * outage["days"], stage.hours) - max(begins, 0)
        if hours_out > 0:
            plant, row = hydros.part(outage["hydro"]), names.index(outage["hydro"])
            power, flow = plant.part("max_generation").array()[0], plant.part("max_turbined").array()[0]
            capacity = np.where(np.isfinite(power), power, max(plant.part("productivity").array().item(), 1e-12) * flow)
            lost[row] += outage["power"] * hours_out / stage.hours / np.where(capacity > 0, capacity, np.inf)
            if lost[row].max() > 1 + 1e-9:
                cause = f"more power is out than the plant has in stage {stage.number}; its availability is 0"
                section.warn(cause, "outages", index, "power")
    return names, availability * np.maximum(1 - lost, 0)
