"""Builders of JSON Schemas for a plugin's section. Each returns a plain dict; extra keywords pass through."""

from __future__ import annotations

import json
from collections.abc import Sequence
from importlib import resources
from typing import Any, Literal

__all__ = ["by_name", "date", "entities", "fields", "from_file", "name", "number", "series"]

_Schema = dict[str, Any]
_COMMON = "common.json#/$defs/"


def series(
    description: str, unit: str, *, by_block: bool = True, limit: Literal["lower", "upper"] | None = None, **extra: Any
) -> _Schema:
    """A number, or one per stage, or (if `by_block`) one per block. Null in a `limit` is no limit."""
    kind = f"{limit + '_' if limit else ''}{'' if by_block else 'stage_'}series"
    return {"$ref": _COMMON + kind, "description": description, "x-unit": unit, **extra}


def number(description: str, unit: str, **extra: Any) -> _Schema:
    return {"type": "number", "description": description, "x-unit": unit, **extra}


def name(description: str, of: str | None = None, **extra: Any) -> _Schema:
    """A name; with `of`, that of an entity in that section."""
    return {"$ref": _COMMON + "name", "description": description, **({"x-name-of": of} if of else {}), **extra}


def date(description: str, **extra: Any) -> _Schema:
    """2024-04-27 or 27/04/2024; the plugin gets a `datetime.date`."""
    return {"$ref": _COMMON + "date", "description": description, **extra}


def fields(description: str, properties: dict[str, _Schema], required: Sequence[str] = (), **extra: Any) -> _Schema:
    """A mapping with these keys and no others."""
    needed = {"required": list(required)} if required else {}
    closed = {"properties": properties, **needed, "additionalProperties": False}
    return {"type": "object", "description": description, **closed, **extra}


def by_name(description: str, value: _Schema, of: str | None = None, **extra: Any) -> _Schema:
    """A mapping from names to values; with `of`, the names are those of entities in that section."""
    known = {"x-keys-of": of} if of else {}
    return {"type": "object", "description": description, **known, "additionalProperties": value, **extra}


def entities(
    description: str, properties: dict[str, _Schema], required: Sequence[str] = (), of: str | None = None, **extra: Any
) -> _Schema:
    """A mapping from names to mappings with these keys: the usual shape of a section."""
    return by_name(description, fields("One entry.", properties, required), of, **extra)


def from_file(package: str, file: str) -> _Schema:
    """A schema kept as a JSON file in an installed package."""
    schema: _Schema = json.loads(resources.files(package).joinpath(file).read_text(encoding="utf-8"))
    return schema
