"""The cost after the horizon (§3.1, §7.2): the largest of a set of cuts, each linear in the final state, in $."""

from typing import Any

import numpy as np

from decomp_core import Array, Expression, Revision, Section, Stage, hookimpl, keys


WEEK = 168


@hookimpl
def schema() -> dict[str, Any]:
    return keys.from_file("decomp_schemas", "future_cost.json")


@hookimpl
def check(section: Section) -> None:
    month, hours = section.data.get("first_month", {}), section.case.hours
    weeks = month.get("weeks", 1)
    if not section.data.get("cuts") and "file" not in section.data:
        section.warn("there are no cuts, so water left at the end is worth nothing")
    if weeks > len(hours):
        section.error(f"the case has only {len(hours)} stages", "first_month", "weeks")
    elif 24 * month.get("days_in_next_month", 0) >= hours[weeks - 1]:
        section.error(f"they leave nothing of stage {weeks} in the first month", "first_month", "days_in_next_month")
    for reservoir, depth in _depths(section, "inflow_energy").items():
        known = len(hours) - weeks + 1 + len(section.data.get("past_inflow_energy", {}).get(reservoir, ()))
        if depth > known and weeks <= len(hours):
            cause = f"the cuts use {depth} months of inflow energy of {reservoir}, and only {known} are known"
            section.error(f"{cause}; add the earlier ones to past_inflow_energy", "past_inflow_energy")


@hookimpl
def build_stage(stage: Stage, section: Section) -> None:
    cuts = section.data.get("cuts")
    if not (stage.is_last and cuts):
        return
    value = Expression.of([cut.get("constant", 0) for cut in cuts])
    for key, variable in (("volume", "hydros.volume"), ("stored_energy", "energy.stored")):
        if names := list(dict.fromkeys(name for cut in cuts for name in cut.get(key, ()))):
            slopes = np.array([[cut.get(key, {}).get(name, 0) for name in names] for cut in cuts], dtype=float)
            value = value + slopes @ stage.variable(variable, names)
    for key, history in (("inflow_energy", _monthly_energy), ("outflow", _releases)):
        for name, depth in _depths(section, key).items():
            for slopes, past in zip(_lag_slopes(cuts, key, name, depth), history(stage, section, name), strict=False):
                value = value + slopes * past
    stage.add_future_cost("future_cost.value", value)


@hookimpl
def revise(revision: Revision, section: Section) -> None:
    _revise_months(revision, section)
    # Releases that no travel time remembers are known numbers now, so they join the constants.
    remaining, remembered = len(section.case.hours) - revision.elapsed, section.case.section("travel_time").names
    for cut in revision.data.get("cuts", ()):
        for name, slopes in cut.get("outflow", {}).items():
            if name not in remembered:
                for slope, stage in zip(slopes[remaining:], range(revision.elapsed, 0, -1), strict=False):
                    released = revision.value("hydros.released", [name], stage).item()
                    cut["constant"] = cut.get("constant", 0) + slope * released
                del slopes[remaining:]


def _depths(section: Section, key: str) -> dict[str, int]:
    """For each name in a lagged term, how many periods the cuts reach back."""
    depths: dict[str, int] = {}
    for cut in section.data.get("cuts", ()):
        for name, slopes in cut.get(key, {}).items():
            if any(slopes[depths.get(name, 0) :]):
                depths[name] = 1 + max(lag for lag, slope in enumerate(slopes) if slope)
    return depths


def _lag_slopes(cuts: list[dict[str, Any]], key: str, name: str, depth: int) -> Array:
    return np.array([[*cut.get(key, {}).get(name, ()), *[0] * depth][:depth] for cut in cuts], dtype=float).T


def _by_stage(last: Stage, variable: str, name: str) -> list[Expression]:
    """A variable in every stage, the last first."""
    return [stage.variable(variable, [name]) for lag in range(last.number) if (stage := last.earlier(lag))]


def _releases(last: Stage, section: Section, plant: str) -> list[Expression]:
    owners = last.names("travel_time.past_release")
    past = [last.variable("travel_time.past_release")[k] for k, owner in enumerate(owners) if owner == plant]
    if _depths(section, "outflow")[plant] > last.number + len(past):
        section.warn(f"outflows of {plant} before the start count as 0, as travel_time has no past_outflows for them")
    return [*_by_stage(last, "hydros.released", plant), *past]


def _month_one(section: Section, reservoir: str) -> tuple[list[float], list[float]]:
    """The inflow energy of the weeks before the start, and the hours of those and of the stages; latest first."""
    month = section.data.get("first_month", {})
    past = list(month.get("past_weeks", {}).get(reservoir, ()))
    hours = section.case.hours[: month.get("weeks", 1)][::-1]
    hours[0] -= 24 * month.get("days_in_next_month", 0)
    return past, [*hours, *[*month.get("past_hours", ()), *[WEEK] * len(past)][: len(past)]]


def _months(section: Section, reservoir: str, by_stage: list[Any]) -> list[Any]:
    """Inflow energy by month from that by stage, both latest first."""
    later = len(by_stage) - section.data.get("first_month", {}).get("weeks", 1)
    past, hours = _month_one(section, reservoir)
    first = sum(energy * length for energy, length in zip([*by_stage[later:], *past], hours, strict=True)) / sum(hours)
    return [*by_stage[:later], first, *section.data.get("past_inflow_energy", {}).get(reservoir, ())]


def _monthly_energy(last: Stage, section: Section, reservoir: str) -> list[Expression]:
    return list(map(Expression.of, _months(section, reservoir, _by_stage(last, "energy.inflow", reservoir))))


def _revise_months(revision: Revision, section: Section) -> None:
    stages = range(revision.elapsed, 0, -1)
    energy = {
        reservoir: [revision.value("energy.inflow", [reservoir], stage).item() for stage in stages]
        for reservoir in _depths(section, "inflow_energy")
    }
    month = revision.data.pop("first_month", {})
    if revision.elapsed >= month.get("weeks", 1):
        if energy:
            revision.data["past_inflow_energy"] = {name: _months(section, name, own) for name, own in energy.items()}
        return
    month["weeks"] -= revision.elapsed
    month["past_weeks"] = {name: own + _month_one(section, name)[0] for name, own in energy.items()}
    hours = [*(section.case.hours[stage - 1] for stage in stages), *month.pop("past_hours", ())]
    revision.data["first_month"] = month | ({"past_hours": hours} if set(hours) != {WEEK} else {})
