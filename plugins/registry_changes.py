"""Changes to the hydros from a stage or a date on (§5.14), which also give the dynamic configuration."""

from typing import Any

import numpy as np

from decomp_core import Revision, Section, Stage, hookimpl, keys


@hookimpl
def schema() -> dict[str, Any]:
    return keys.from_file("decomp_schemas", "registry_changes.json")


@hookimpl
def amend(section: Section) -> None:
    for index, change in enumerate(section.data):
        if ("from_stage" in change) == ("from_date" in change):
            section.error("give exactly one of 'from_stage' and 'from_date'", index)
        elif "from_date" in change and section.case.start is None:
            section.error("a dated change needs the case's 'start'", index, "from_date")
        elif (first := _first_stage(section, change)) > len(section.case.hours):
            section.warn("takes effect only after the horizon", index)
        else:
            for key, value in change["set"].items():
                section.case.section("hydros").part(change["hydro"]).replace(key, value, first)


@hookimpl
def build_stage(stage: Stage, section: Section) -> None:
    started = [change for change in section.data if _first_stage(section, change) <= stage.number]
    rows = [
        (block, name, key, value)
        for name, key in dict.fromkeys((change["hydro"], key) for change in started for key in change["set"])
        for block, value in np.broadcast(stage.blocks, stage.section("hydros").part(name, key).array()[0])
    ]
    block, hydro, key, value = zip(*rows, strict=True) if rows else [()] * 4
    stage.report_data("registry_changes", block=block, hydro=hydro, key=key, value=value)


@hookimpl
def revise(revision: Revision) -> None:
    for change in revision.data:
        if "from_stage" in change:
            change["from_stage"] = max(1, change["from_stage"] - revision.elapsed)


def _first_stage(section: Section, change: dict[str, Any]) -> int:
    if "from_stage" in change:
        return int(change["from_stage"])
    starts = np.cumsum([0, *section.case.hours[:-1]])
    return 1 + int(np.sum(starts < 24 * (change["from_date"] - section.case.start).days - 1e-9))
