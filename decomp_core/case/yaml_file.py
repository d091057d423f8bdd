"""YAML in and out. Built from parser events, to keep lines, bound the work and avoid YAML 1.1's traps."""

from __future__ import annotations

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from .document import Mark, MarkedDict, MarkedList, plain_copy
from .problems import InputError, Problem
from .text import read_text

MAX_DEPTH = 32
MAX_VALUES = 2_000_000  # keys and values, with aliases expanded

_Loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_NUMBER = re.compile(r"[-+]?(?:[0-9]+(?:_[0-9]{3})*(\.[0-9]*)?|(\.[0-9]+))([eE][-+]?[0-9]+)?")
_WORDS: dict[str, Any] = {
    **dict.fromkeys(("", "~", "null", "Null", "NULL")),
    **dict.fromkeys(("true", "True", "TRUE"), True),
    **dict.fromkeys(("false", "False", "FALSE"), False),
}
_TAGS = {f"tag:yaml.org,2002:{name}" for name in ("str", "int", "float", "bool", "null", "map", "seq")} | {"!", None}


def read_yaml(path: Path, problems: list[Problem]) -> Any:
    """The file's content. Mistakes that do not stop the reading, such as a repeated key, go to `problems`."""
    return parse_yaml(read_text(path), str(path), problems)


def parse_yaml(text: str, file: str, problems: list[Problem]) -> Any:
    try:
        return _Builder(file, problems).build(text)
    except yaml.MarkedYAMLError as error:
        lines = text.split("\n")
        line = min(error.problem_mark.line if error.problem_mark else 0, len(lines) - 1)
        cause = f"not valid YAML: {error.problem}"
        if error.context and error.context_mark and error.context_mark.line != line:
            cause += f", {error.context} that starts on line {error.context_mark.line + 1}"
        if re.match(r" *\t", lines[line]):
            cause = "YAML does not allow tabs in indentation; use spaces"
        raise InputError.at(file, line + 1, "", cause) from None
    except (yaml.YAMLError, UnicodeError):
        found = re.search(r"[\x00-\x08\x0b-\x1f\x7f-\x84\x86-\x9f\ud800-\udfff\ufffe\uffff]", text)
        line = text.count("\n", 0, found.start() if found else 0)
        raise InputError.at(file, line + 1, "", "not valid YAML: it holds a control character") from None


def dump_yaml(data: Any) -> str:
    """Text that `parse_yaml` reads back as the same data."""
    plain = plain_copy(data)
    return yaml.dump(plain, Dumper=_Dumper, sort_keys=False, default_flow_style=None, allow_unicode=True, width=120)


class _Dumper(getattr(yaml, "CSafeDumper", yaml.SafeDumper)):  # type: ignore[misc]
    def ignore_aliases(self, data: Any) -> bool:
        return True

    def represent_text(self, text: str) -> Any:
        return self.represent_scalar("tag:yaml.org,2002:str", text, style="|" if "\n" in text else None)


_Dumper.add_representer(str, _Dumper.represent_text)
# Text such as 6e3 or 0800 is a number to our reader, so it needs quotes.
_Dumper.add_implicit_resolver("tag:yaml.org,2002:float", re.compile(f"^(?:{_NUMBER.pattern})$"), list("-+.0123456789"))


def _scalar(text: str) -> Any:
    if number := _NUMBER.fullmatch(text):
        return float(text) if number.lastindex or len(text) > 18 else int(text)
    return _WORDS.get(text, text)


@dataclass
class _Open:
    """A mapping or list that has started and not ended."""

    value: MarkedDict | MarkedList
    start: Any
    count_before: int
    key: Any = None  # the event of the key that waits for its value
    height: int = 1


class _Builder:
    def __init__(self, file: str, problems: list[Problem]) -> None:
        self.file, self.problems = file, problems
        self.root = MarkedList()
        self.stack = [_Open(self.root, None, 0)]
        self.anchors: dict[str, tuple[Any, int, int]] = {}  # value, size, height
        self.count = 0

    def build(self, text: str) -> Any:
        for event in yaml.parse(text, Loader=_Loader):
            self.count += 1
            if self.count > MAX_VALUES:
                cause = f"more than {MAX_VALUES:,} values, with aliases expanded; give inflows in a CSV file"
                raise self.fatal(event, cause)
            if isinstance(event, yaml.ScalarEvent):
                self.scalar(event)
            elif isinstance(event, yaml.CollectionStartEvent):
                self.start(event)
            elif isinstance(event, yaml.CollectionEndEvent):
                self.end()
            elif isinstance(event, yaml.AliasEvent):
                self.alias(event)
        documents = [k for k, document in enumerate(self.root) if document is not None]
        if len(documents) > 1:
            raise InputError.at(self.file, self.root.marks[documents[1]].line, "", "a second document; remove the ---")
        return self.root[documents[0]] if documents else None

    def fatal(self, event: Any, cause: str) -> InputError:
        return InputError([*self.problems, self.problem(event, cause)])

    def problem(self, event: Any, cause: str) -> Problem:
        key = ".".join(level.key.value for level in self.stack if level.key)
        return Problem(self.file, event.start_mark.line + 1, key, cause)

    def scalar(self, event: Any) -> None:
        if event.tag not in _TAGS:
            raise self.fatal(event, f"the YAML tag {event.tag} is not supported")
        top = self.stack[-1]
        is_text = event.style or event.tag == "tag:yaml.org,2002:str"
        if top.key is None and type(top.value) is MarkedDict:
            top.key, value = event, event.value
        else:
            value = event.value if is_text else _scalar(event.value)
            self.put(value, event, event.value)
        if event.anchor:
            self.anchors[event.anchor] = (value, 1, 0)

    def start(self, event: Any) -> None:
        if event.tag not in _TAGS:
            raise self.fatal(event, f"the YAML tag {event.tag} is not supported")
        self.check_place(event, 1)
        value = MarkedDict() if isinstance(event, yaml.MappingStartEvent) else MarkedList()
        self.stack.append(_Open(value, event, self.count))

    def end(self) -> None:
        done = self.stack.pop()
        if isinstance(done.value, MarkedDict) and "<<" in done.value:
            self.merge(done.value, done.start)
        if done.start.anchor:
            self.anchors[done.start.anchor] = (done.value, self.count - done.count_before, done.height)
        self.stack[-1].height = max(self.stack[-1].height, done.height + 1)
        self.put(done.value, done.start, None)

    def alias(self, event: Any) -> None:
        if event.anchor not in self.anchors:
            raise self.fatal(event, f"the alias *{event.anchor} has no finished anchor before it")
        value, size, height = self.anchors[event.anchor]
        self.check_place(event, height)
        self.count += size
        self.stack[-1].height = max(self.stack[-1].height, height + 1)
        self.put(value, event, None)

    def check_place(self, event: Any, height: int) -> None:
        if self.stack[-1].key is None and type(self.stack[-1].value) is MarkedDict:
            raise self.fatal(event, "a key must be a plain name")
        if len(self.stack) + height > MAX_DEPTH + 1:
            raise self.fatal(event, f"nested more than {MAX_DEPTH} levels deep; no case needs that, so flatten it")

    def merge(self, mapping: MarkedDict, event: Any) -> None:
        sources = mapping.pop("<<")
        for source in sources if isinstance(sources, list) else [sources]:
            if not isinstance(source, MarkedDict):
                raise self.fatal(event, "<< merges only mappings")
            for key in source:
                if key not in mapping:
                    mapping[key], mapping.marks[key] = source[key], source.marks[key]

    def put(self, value: Any, event: Any, text: str | None) -> None:
        top = self.stack[-1]
        if isinstance(top.value, MarkedList):
            top.value.marks[len(top.value)] = Mark(self.file, event.start_mark.line + 1, text)
            top.value.append(value)
            return
        key = top.key.value.strip()
        if text == "" and top.start.flow_style and top.value and re.fullmatch("[0-9]+", key):
            whole = top.value.marks[next(reversed(top.value))].text
            cause = f"'{whole},{key}' looks like a decimal comma; in YAML write {whole}.{key}"
            self.problems.append(self.problem(top.key, cause))
        elif key in top.value:
            cause = f"repeated key; it is already on line {top.value.marks[key].line}"
            self.problems.append(self.problem(top.key, cause))
        else:
            top.value[key], top.value.marks[key] = value, Mark(self.file, top.key.start_mark.line + 1, text)
        top.key = None
