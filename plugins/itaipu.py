"""Itaipu (§5.4): generation = 50 Hz + 60 Hz, in MW.

The 60 Hz part goes to `bus`. The 50 Hz part covers ANDE, and the rest goes to the subsystem of the plant.
"""

from typing import Any

import numpy as np

from decomp_core import Section, Stage, hookimpl, keys

PARTS = ["50hz", "60hz"]


@hookimpl
def schema() -> dict[str, Any]:
    return keys.from_file("decomp_schemas", "itaipu.json")


@hookimpl
def check(section: Section) -> None:
    for part in PARTS:
        section.check_order(f"min_{part}", f"max_{part}")


@hookimpl
def build_stage(stage: Stage, section: Section) -> None:
    plant, ande = [section.data["hydro"]], section.part("ande").array()
    lowest, highest = (np.vstack([section.part(f"{end}_{part}").array() for part in PARTS]) for end in ("min", "max"))
    generation = stage.add_variables("itaipu.generation", PARTS, lower=lowest, upper=highest, unit="MW")
    at_50hz, at_60hz = generation[0], generation[1]
    stage.add_balance("itaipu.split", plant, unit="MW", firmness="physical")
    stage.add_to("itaipu.split", plant, stage.variable("hydros.generation", plant) - at_50hz - at_60hz)
    # A variable rather than a constant, so that what the 50 Hz part cannot cover is not asked of the subsystem.
    served = stage.add_variables("itaipu.ande", ["ande"], lower=ande, upper=ande, unit="MW")
    stage.add_limits("itaipu.rest_of_50hz", ["ande"], at_50hz - served, lower=0, unit="MW", firmness="physical")
    stage.add_to("power", [stage.section("hydros").data[plant[0]]["subsystem"]], -at_60hz - served)
    stage.add_to("power", [section.data["bus"]], at_60hz)
    stage.report("itaipu", "hydro", plant, generation_50hz=at_50hz, generation_60hz=at_60hz, ande=ande)
