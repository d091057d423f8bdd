"""Reads outcomes from the three forms of the section."""

from difflib import get_close_matches
from functools import partial
from typing import Any

import numpy as np

from decomp_core import InputError, Problem, Section, Spreadsheet, read_csv

from .outcomes import Outcome

LARGEST_FLOW = 1e9


def read_outcomes(section: Section, plants: list[str]) -> list[Outcome]:
    if "file" in section.data:
        return _from_file(section, plants)

    def outcome(entry: dict[str, Any], place: tuple[str | int, ...], **where: Any) -> Outcome:
        flows = np.array([entry.get("flows", {}).get(plant, 0) for plant in plants], dtype=float)
        return Outcome(entry.get("probability", 1), flows, lambda cause: section.error(cause, *place), **where)

    outcomes = [
        outcome(node, ("tree", index), id=node["id"], parent=node.get("parent"))
        for index, node in enumerate(section.data.get("tree", ()))
    ]
    for index, stage in enumerate(section.data.get("stages", ())):
        openings = stage if isinstance(stage, list) else [{"flows": stage}]
        outcomes += [outcome(opening, ("stages", index), stage=index + 1) for opening in openings]
    return outcomes


def _from_file(section: Section, plants: list[str]) -> list[Outcome]:
    sheet = read_csv(section.file("file"), header="probability")
    columns = _columns(sheet, plants)
    given = [index for index, plant in enumerate(plants) if (False, plant) in columns]
    numbers = sheet.numbers([columns[True, "probability"], *(columns[False, plants[index]] for index in given)])
    flows = np.zeros((len(sheet.rows), len(plants)))
    flows[:, given] = numbers[:, 1:]
    stages = sheet.numbers([columns[True, "stage"]])[:, 0] if (True, "stage") in columns else None

    def error(line: int, cause: str) -> None:
        section.error(f"{sheet.file}:{line}: {cause}", "file")

    outcomes = []
    for index, (row, line) in enumerate(zip(sheet.rows, sheet.lines, strict=True)):
        outcome = Outcome(float(numbers[index, 0]), flows[index], partial(error, line))
        if stages is None:
            outcome.id, outcome.parent = row[columns[True, "node"]], row[columns[True, "parent"]] or None
        else:
            outcome.stage = int(stages[index]) if stages[index].is_integer() else 0
        if not 0 <= outcome.probability <= 1:
            outcome.error(f"probability must be from 0 to 1, found {outcome.probability:g}")
        if np.abs(outcome.flows).max(initial=0) > LARGEST_FLOW:
            outcome.error(f"a flow is larger than {LARGEST_FLOW:g} m³/s")
        outcomes.append(outcome)
    return outcomes


def _columns(sheet: Spreadsheet, plants: list[str]) -> dict[tuple[bool, str], int]:
    """The position of each column, keyed by whether it is one of the leading ones and by its name."""
    folded = [" ".join(name.casefold().split()) for name in sheet.header]
    leading = ["node", "parent", "probability"] if {"node", "parent"} <= set(folded) else ["stage", "probability"]
    if leading[0] not in folded:
        cause = "the header must start with stage,probability or with node,parent,probability"
        raise InputError.at(sheet.file, sheet.header_line, "", cause)
    by_folded = {" ".join(plant.casefold().split()): plant for plant in plants}
    columns: dict[tuple[bool, str], int] = {}
    problems = []
    for index, (name, plain) in enumerate(zip(sheet.header, folded, strict=True)):
        plant = name if name in plants else by_folded.get(plain)
        if plain in leading and (True, plain) not in columns:
            columns[True, plain] = index
        elif plant and (False, plant) not in columns:
            columns[False, plant] = index
        else:
            near = "".join(f"; did you mean '{by_folded[match]}'?" for match in get_close_matches(plain, by_folded, 1))
            cause = "repeated column" if plant or plain in leading else f"'{name}' is not in hydros{near}"
            problems.append(Problem(sheet.file, sheet.header_line, name, cause))
    if problems:
        raise InputError(problems)
    return columns
