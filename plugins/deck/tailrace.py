"""Tailrace levels with backwater, and the turbine limits that follow from the head."""

from __future__ import annotations

import math

import numpy as np

from .files.polinjus import Curve, read_polinjus
from .rivers import Hydro, Rivers
from .study import Study

INDEX_CARD = "HIDRELETRICA-CADASTRO-RESERVATORIO-CURVAJUSANTE"


class Tailraces:
    def __init__(self, study: Study, rivers: Rivers) -> None:
        self._rivers = rivers
        names = [record.text(4, None) for record in study.dadger["FJ"]]
        names += [card.fields[-1] for card in study.index if card.name == INDEX_CARD and card.fields]
        self._families = read_polinjus(study.folder.need(names[-1])) if names else {}
        given = {r.integer(4, 8): [r.number(at, at + 15, 0) for at in range(26, 91, 16)] for r in study.dadger["VL"]}
        self._replaced = {code: polynomial for code, polynomial in given.items() if any(polynomial)}

    def levels(self, hydro: Hydro, stage: int, flows: list[float]) -> list[float]:
        """The level at each outflow, between the two curves that enclose the initial level of the lake below."""
        curves, place = self._curves(hydro, stage), 0.0
        if below := self._rivers.below[hydro.code]:
            level = below.plants[stage].level(below.typical_volume(stage))
            place = float(np.interp(level, [curve.downstream_level for curve in curves], range(len(curves))))
        lower, upper, share = curves[math.floor(place)], curves[math.ceil(place)], place % 1
        return [(1 - share) * lower.level_at(flow) + share * upper.level_at(flow) for flow in flows]

    def turbine_limits(self, hydro: Hydro) -> list[float]:
        """By stage, with all units available: the lesser of what the turbines and the generators can take.

        As in DECOMP, the head is that of the initial volume, with no backwater, and with the tailrace at the turbines'
        own flow or at the natural inflow, whichever is more.
        """
        natural = [float(flows.mean()) for flows in self._rivers.natural_inflows[hydro.code]]
        limits = []
        for stage, plant in enumerate(hydro.plants):
            level, curve = plant.level(hydro.typical_volume(stage)), self._curves(hydro, stage)[0]
            flow = plant.turbine_flow(plant.head(level, plant.mean_tailrace))
            for _ in range(3):
                flow = plant.turbine_flow(plant.head(level, curve.level_at(max(flow, natural[stage]))))
            productivity = plant.equivalent_productivity
            limits.append(min(flow, plant.power / productivity) if productivity > 0 else 0.0)
        return limits

    def _curves(self, hydro: Hydro, stage: int) -> list[Curve]:
        if hydro.code in self._replaced:
            return [Curve(0, [(math.inf, self._replaced[hydro.code])])]
        return self._families.get(hydro.code) or self._registry_curves(hydro, stage)

    def _registry_curves(self, hydro: Hydro, stage: int) -> list[Curve]:
        plant = hydro.plants[stage]
        count = min(plant.tailrace_count, 6)
        curves = [
            Curve(plant.tailrace_levels[n], [(math.inf, plant.tailrace[5 * n : 5 * n + 5])]) for n in range(count)
        ]
        usable = sorted((curve for curve in curves if any(curve.segments[0][1])), key=lambda c: c.downstream_level)
        return usable or [Curve(0, [(math.inf, [plant.mean_tailrace, 0, 0, 0, 0])])]
