"""Variable productivity (§5.16): in every block, generation ≤ each of a plant's planes, in MW.

    plane = constant + available_volume × (initial volume + total inflow / 2) + mean_volume × (initial + final) / 2
            + turbined × q + spilled × (s + Σ lateral factor × outflow of another plant)

The planes are given, or fitted to the plant's curves.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from decomp_core import Array, Revision, Section, Stage, hookimpl, keys

from .fit import Curves, Fit, fit
from .reach import reach_of

TERMS = ("constant", "available_volume", "mean_volume", "turbined", "spilled")


@hookimpl
def schema() -> dict[str, Any]:
    return keys.from_file("decomp_schemas", "fpe.json")


@hookimpl
def check(section: Section) -> None:
    stages = len(section.case.hours)
    for name, plant in section.data.items():
        if ("planes" in plant) == ("curves" in plant):
            section.error("give exactly one of 'planes' and 'curves'", name)
        elif "planes" in plant:
            _check_planes(section.part(name), stages)
        else:
            entries = enumerate(plant["curves"]) if _is_by_stage(plant, "curves") else [(None, plant["curves"])]
            for index, _ in entries:
                _check_curves(section.part(name, "curves", *([] if index is None else [index])))
            if "volumes" in plant:
                section.part(name, "volumes").check_order("min", "max")


@hookimpl
def adjust_stage(stage: Stage, section: Section) -> None:
    stage.scale("hydros.constant_productivity", section.names, 0)


@hookimpl
def build_stage(stage: Stage, section: Section) -> None:
    fits = _fits(stage, section)
    owners, rows = [], [np.zeros((0, len(TERMS)))]
    for name, plant in section.data.items():
        if name in fits:
            planes = np.insert(fits[name].planes, 1, 0, axis=1)
        else:
            planes = np.array(
                [[plane.get(term, 0) for term in TERMS] for plane in _of_stage(plant, "planes", stage.number - 1)]
            )
        rows.append(planes)
        owners += [name] * len(planes)
    table = np.vstack(rows)
    constant, available, mean, turbined, spilled = table.T

    own_share = [_spill_counts(plant, stage.number - 1) for plant in section.data.values()]
    tailrace = np.array(own_share) * stage.variable("hydros.spilled", section.names)
    tailrace += stage.weighted_sum(section, {"lateral": "hydros.outflow"})
    position = {name: index for index, name in enumerate(section.names)}
    initial = stage.variable("hydros.initial_volume", owners)
    room = (
        available * (initial + stage.variable("hydros.total_inflow", owners) / 2)
        + mean * (initial + stage.variable("hydros.volume", owners)) / 2
        + turbined * stage.variable("hydros.turbined", owners)
        + spilled * tailrace[[position[name] for name in owners]]
    )
    excess = stage.variable("hydros.generation", owners) - room
    # Each plant's first plane is always in the LP, so that generation is never free of the flow.
    is_first = np.array([index == 0 or owners[index - 1] != name for index, name in enumerate(owners)], dtype=bool)
    for chosen, lazy in ((is_first, False), (~is_first, True)):
        names, limit = np.array(owners)[chosen].tolist(), constant[chosen]
        stage.add_limits("fpe.planes", names, excess[chosen], upper=limit, unit="MW", firmness="physical", lazy=lazy)
    stage.report_data("fpe_planes", hydro=owners, **dict(zip(TERMS, table.T, strict=True)))
    if fits:
        stage.report_data(
            "fpe",
            hydro=list(fits),
            planes=[len(found.planes) for found in fits.values()],
            scale=[found.scale for found in fits.values()],
            mean_error_percent=[100 * found.mean_error for found in fits.values()],
            max_error_percent=[100 * found.max_error for found in fits.values()],
        )


@hookimpl
def revise(revision: Revision, section: Section) -> None:
    """Each fit keeps its range of volumes, and so its planes."""
    stages = range(revision.elapsed, len(section.case.hours))
    for name, plant in section.data.items():
        if _is_by_stage(plant, "planes"):
            del revision.data[name]["planes"][: revision.elapsed]
        elif "curves" in plant:
            reach, asked = reach_of(section.case), _asked_volumes(section.part(name))
            ranges = [reach.volumes(name, stage, _curves(plant, stage), asked[stage]) for stage in stages]
            lows, highs = (list(ends) if len(set(ends)) > 1 else ends[0] for ends in zip(*ranges, strict=True))
            revision.data[name]["volumes"] = {"min": lows, "max": highs}


def _fits(stage: Stage, section: Section) -> dict[str, Fit]:
    names = [name for name, plant in section.data.items() if "curves" in plant]
    if not names:
        return {}
    reach, hydros, now = reach_of(stage.case), stage.section("hydros"), stage.number - 1
    limits = stage.scaled("hydros.max_turbined", hydros.names, hydros["max_turbined"]).max(axis=1)
    lateral: dict[str, dict[str, float]] = {}
    for owner, other, factor in zip(*section.factors("lateral"), strict=True):
        lateral.setdefault(owner, {})[other] = factor.max()
    fits = {}
    for name in names:
        plant, index = section.data[name], reach.position[name]
        curves = _curves(plant, now)
        tailrace = ({name: 1.0} if _spill_counts(plant, now) else {}) | lateral.get(name, {})
        limit = limits[index] if np.isfinite(limits[index]) else reach.flood[now, index]
        if limit <= 0:
            fits[name] = Fit(np.zeros((1, 4)), 1, 0, 0)
            continue
        region = reach.region(name, now, curves, limit, _asked_volumes(section.part(name))[0], tailrace)
        fits[name] = fit(curves, region, plant.get("fit", "total_outflow") == "total_outflow")
        if not fits[name].planes.any():
            section.warn("these curves give no head, so the plant generates nothing", name, "curves")
    return fits


def _curves(plant: dict[str, Any], stage: int) -> Curves:
    written = _of_stage(plant, "curves", stage).items()
    given: dict[str, Any] = {key: tuple(value) if isinstance(value, list) else value for key, value in written}
    given.pop("spill_raises_tailrace", None)
    return Curves(**given)


def _spill_counts(plant: dict[str, Any], stage: int) -> bool:
    return bool(_of_stage(plant, "curves", stage).get("spill_raises_tailrace", True))


def _asked_volumes(plant: Section) -> Array:
    """The volumes that the case asks the fit to cover, as stages × 2; NaN where it leaves them open."""
    if "volumes" not in plant.data:
        return np.full((len(plant.case.hours), 2), np.nan)
    ends = np.column_stack([plant.part("volumes", end).array().ravel() for end in ("min", "max")])
    return np.where(np.isfinite(ends), ends, np.nan)


def _is_by_stage(plant: dict[str, Any], key: str) -> bool:
    value = plant.get(key)
    return isinstance(value, list) and (key == "curves" or any(isinstance(entry, list) for entry in value))


def _of_stage(plant: dict[str, Any], key: str, stage: int) -> Any:
    return plant[key][stage] if _is_by_stage(plant, key) else plant.get(key, {})


def _check_planes(plant: Section, stages: int) -> None:
    planes = plant.data["planes"]
    lists = planes if _is_by_stage(plant.data, "planes") else [planes] * stages
    if len(lists) != stages or not all(isinstance(entry, list) and entry for entry in lists):
        plant.error(f"give a list of at least one plane, or one such list for each of the {stages} stages", "planes")
    for key in plant.data.keys() & {"fit", "volumes"}:
        plant.error("this key is for 'curves'; given planes are used as they are", key)


def _check_curves(curves: Section) -> None:
    flows = curves.data.get("tailrace_flows")
    if "loss_percent" in curves.data and "loss_meters" in curves.data:
        curves.error("give one of 'loss_percent' and 'loss_meters'", "loss_meters")
    if flows is not None and (len(flows) != len(curves.data["tailrace"]) or sorted(set(flows)) != flows):
        curves.error("give one flow for each level in 'tailrace', in rising order", "tailrace_flows")
    for key in ("forebay", "tailrace"):
        if not curves.data[key]:
            curves.error("give at least one number", key)
