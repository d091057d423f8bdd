"""NEWAVE's cuts in the terms of a case. With H the hours of a mean month, a cut is worth

by plant        H × (RHS + Σ PIVARM × useful volume + Σ PIAFL × a month's inflow in hm³)
by reservoir    H × (RHS + Σ PIEARM × stored energy + Σ PIH × inflow energy)

and both add Σ PIGTAD × MWh of LNG ordered. Inflows of the months that are already known join the constant.
"""

from __future__ import annotations

import datetime as dt
from collections import defaultdict

import numpy as np

from decomp_core import HM3_PER_M3S_HOUR, Array

from ..files.newave import LAGS, Cuts, Header
from ..rivers import Hydro, Rivers
from ..sections.energy import energy_step, gauge_name, reservoir_name
from ..sections.lng import Delivery, Lng
from ..study import MONTH_HOURS, WEEK_HOURS, Data, Study
from .terms import Terms

_HM3_PER_M3S_MONTH = HM3_PER_M3S_HOUR * MONTH_HOURS


def newave_cuts(study: Study, rivers: Rivers, lng: Lng, header: Header, cuts: Cuts) -> Data:
    terms, known = Terms(MONTH_HOURS * cuts.constant), _known_months(study)
    water = (_by_plant if cuts.by_plant else _by_reservoir)(study, rivers, cuts, terms, known)
    for record in study.dadger["VI"]:  # water on its way counts as if it had reached the plant below
        hydro, delay = rivers.hydro(record, 4, 7), record.integer(9, 12)
        below = rivers.below[hydro.code]
        for lag, hours in enumerate(reversed(study.hours)):
            if below and below.code in water and delay > 0:
                terms.add("outflow", hydro.name, min(delay / hours, 1) * water[below.code], lag)
            delay -= round(hours)

    def price(delivery: Delivery) -> Array | None:
        lag = delivery.month - study.month_of[-1]
        if header.blocks != len(study.blocks) or delivery.subsystem not in header.subsystems or lag > header.lng_lags:
            raise header.file.error("its load blocks, subsystems or LNG lags are not those of the deck's LNG plants")
        return cuts.lng[:, header.subsystems.index(delivery.subsystem), delivery.block, lag - 1]

    terms.add_lng(lng, price)
    # Said this way, every lag of inflow energy that is left is one stage.
    months = {"first_month": {"weeks": study.vazoes.weeks}} if study.vazoes.weeks > 1 and not cuts.by_plant else {}
    return terms.section() | months


def _known_months(study: Study) -> dict[int, Array]:
    """The mean flow at every gauge, by lag, in the months that are past or made of known weeks."""
    vazoes, last = study.vazoes, study.month_of[-1]
    known = {last + 1 + back: flows for back, flows in enumerate(vazoes.past_months[::-1])}
    if vazoes.weeks:
        forecast = zip(vazoes.probabilities[: vazoes.weeks], vazoes.coupling_flows, strict=False)
        weeks = np.array([*vazoes.past_weeks, *(shares @ flows for shares, flows in forecast)])
        first = study.start - dt.timedelta(weeks=len(vazoes.past_weeks))
        hours = np.array([WEEK_HOURS] * len(vazoes.past_weeks) + study.hours[: vazoes.weeks], dtype=float)
        hours[0] -= 24 * min(max((study.month_start(0) - first).days, 0), 6)
        hours[-1] -= 24 * vazoes.days_in_next_month
        known[last] = np.average(weeks, axis=0, weights=np.maximum(hours, 1e-9))
    return {lag: flows for lag, flows in known.items() if lag < LAGS}


def _by_plant(study: Study, rivers: Rivers, cuts: Cuts, terms: Terms, known: dict[int, Array]) -> dict[int, Array]:
    """Adds the terms, and returns what a hm³ at each plant is worth."""
    row_of = {code: row for row, code in enumerate(cuts.codes)}
    for record in study.dadger["CX"]:
        if record.integer(4, 8) in row_of:
            row_of.setdefault(record.integer(9, 13), row_of[record.integer(4, 8)])
    water = {}
    for code, hydro in rivers.hydros.items():
        row = next((row_of[each] for each in (code, *rivers.chain(code)) if each in row_of), None)
        if row is None:
            study.warn(hydro.record, f"NEWAVE's cuts have no term for {hydro.name} or any plant below it")
            continue
        water[code] = MONTH_HOURS * cuts.storage[:, row]
        terms.add_useful_volume(hydro, study.stages - 1, water[code])
        for lag, slopes in enumerate(MONTH_HOURS * _HM3_PER_M3S_MONTH * cuts.inflow[:, row].T):
            if lag in known:
                terms.constant = terms.constant + slopes * known[lag][hydro.plants[0].coupling_gauge]
            else:
                terms.add("inflow", gauge_name(rivers, hydro), slopes, lag)
    return water


def _by_reservoir(study: Study, rivers: Rivers, cuts: Cuts, terms: Terms, known: dict[int, Array]) -> dict[int, Array]:
    for hydro in rivers.hydros.values():
        if hydro.reservoir not in cuts.codes:
            raise hydro.record.error(f"NEWAVE's cuts have no energy reservoir {hydro.reservoir}")
    past = {lag: inflow_energy(rivers, flows) for lag, flows in known.items()}
    for code in sorted({hydro.reservoir for hydro in rivers.hydros.values()}):
        row = cuts.codes.index(code)
        terms.add("stored_energy", reservoir_name(code), MONTH_HOURS * cuts.storage[:, row])
        for lag, slopes in enumerate(MONTH_HOURS * cuts.inflow[:, row].T):
            if lag in known:
                terms.constant = terms.constant + slopes * past[lag][code]
            else:
                terms.add("inflow_energy", reservoir_name(code), slopes, lag)
    per_flow = dict(zip(cuts.codes, cuts.storage.T / HM3_PER_M3S_HOUR, strict=True))
    return {
        code: sum(
            (per_flow[ree] * productivity for ree, productivity in _credits(rivers, hydro, study.stages - 1)),
            np.zeros(len(cuts.constant)),
        )
        for code, hydro in rivers.hydros.items()
    }


def inflow_energy(rivers: Rivers, flows: Array) -> dict[int, float]:
    """In MW by energy reservoir, from a flow at every gauge. The `energy` plugin does this for the case's stages."""
    energy: dict[int, float] = defaultdict(float)
    for hydro in rivers.hydros.values():
        for reservoir, productivity in _credits(rivers, hydro, 0):
            energy[reservoir] += productivity * flows[hydro.plants[0].coupling_gauge]
    return energy


def _credits(rivers: Rivers, first: Hydro, stage: int) -> list[tuple[int, float]]:
    """The energy reservoir and the productivity of each plant that water entering at `first` passes."""
    credits: list[tuple[int, float]] = []
    store: Hydro | None = None
    hydro: Hydro | None = first
    while hydro:
        if store is None or store.subsystem != hydro.subsystem:
            store = hydro if hydro.stores else None
        passed, below = energy_step(rivers, hydro)
        plants = [hydro.plants[stage], *(rivers.registry(code)[stage] for code in passed)]
        credits.append(((store or hydro).reservoir, sum(plant.inflow_productivity for plant in plants)))
        hydro = below
    return credits
