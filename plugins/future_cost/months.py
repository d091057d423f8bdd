"""Inflow energy by month (§7.2): the first stages and the weeks before them form month one."""

from __future__ import annotations

from typing import Any

from decomp_core import Revision, Section

WEEK = 168


def check_months(section: Section, depths: dict[str, int]) -> None:
    month, hours = section.data.get("first_month", {}), section.case.hours
    weeks = month.get("weeks", 1)
    if weeks > len(hours):
        section.error(f"the case has only {len(hours)} stages", "first_month", "weeks")
    elif 24 * month.get("days_in_next_month", 0) >= hours[weeks - 1]:
        section.error(f"they leave nothing of stage {weeks} in the first month", "first_month", "days_in_next_month")
    for reservoir, depth in depths.items():
        known = len(hours) - weeks + 1 + len(section.data.get("past_inflow_energy", {}).get(reservoir, ()))
        if depth > known and weeks <= len(hours):
            cause = f"the cuts use {depth} months of inflow energy of {reservoir}, and only {known} are known"
            section.error(f"{cause}; add the earlier ones to past_inflow_energy", "past_inflow_energy")


def by_month(section: Section, reservoir: str, by_stage: list[Any]) -> list[Any]:
    """Inflow energy by month from that by stage, both latest first."""
    later = len(by_stage) - section.data.get("first_month", {}).get("weeks", 1)
    past, hours = _month_one(section, reservoir)
    first = sum(energy * length for energy, length in zip([*by_stage[later:], *past], hours, strict=True)) / sum(hours)
    return [*by_stage[:later], first, *section.data.get("past_inflow_energy", {}).get(reservoir, ())]


def revise_months(revision: Revision, section: Section, reservoirs: list[str]) -> None:
    stages = range(revision.elapsed, 0, -1)
    energy = {name: [revision.value("energy.inflow", [name], stage).item() for stage in stages] for name in reservoirs}
    month = revision.data.pop("first_month", {})
    if revision.elapsed >= month.get("weeks", 1):
        if energy:
            revision.data["past_inflow_energy"] = {name: by_month(section, name, own) for name, own in energy.items()}
        return
    month["weeks"] -= revision.elapsed
    month["past_weeks"] = {name: own + _month_one(section, name)[0] for name, own in energy.items()}
    hours = [*(section.case.hours[stage - 1] for stage in stages), *month.pop("past_hours", ())]
    revision.data["first_month"] = month | ({"past_hours": hours} if set(hours) != {WEEK} else {})


def _month_one(section: Section, reservoir: str) -> tuple[list[float], list[float]]:
    """The inflow energy of the weeks before the start, and the hours of those and of the stages; latest first."""
    month = section.data.get("first_month", {})
    past = list(month.get("past_weeks", {}).get(reservoir, ()))
    hours = section.case.hours[: month.get("weeks", 1)][::-1]
    hours[0] -= 24 * month.get("days_in_next_month", 0)
    return past, [*hours, *[*month.get("past_hours", ()), *[WEEK] * len(past)][: len(past)]]
