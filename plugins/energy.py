"""Stored and inflow energy by energy reservoir (§3.1), which the future cost is written in.

    stored energy of R = Σ (volume − min_volume) × ρ_R / 2.628    (MWmonth)
    inflow energy of R = Σ incremental inflow × ρ_R               (MW)

ρ_R sums the productivity of a plant and of all plants below it, counting those in R. Other plugins add to the totals
`energy.stored`, `energy.max_stored` and `energy.inflow`, and scale a plant out with the parameter `energy.share`.
"""

from typing import Any

import numpy as np

from decomp_core import HM3_PER_M3S_HOUR, Array, Section, Stage, hookimpl, keys


HM3_PER_M3S_MONTH = HM3_PER_M3S_HOUR * 730


@hookimpl
def schema() -> dict[str, Any]:
    return keys.from_file("decomp_schemas", "energy.json")


@hookimpl
def build_stage(stage: Stage) -> None:
    hydros = stage.section("hydros")
    homes = [own or area for own, area in zip(hydros["energy_reservoir"], hydros["subsystem"], strict=True)]
    reservoirs = list(dict.fromkeys([*homes, *stage.section("subsystems").names]))
    share = stage.scaled("energy.share", hydros.names, 1)
    credited = np.array([[home == name for home in homes] for name in reservoirs], dtype=float)
    productivity = (credited.reshape(len(reservoirs), len(homes)) * (share * hydros["productivity"]).T) @ _chains(hydros)

    per_hm3 = productivity * share.T / HM3_PER_M3S_MONTH
    useful = stage.variable("hydros.volume") - hydros["min_volume"]
    capacity = per_hm3 @ np.nan_to_num(hydros["max_volume"] - hydros["min_volume"])
    own = stage.define("energy.stored_in_hydros", reservoirs, per_hm3 @ useful, unit="MWmonth")
    room = np.divide(1, capacity, out=np.zeros_like(capacity), where=capacity > 0)
    stage.define("energy.fullness", reservoirs, room * own, unit="1")
    stored = stage.define("energy.stored", reservoirs, own, unit="MWmonth")
    most = stage.define("energy.max_stored", reservoirs, capacity, unit="MWmonth")
    natural = productivity @ stage.variable("inflows.flow", hydros.names)
    inflow = stage.define("energy.inflow", reservoirs, natural, unit="MW")

    shown = slice(len(set(homes)))
    columns = {"stored_energy": stored[shown], "max_stored_energy": most[shown], "inflow_energy": inflow[shown]}
    stage.report("energy", "reservoir", reservoirs[shown], **columns)


def _chains(hydros: Section) -> Array:
    """1 at [j, i] where the water of plant i passes plant j."""
    position = {name: index for index, name in enumerate(hydros.names)}
    passes = np.zeros((len(position), len(position)))
    for name, index in position.items():
        while name:
            passes[position[name], index] = 1
            name = hydros.data[name].get("energy_downstream", hydros.data[name].get("downstream"))
    return passes
