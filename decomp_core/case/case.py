"""A validated case."""

from __future__ import annotations

import datetime as dt
import hashlib
import json
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..extensions import Plugin, core_schema, find_plugins
from . import limits
from .document import KeyPath, Mark, MarkedDict, marked_copy, plain_copy, problem_at
from .horizon import SINGLE_BLOCK, Horizon
from .problems import InputError, PluginError, Problem, suggest
from .scenarios import Scenarios
from .section import Section
from .source import Source
from .validation import Validator

CASE_FORMAT = 1


class Case:
    """A study that has passed validation. It never changes; `changed` makes another."""

    def __init__(self, data: Mapping[str, Any], *, folder: str | Path = ".", plugins: Iterable[Any] = ()) -> None:
        """Build a case from the mappings and lists of a YAML file. Files that it names are found from `folder`."""
        self._validate(Source(marked_copy(data), Mark("case", None), Path(folder), find_plugins(plugins)))

    @classmethod
    def _of(cls, source: Source) -> Case:
        case = cls.__new__(cls)
        case._validate(source)
        return case

    def changed(
        self, set: Mapping[str, Any] | None = None, *, disable: Iterable[str] = (), study: str | None = None
    ) -> Case:
        """This case with a study applied, then dotted keys set and plugins disabled."""
        return Case._of(self._source.changed(set, disable, study))

    @property
    def name(self) -> str:
        return str(self._document.get("name") or Path(self._source.origin.file).stem)

    @property
    def data(self) -> dict[str, Any]:
        """A copy of the case as written, overrides included."""
        data: dict[str, Any] = plain_copy(self._source.document)
        return data

    @property
    def hours(self) -> list[float]:
        """The length of each stage."""
        return [float(hours) for hours in self._document["stages"]]

    @property
    def blocks(self) -> list[str]:
        """The names of the load blocks."""
        return list(self._horizon.blocks)

    @property
    def start(self) -> dt.date | None:
        return self._document.get("start")

    @property
    def studies(self) -> list[str]:
        return list(self._document.get("studies", ()))

    @property
    def warnings(self) -> list[str]:
        return list(dict.fromkeys([*self._source.warnings, *map(str, self._warnings)]))

    def section(self, name: str) -> Section:
        """A plugin's section over all stages. It is empty if the case leaves it out or disables it."""
        return self._section(name, None)

    def outcomes(self, names: Sequence[str]) -> list[NDArray[np.float64]]:
        """For each stage, the uncertain data (inflows) of those names, as outcomes × names."""
        position = {name: index for index, name in enumerate(self._scenarios.names)}
        return [stage.values[:, [position[name] for name in names]] for stage in self._scenarios._stages]

    def _section(self, name: str, stage: int | None) -> Section:
        plugin = self._source.plugins.get(name)
        return Section(self, (name,), self._document.get(name), (plugin.schema if plugin else None) or {}, stage)

    def _unamended(self) -> MarkedDict:
        """The validated document as it was before plugins amended it. Of disabled sections only the blocks matter."""
        document: MarkedDict = marked_copy(self._document)
        for (*path, key), written in self._amended.items():
            entity: Any = document
            for step in path:
                entity = entity[step]
            entity.update(written) if written else entity.pop(key)
        for name in self._source.disabled:
            if "load_blocks" in self._source.plugins[name].hooks and name in self._source.document:
                document[name] = self._source.document[name]
        return document

    def _error(self, path: KeyPath, cause: str | Problem) -> None:
        self._errors.append(
            cause if isinstance(cause, Problem) else problem_at(self._document, path, self._source.origin, cause)
        )
        if len(self._errors) >= limits.MAX_PROBLEMS:
            self._raise_errors()

    def _reserve(self, path: KeyPath, numbers: int) -> None:
        self._numbers_held += numbers
        if self._numbers_held > limits.MAX_SERIES_NUMBERS:
            cause = f"by stage and block, the series hold more than the limit of {limits.MAX_SERIES_NUMBERS:,} numbers"
            self._error(path, f"{cause}; {limits.MAKE_SMALLER}")
            self._raise_errors()

    def _warn(self, path: KeyPath, cause: str) -> None:
        self._warnings.append(problem_at(self._document, path, self._source.origin, cause))

    def _file_named_at(self, path: KeyPath, name: str) -> Path:
        return self._source.file_named_at(path, name)

    def _raise_errors(self) -> None:
        if self._errors:
            raise InputError(sorted(self._errors, key=lambda problem: (problem.file, problem.line or 0)))

    @cached_property
    def _digest(self) -> str:
        """A hash of all that decides the optimum: comments, layout, options and file names do not count."""
        content = {k: v for k, v in self._document.items() if k not in ("name", "solver", "studies", "disable")}
        content.pop(self._scenarios.variable.partition(".")[0], None)
        digest = hashlib.sha256(json.dumps([content, self._horizon.blocks], default=str, sort_keys=True).encode())
        for stage in self._scenarios._stages:
            for array in (stage.probabilities, stage.values, stage.parents):
                digest.update(b"" if array is None else array.tobytes())
        return digest.hexdigest()

    def _validate(self, source: Source) -> None:
        self._source = source = source.with_files_included()
        self._document: MarkedDict = marked_copy(source.document)
        self._errors: list[Problem] = list(source.problems)
        self._warnings: list[Problem] = []
        self._amended: dict[KeyPath, Any] = {}  # what plugins have replaced, as it was written
        self._arrays: dict[tuple[KeyPath, str | None], NDArray[np.float64]] = {}
        self._numbers_held = 0
        validator = Validator(self._document, source.disabled, self._error, self._warn)
        self._check_top_level(validator)
        self._plugins: list[Plugin] = []  # those that this case uses and whose sections are valid
        blocks = self._read_blocks(validator)
        for name, plugin in source.plugins.items():
            if name in source.disabled:
                self._document.pop(name, None)
            if plugin.schema is not None and (name in self._document or plugin.is_base):
                before = len(self._errors)
                if name in self._document and "load_blocks" not in plugin.hooks:
                    validator.section(name, plugin.schema)
                self._plugins += [plugin] * (len(self._errors) == before)
        if blocks is None:
            self._raise_errors()
        self._check_size()
        validator.check_thousands()
        self._run_checks()
        self._raise_errors()

    def _check_top_level(self, validator: Validator) -> None:
        document, schema = self._document, self._source.schema
        if type(version := document.get("format")) in (int, float) and document["format"] > CASE_FORMAT:
            self._errors.clear()
            self._error(("format",), f"format {version} is newer than this program's, {CASE_FORMAT}; upgrade decomp")
            self._raise_errors()
        for key in schema["required"]:
            if key not in document:
                self._error((), f"the key '{key}' is missing")
        for key in document:
            before = len(self._errors)
            if key in core_schema()["properties"]:
                validator.section(key, schema["properties"][key])
            elif key not in schema["properties"]:
                hint = suggest(key, schema["properties"]) or "; if a plugin reads it, install it or pass --plugin"
                self._error((key,), f"unknown section{hint}")
            if key == "stages" and len(self._errors) == before and self._has_valid_horizon():
                validator.stages = len(document[key])
        known = self._source.plugins
        for index, name in enumerate(self._source.disabled):
            if name not in known:
                self._error(("disable", index), f"no plugin is named '{name}'{suggest(name, known)}")

    def _check_size(self) -> None:
        sections = [self._document.get(plugin.name) for plugin in self._plugins]
        entities = sum(len(section) for section in sections if isinstance(section, dict | list))
        stages, blocks = self._horizon.written_hours.shape
        if stages * blocks * entities > limits.MAX_ENTITY_BLOCKS:
            size = f"{stages:,} stages × {blocks:,} blocks × {entities:,} entities"
            cause = f"{size} is more than the limit of {limits.MAX_ENTITY_BLOCKS:,}"
            self._error(("stages",), f"{cause}; {limits.MAKE_SMALLER}")
            self._raise_errors()

    def _has_valid_horizon(self) -> bool:
        hours, before = self.hours, len(self._errors)
        if not hours:
            self._error(("stages",), "give the hours of at least one stage")
        elif len(hours) > limits.MAX_STAGES:
            self._error(
                ("stages",), f"{len(hours):,} stages, and the limit is {limits.MAX_STAGES:,}; use longer stages"
            )
        elif sum(hours) > limits.MAX_HOURS:
            self._error(
                ("stages",), f"they last more than the limit of {limits.MAX_HOURS:,} hours; give each one's hours"
            )
        return len(self._errors) == before

    def _read_blocks(self, validator: Validator) -> list[dict[str, float]] | None:
        """Set the horizon. A disabled plugin still gives its blocks, by whose hours values are then averaged."""
        before, averaged = len(self._errors), False
        blocks: list[dict[str, float]] | None = None
        for name, plugin in self._source.plugins.items():
            if "load_blocks" in plugin.hooks and name in self._document and plugin.schema is not None:
                if blocks is not None:
                    raise PluginError(f"plugin '{name}' defines load blocks, and so does another")
                validator.section(name, plugin.schema)
                if validator.stages is not None and len(self._errors) == before:
                    blocks = plugin.call("load_blocks", section=self.section(name))
                    averaged = name in self._source.disabled
        if validator.stages is None or len(self._errors) > before:
            return None
        blocks = blocks or [{SINGLE_BLOCK: hours} for hours in self.hours]
        if len(blocks[0]) > limits.MAX_BLOCKS:
            self._error(
                ("load_blocks",), f"{len(blocks[0]):,} blocks, and the limit is {limits.MAX_BLOCKS:,}; merge some"
            )
            return None
        validator.blocks = names = list(blocks[0])
        hours = np.array([[stage[name] for name in names] for stage in blocks], dtype=float)
        rate = self._document.get("discount_rate", 0)
        if type(rate) in (int, float) and 1 <= rate <= 10:
            self._warn(("discount_rate",), f"this is {rate:.0%} a year; write {rate / 100:g} for {rate:g} %")
        self._horizon = Horizon(np.array(self.hours), rate, self.start, tuple(names), hours, averaged)
        return blocks

    def _run_checks(self) -> None:
        found = []
        for hook in ("amend", "check", "scenarios"):
            for plugin in self._plugins:
                try:
                    answer = plugin.call(hook, section=self.section(plugin.name))
                except InputError as error:
                    self._errors += [self._source.pointing_here((plugin.name, "file"), p) for p in error.problems]
                except PluginError:
                    if not self._errors:  # else it has tripped over a mistake that is already reported
                        raise
                else:
                    found += [answer] if hook == "scenarios" and answer is not None else []
        if len(found) > 1:
            raise PluginError(f"scenarios are given twice: {' and '.join(answer.variable for answer in found)}")
        self._scenarios: Scenarios = found[0] if found else Scenarios("", [], "")
        while len(self._scenarios._stages) < len(self.hours):
            self._scenarios.add_openings([1], np.zeros(len(self._scenarios.names)))
