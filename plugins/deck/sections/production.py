"""Each plant's production function, as curves for the `fpe` plugin to fit: FP, VL, VU and VA."""

from __future__ import annotations

from ..files.records import Record
from ..rivers import Hydro, Rivers
from ..study import Data, Study, tidy, without
from ..tailrace import Tailraces

_EVERY_PLANT = 999
_WINDOW = 0.2  # of the useful volume, each way; of the widths tried, this comes closest to DECOMP's generation
_TURBINE_STEPS = (0, 0.25, 0.5, 0.75, 1)
_FLOOD_STEPS = (0.15, 0.35, 0.65, 1)


def production(study: Study, rivers: Rivers, tailraces: Tailraces, turbine_limits: dict[int, list[float]]) -> Data:
    own_shares = {rivers.hydro(r, 4, 8).code: r.number(10, 25, 1, low=0.001) for r in study.dadger["VL"]}
    neighbours, gauges = study.dadger.grouped("VU", 4, 8), study.dadger.grouped("VA", 4, 8)
    for records in (*neighbours.values(), *gauges.values()):
        rivers.hydro(records[0], 4, 8)
    windows = study.dadger.grouped("FP", 4, 7)
    entries = {}
    for code, hydro in rivers.hydros.items():
        if (limit := max(turbine_limits[code])) <= 0:
            continue
        share = own_shares.get(code, 1)
        lateral = {rivers.hydro(r, 10, 14).code: r.number(16, 31, low=0) / share for r in neighbours.get(code, ())}
        wettest = {each: max(float(flows.max()) for flows in rivers.natural_inflows[each]) for each in (code, *lateral)}
        flood = wettest[code] + sum(factor * wettest[other] for other, factor in lateral.items())
        flows = [limit * step for step in _TURBINE_STEPS] + [limit + max(flood, limit) * step for step in _FLOOD_STEPS]
        flows = sorted({round(flow, 1) for flow in flows})
        curves: list[Data] = []
        for stage in range(study.horizon):
            extra = sum(_gauge_flow(study, record, stage) for record in gauges.get(code, ()))
            below = rivers.below[code]
            changed = any(h and h.plants[stage] is not h.plants[stage - 1] for h in (hydro, below))
            if curves and not changed and code not in gauges:
                curves.append(curves[-1])
            else:
                levels = tailraces.levels(hydro, stage, [share * flow + extra for flow in flows])
                curves.append(_curves(hydro, stage, flows, levels))
        entries[hydro.name] = {"fit": "turbined_spilled", "curves": study.same_or_each(curves)} | without(
            None,
            lateral={rivers.names[other]: factor for other, factor in lateral.items()} or None,
            volumes=_window(study, hydro, windows.get(code) or windows.get(_EVERY_PLANT, [])),
        )
    return {"fpe": entries}


def _gauge_flow(study: Study, record: Record, stage: int) -> float:
    """A tributary below the dam, at its expected flow."""
    flows = study.vazoes.flows[stage]
    gauge = record.integer(10, 14, high=flows.shape[1] - 1)
    return record.number(16, 31, low=0) * max(float(study.vazoes.probabilities[stage] @ flows[:, gauge]), 0)


def _curves(hydro: Hydro, stage: int, flows: list[float], levels: list[float]) -> Data:
    plant = hydro.plants[stage]
    return {
        "specific_productivity": plant.specific_productivity,
        "forebay": trimmed(plant.forebay) if hydro.stores else [round(plant.level(plant.limits[0]), 4)],
        "tailrace": [round(level, 3) for level in levels],
        "tailrace_flows": list(map(tidy, flows)),
        **without(0, loss_percent=plant.loss_percent, loss_meters=plant.loss_meters),
        **without(True, spill_raises_tailrace=bool(plant.spill_raises_tailrace)),
    }


def _window(study: Study, hydro: Hydro, records: list[Record]) -> Data | None:
    """The volumes to fit over. FP gives how far below and above the initial one, in % of useful volume or in hm³."""
    if not hydro.stores:
        return None
    useful = max(plant.useful_volume for plant in hydro.plants)
    usual = (_WINDOW * useful, _WINDOW * useful)

    def read(record: Record) -> tuple[float, float]:
        unit = 1 if record.integer(34, 35, 0) else useful / 100
        spans = record.number(41, 46, 0, low=0) * unit, record.number(47, 52, 0, low=0) * unit
        return spans if record.text(41, 52) else usual

    lows, highs = [], []
    for stage, (below, above) in enumerate(study.held(records, 9, read, usual, width=3)):
        lows.append(round(max(hydro.typical_volume(stage) - below, hydro.limits[stage][0]), 2))
        highs.append(round(min(hydro.typical_volume(stage) + above, hydro.limits[stage][1]), 2))
    return {"min": study.series(lows), "max": study.series(highs)}


def trimmed(polynomial: list[float]) -> list[float]:
    while len(polynomial) > 1 and not polynomial[-1]:
        polynomial = polynomial[:-1]
    return list(polynomial)
