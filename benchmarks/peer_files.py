"""Writes the JSON and Parquet files of the peer's case folder, or refuses to."""

import json
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

Section = dict[str, Any]
Row = tuple[float | None, ...]


def refuse_unless(condition: bool, reason: str) -> None:
    if not condition:
        sys.exit(f"the peer cannot be given the same problem: {reason}")


def write_json(path: Path, document: Section) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps(document), encoding="utf-8")


def write_table(path: Path, header: str, rows: Sequence[Row]) -> None:
    """`header` names the columns, separated by spaces. With no rows there is no file."""
    if rows:
        path.parent.mkdir(parents=True, exist_ok=True)
        columns = zip(header.split(), zip(*rows, strict=True), strict=True)
        pq.write_table(pa.table({name: pa.array(values, _column_type(name)) for name, values in columns}), path)


def _column_type(name: str) -> Any:
    if name in ("opening_index", "entity_index"):
        return pa.uint32()
    return pa.int32() if name.endswith(("_id", "_index")) else pa.float64()
