"""Reads outcomes from the three forms of the section."""

from functools import partial
from typing import Any

import numpy as np

from decomp_core import InputError, Problem, Section, Spreadsheet, read_csv

from .outcomes import Outcome, arrange

LARGEST_FLOW = 1e9
MOST_FLOWS = 20_000_000  # outcomes × plants


def read_stages(section: Section, plants: list[str]) -> list[list[Outcome]]:
    """The outcomes of each stage, or nothing if a mistake has been reported."""
    outcomes = _from_file(section, plants) if "file" in section.data else _from_case(section, plants)
    for outcome in outcomes or ():
        if not 0 <= outcome.probability <= 1:
            outcome.error(f"probability must be from 0 to 1, found {outcome.probability:g}")
        if np.abs(outcome.flows).max(initial=0) > LARGEST_FLOW:
            outcome.error(f"a flow is larger than {LARGEST_FLOW:g} m³/s")
    return [] if outcomes is None else arrange(outcomes, section)


def _from_case(section: Section, plants: list[str]) -> list[Outcome] | None:
    tree = section.data.get("tree", ())
    stages = [stage if isinstance(stage, list) else [{"flows": stage}] for stage in section.data.get("stages", ())]
    if _is_too_large(len(tree) + sum(map(len, stages)), plants, section):
        return None

    def outcome(entry: dict[str, Any], place: tuple[str | int, ...], **where: Any) -> Outcome:
        given = entry.get("flows", {})
        flows = np.array([given.get(plant, 0) for plant in plants], dtype=float)
        return Outcome(entry.get("probability", 1), flows, lambda cause: section.error(cause, *place), **where)

    outcomes = [outcome(node, ("tree", k), id=node["id"], parent=node.get("parent")) for k, node in enumerate(tree)]
    for index, openings in enumerate(stages):
        outcomes += [outcome(opening, ("stages", index), stage=index + 1) for opening in openings]
    return outcomes


def _is_too_large(count: int, plants: list[str], section: Section) -> bool:
    if count * len(plants) > MOST_FLOWS:
        size = f"{count:,} outcomes × {len(plants):,} plants"
        section.error(f"{size} is more than the limit of {MOST_FLOWS:,} flows; give fewer scenarios, as openings")
    return count * len(plants) > MOST_FLOWS


def _from_file(section: Section, plants: list[str]) -> list[Outcome] | None:
    sheet = read_csv(section.file("file"), header="probability")
    if _is_too_large(len(sheet.rows), plants, section):
        return None
    leading, columns = _columns(sheet, plants, section)
    first = [leading[key] for key in ("probability", "stage") if key in leading]
    numbers = sheet.numbers([*first, *columns.values()])
    flows = np.zeros((len(sheet.rows), len(plants)))
    flows[:, list(columns)] = numbers[:, len(first) :]
    if left_out := [plant for index, plant in enumerate(plants) if index not in columns]:
        names = ", ".join(left_out[:5]) + f" and {len(left_out) - 5} more" * (len(left_out) > 5)
        section.warn(f"the file has no column for {names}, whose inflows are therefore 0", "file")

    def error(line: int, cause: str) -> None:
        section.error(Problem(sheet.file, line, "", cause))

    outcomes = []
    for index, (row, line) in enumerate(zip(sheet.rows, sheet.lines, strict=True)):
        outcome = Outcome(float(numbers[index, 0]), flows[index], partial(error, line))
        if "stage" in leading:
            outcome.stage = int(numbers[index, 1]) if numbers[index, 1].is_integer() else 0
        else:
            outcome.id, outcome.parent = row[leading["node"]], row[leading["parent"]] or None
            if not outcome.id.isprintable():
                outcome.error("a node's name must not hold control characters or line breaks")
        outcomes.append(outcome)
    return outcomes


def _columns(sheet: Spreadsheet, plants: list[str], section: Section) -> tuple[dict[str, int], dict[int, int]]:
    """The positions of the leading columns, by name, and of the plants' columns, by each plant's index."""
    header = [name.casefold() for name in sheet.header]
    is_tree = {"node", "parent"} <= set(header) and header[0] != "stage"
    wanted = ["node", "parent", "probability"] if is_tree else ["stage", "probability"]
    if not set(wanted) <= set(header):
        cause = "the header must start with stage,probability or with node,parent,probability"
        raise InputError.at(sheet.file, sheet.header_line, "", cause)
    leading = {key: header.index(key) for key in wanted}
    columns, problems = sheet.match(plants, "hydros", skip=leading.values())
    for problem in problems:
        section.error(problem)
    return leading, columns
