"""DECOMP's own results (dec_oper_*.csv, relato) as tables with this program's columns."""

from __future__ import annotations

import re
from typing import Any

from .files.folder import Folder
from .files.report import Report
from .sections.energy import reservoir_name

Rows = list[dict[str, Any]]

# File, table, the entity's column and where its name comes from, and the values.
_TABLES = (
    ("sist", "subsystems", "subsystem", ["Nome Sist"], {"marginal_cost": "CMO", "deficit": "Deficit"}),
    ("usih", "hydros", "hydro", ["NomeUsih"], {"generation": "Ghid"}),
    ("usih", "reservoirs", "hydro", ["NomeUsih"], {"useful_volume": "VutilFim"}),
    ("usit", "thermals", "thermal", ["Nome Usit"], {"generation": "Gter", "cost": "Cgter"}),
    ("interc", "interchanges", "interchange", ["Sist Origem", "Sist Destino"], {"flow": "Int.Origem"}),
    ("sist", "energy", "reservoir", ["Nome Sist"], {"stored_energy": "EarmFim"}),
    ("ree", "energy", "reservoir", ["REE"], {"stored_energy": "EarmFim"}),
)
_NODE = re.compile(r"ESTAGIO\s+([0-9]+) /\s+CENARIO\s+([0-9]+) - PROB ACUMUL: ([01]\.[0-9]+)")
_COST = re.compile(r"Custo total de operacao no estagio:\s+(-?[0-9]+\.[0-9]+) \(1000 \$\)\s*$")


def read_tables(folder: Folder) -> dict[str, Rows] | None:
    files = {key: file for key, *_ in _TABLES if (file := folder.find(f"dec_oper_{key}.csv"))}
    if not files:
        return None
    reports = {key: Report(file) for key, file in files.items()}
    tables: dict[str, Rows] = {}
    for key, table, entity, names, values in _TABLES:
        if key in reports:
            tables.setdefault(table, []).extend(_rows(reports[key], entity, names, values))
    return tables | {"nodes": _nodes(folder, tables)}


def _rows(report: Report, entity: str, names: list[str], values: dict[str, str]) -> Rows:
    has_blocks, rows = "ipat" in report.columns, []
    for line, cells in report.rows("IPER", "ICEN", "IPAT" if has_blocks else "IPER", *names, *values.values()):
        stage, scenario, block = cells[:3]
        if has_blocks and block != "-":  # the row with a dash is for the whole stage
            continue
        if not 1 <= report.number(stage, line, "IPER") <= 999:
            raise report.file.error(f"{stage} is not a stage", "IPER", line)
        name = "-".join(cells[3 : 3 + len(names)])
        row: dict[str, Any] = {"node": f"{stage}.{scenario}", "stage": int(float(stage))}
        row[entity] = reservoir_name(int(report.number(name, line, "REE"))) if names == ["REE"] else name
        for (column, source), text in zip(values.items(), cells[3 + len(names) :], strict=True):
            row[column] = 0.0 if text == "-" else report.number(text, line, source)
        rows.append(row)
    if not rows:
        raise report.file.error("has no rows for a whole stage; it may be cut short")
    return rows


def _nodes(folder: Folder, tables: dict[str, Rows]) -> Rows:
    """From the relato files. Without them, scenarios weigh the same and a stage costs what its thermals do."""
    stages = {row["node"]: row["stage"] for rows in tables.values() for row in rows}
    nodes = {node: {"node": node, "stage": stage, "probability": 1.0} for node, stage in stages.items()}
    for row in tables.get("thermals", ()):
        nodes[row["node"]]["cost"] = nodes[row["node"]].get("cost", 0) + 1000 * row["cost"]
    for name in folder.names():
        if re.fullmatch(r"relato2?\.(?!bkp)\w+", name, re.IGNORECASE):
            node: dict[str, Any] = {}
            for line in folder.need(name).lines():
                if found := _NODE.search(line):
                    node = nodes.get(f"{found[1]}.{found[2]}", {})
                    node["probability"] = float(found[3])
                elif found := _COST.search(line):
                    node["cost"] = 1000 * float(found[1])
    return list(nodes.values())
