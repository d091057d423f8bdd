"""Dotted keys that replace parts of a document, for `--set` and studies."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from .document import Key, Mark, MarkedDict, MarkedList, marked_copy
from .problems import InputError, Problem
from .schema import Schema, child_of, is_series
from .yaml_file import parse_yaml


def parse_assignments(assignments: Iterable[str]) -> MarkedDict:
    """KEY=VALUE texts as a mapping, each value read as YAML."""
    changes = MarkedDict()
    for assignment in assignments:
        key, equals, text = (part.strip() for part in assignment.partition("="))
        if not (key and equals and text):
            raise InputError.at("--set", None, assignment, "write KEY=VALUE, as in subsystems.SE.demand=950")
        problems: list[Problem] = []
        changes[key] = parse_yaml(text, "--set", problems)
        changes.marks[key] = Mark("--set", None, text)
        if problems:
            raise InputError(problems)
    return changes


def override(document: MarkedDict, schema: Schema, dotted: str, value: Any, mark: Mark) -> None:
    """Set one entry. Names may hold dots; list entries, and the stages of a series, count from 1."""
    parent: Any = document
    rest = dotted
    while True:
        key, rest = _next_key(parent, rest, mark, dotted)
        if not rest:
            parent[key], parent.marks[key] = marked_copy(value), mark
            return
        schema = schema if is_series(schema) else child_of(schema, key)
        child = parent[key] if isinstance(parent, list) else parent.get(key)
        if is_series(schema) and rest.split(".")[0].isdecimal() and not isinstance(child, list):
            stages = document.get("stages")
            child = MarkedList(map(marked_copy, [child] * (len(stages) if isinstance(stages, list) else 0)))
        elif child is None:
            child, parent.marks[key] = MarkedDict(), mark
        elif not isinstance(child, dict | list):
            raise InputError.at(mark.file, mark.line, dotted, f"'{key}' is a single value, with no '{rest}' in it")
        parent[key] = parent = child


def _next_key(parent: Any, rest: str, mark: Mark, dotted: str) -> tuple[Key, str]:
    head, _, tail = rest.partition(".")
    if isinstance(parent, list):
        if not (head.isdecimal() and len(head) < 9 and 1 <= int(head) <= len(parent)):
            raise InputError.at(mark.file, mark.line, dotted, f"'{head}' is not a position from 1 to {len(parent)}")
        return int(head) - 1, tail
    key = max((key for key in parent if rest == key or rest.startswith(f"{key}.")), key=len, default=head)
    return key, rest[len(key) + 1 :]
