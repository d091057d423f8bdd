"""A case's data, with series read one number at a time. Stages count from 0 here."""

import csv
import datetime as dt
from math import inf, prod
from pathlib import Path

import yaml

LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
KAPPA = 0.0036
TERM_SECTIONS = {"diverted": "diversions", "pumped": "pumps"}
NOT_AUDITED = ("anticipated_dispatch", "stored_energy_limits", "energy")


class Study:
    def __init__(self, case, disable=()):
        self.folder = Path() if isinstance(case, dict) else Path(case).parent
        data = case if isinstance(case, dict) else yaml.load(Path(case).read_bytes(), LOADER)
        self.disabled = {*disable, *data.get("disable", ())}
        self.data = {key: value for key, value in data.items() if key not in self.disabled}
        self.hours = data["stages"]
        written = data.get("load_blocks", {}).get("hours") or [{"all": hours} for hours in self.hours]
        self._written_blocks = written if isinstance(written, list) else [written] * len(self.hours)
        curves = any("planes" not in plant for plant in self["fpe"].values())
        if curves or any(self[name] for name in NOT_AUDITED) or self["future_cost"].keys() & {"file", "table"}:
            raise NotImplementedError(f"the audit knows no fitted curves, cut files or {', '.join(NOT_AUDITED)}")

    def __getitem__(self, section):
        return self.data.get(section) or {}

    def blocks(self, stage):
        """The hours of each block."""
        return self._written_blocks[stage] if "load_blocks" in self.data else {"all": self.hours[stage]}

    def at(self, series, stage, block=None, null=0.0):
        value = series[stage] if isinstance(series, list) else series
        if isinstance(value, dict) and "load_blocks" in self.data:
            value = value[block]
        elif isinstance(value, dict):
            hours = self._written_blocks[stage]
            value = None if None in value.values() else sum(value[b] * hours[b] for b in hours) / self.hours[stage]
        return null if value is None else float(value)

    def limits(self, entity, stage, block=None, lowest=0.0):
        return self.at(entity.get("min"), stage, block, lowest), self.at(entity.get("max"), stage, block, inf)

    def constraints(self, section):
        """Those that name nothing of a disabled plugin."""
        return {
            name: constraint
            for name, constraint in self[section].items()
            if not any(TERM_SECTIONS.get(key, key) in self.disabled and terms for key, terms in constraint.items())
        }

    def hours_until(self, date):
        return 24 * (dt.date.fromisoformat(str(date)) - dt.date.fromisoformat(str(self.data["start"]))).days

    def hydro(self, name, key, stage, block=None, null=0.0):
        """A hydro's number after the registry changes."""
        series = self["hydros"][name].get(key)
        for change in self["registry_changes"]:
            if "from_stage" in change:
                has_begun = change["from_stage"] <= stage + 1
            else:
                has_begun = self.hours_until(change["from_date"]) <= sum(self.hours[:stage])
            if has_begun and change["hydro"] == name:
                series = change["set"].get(key, series)
        return self.at(series, stage, block, null)

    def volume_limits(self, name, stage):
        lowest = self.hydro(name, "min_volume", stage)
        return lowest, self.hydro(name, "max_volume", stage, null=lowest)

    def first_volume(self, name):
        return self["hydros"][name].get("initial_volume", self.hydro(name, "min_volume", 0))

    def is_filling(self, name, stage):
        return stage < self["dead_volume"].get(name, {}).get("until_stage", 0)

    def inflows(self):
        """Either `tree`, nodes by id, or `stages`, a list of openings for each."""
        given = self["inflows"] or {"stages": [{}] * len(self.hours)}
        if "file" in given:
            given = self._inflows_in(self.folder / given["file"])
        if "tree" in given:
            return {"tree": {str(node["id"]): node for node in given["tree"]}}
        return {"stages": [own if isinstance(own, list) else [{"flows": own}] for own in given["stages"]]}

    def count_paths(self):
        inflows = self.inflows()
        if "stages" in inflows:
            return prod(map(len, inflows["stages"]))
        return len(inflows["tree"].keys() - {str(node.get("parent")) for node in inflows["tree"].values()})

    def _inflows_in(self, path):
        with path.open(encoding="utf-8", newline="") as file:
            rows = list(csv.DictReader(file))
        for row in rows:
            row["flows"] = {name: float(row[name]) for name in self["hydros"] if name in row}
            row["probability"] = float(row["probability"])
        if "node" in rows[0]:
            return {"tree": [row | {"id": row["node"]} for row in rows]}
        return {"stages": [[row for row in rows if int(row["stage"]) == k + 1] for k in range(len(self.hours))]}
