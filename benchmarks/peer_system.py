"""Exports a case's plants, network and load to the peer's files.

Hydro and interchange data must be plain numbers; the peer refuses series there.
"""

from pathlib import Path
from typing import Any

from peer_files import Row, Section, refuse_unless, write_json, write_table

HM3_PER_M3S_HOUR = 0.0036
SLACK_COST = 1e5  # our model lacks the peer's slacks, so they are priced high enough never to be used
HYDRO_SLACKS = (
    "evaporation_violation",
    "filling_target_violation",
    "fpha_violation",
    "generation_violation_below",
    "outflow_violation_above",
    "outflow_violation_below",
    "storage_violation_below",
    "turbined_violation_below",
    "water_withdrawal_violation",
    "inflow_nonnegativity",
)
PLANE_TERMS = ("constant", "mean_volume", "turbined", "spilled")  # in the order of the peer's gammas


def export_system(case: Section, block_hours: list[dict[str, float]], start_date: str, folder: Path) -> None:
    _export_buses(case, block_hours, start_date, folder)
    _export_load(case, block_hours, folder)
    _export_lines(case, start_date, folder)
    _export_thermals(case, start_date, folder)
    _export_hydros(case, start_date, folder)
    _export_production(case, folder)
    _export_penalties(folder)


def _value_at(series: Any, stage: int, block: str | None = None) -> Any:
    value = series[stage] if isinstance(series, list) else series
    return value[block] if isinstance(value, dict) else value


def _ids(entities: Section) -> dict[str, int]:
    return {name: position for position, name in enumerate(entities)}


def _entity(entity_id: int, name: str, start_date: str) -> Section:
    return {"id": entity_id, "name": name, "operational_start_date": start_date}


def _export_buses(case: Section, block_hours: list[dict[str, float]], start_date: str, folder: Path) -> None:
    buses = []
    depths: list[Row] = []
    for bus_id, (name, subsystem) in enumerate(case["subsystems"].items()):
        tiers, demand = subsystem.get("deficit") or [{"depth": 1, "cost": SLACK_COST}], subsystem.get("demand", 0)
        refuse_unless(sum(tier["depth"] for tier in tiers) > 1 - 1e-9, "deficit tiers that do not cover all demand")
        # The peer's last tier is unbounded; the others get their depth in MW for every block.
        segments = [{"depth_mw": None if tier is tiers[-1] else 1, "cost": tier["cost"]} for tier in tiers]
        buses.append({**_entity(bus_id, name, start_date), "deficit_segments": segments})
        if len(tiers) == 1:
            continue
        for stage, blocks in enumerate(block_hours):
            for block_id, block in enumerate(blocks):
                for segment, tier in enumerate(tiers):
                    depth_mw = None if tier is tiers[-1] else tier["depth"] * _value_at(demand, stage, block)
                    depths.append((bus_id, stage, block_id, segment, depth_mw))
    write_json(folder / "system/buses.json", {"buses": buses})
    header = "bus_id stage_id block_id segment_index depth_mw"
    write_table(folder / "constraints/penalty_overrides_bus_deficit.parquet", header, depths)


def _export_load(case: Section, block_hours: list[dict[str, float]], folder: Path) -> None:
    """The peer states load as a stage's mean and a factor for each block."""
    means, factors = [], []
    for bus_id, subsystem in enumerate(case["subsystems"].values()):
        for stage, blocks in enumerate(block_hours):
            demand = {block: _value_at(subsystem.get("demand", 0), stage, block) for block in blocks}
            mean = sum(hours * demand[block] for block, hours in blocks.items()) / sum(blocks.values())
            means.append((bus_id, stage, mean, 0))
            if mean:
                by_block = [{"block_id": k, "factor": mw / mean} for k, mw in enumerate(demand.values())]
                factors.append({"bus_id": bus_id, "stage_id": stage, "block_factors": by_block})
    write_json(folder / "scenarios/load_factors.json", {"load_factors": factors})
    write_table(folder / "scenarios/load_seasonal_stats.parquet", "bus_id stage_id mean_mw std_mw", means)


def _export_lines(case: Section, start_date: str, folder: Path) -> None:
    """Two opposite interchanges of one cost make one line."""
    bus_ids = _ids(case["subsystems"])
    lines: dict[tuple[int, int, float], Section] = {}
    for name, interchange in case.get("interchanges", {}).items():
        source, target, cost = bus_ids[interchange["from"]], bus_ids[interchange["to"]], interchange.get("cost", 0)
        opposite = lines.get((target, source, cost))
        if opposite and not opposite["capacity"]["reverse_mw"]:
            opposite["capacity"]["reverse_mw"] = interchange["max"]
            continue
        refuse_unless((source, target, cost) not in lines, "parallel interchanges")
        lines[source, target, cost] = {
            **_entity(len(lines), name, start_date),
            "source_bus_id": source,
            "target_bus_id": target,
            "exchange_cost": cost,
            "capacity": {"direct_mw": interchange["max"], "reverse_mw": 0},
        }
    write_json(folder / "system/lines.json", {"lines": list(lines.values())})


def _export_thermals(case: Section, start_date: str, folder: Path) -> None:
    bus_ids = _ids(case["subsystems"])
    thermals = []
    stage_costs: list[Row] = []
    for thermal_id, (name, thermal) in enumerate(case.get("thermals", {}).items()):
        thermals.append(
            {
                **_entity(thermal_id, name, start_date),
                "bus_id": bus_ids[thermal["subsystem"]],
                "cost_per_mwh": _value_at(thermal["cost"], 0),
                "generation": {"min_mw": thermal.get("min", 0), "max_mw": thermal["max"]},
            }
        )
        if isinstance(thermal["cost"], list):
            stage_costs += [(thermal_id, stage, cost) for stage, cost in enumerate(thermal["cost"])]
    write_json(folder / "system/thermals.json", {"thermals": thermals})
    write_table(folder / "constraints/thermal_bounds.parquet", "thermal_id stage_id cost_per_mwh", stage_costs)


def _planes(case: Section, hydro_name: str) -> list[Section]:
    return case.get("fpe", {}).get(hydro_name, {}).get("planes") or []


def _production_model(case: Section, hydro_name: str) -> Section:
    if _planes(case, hydro_name):
        return {"model": "fpha", "fpha_config": {"source": "precomputed"}}
    return {"model": "constant_productivity", "productivity_mw_per_m3s": case["hydros"][hydro_name]["productivity"]}


def _export_hydros(case: Section, start_date: str, folder: Path) -> None:
    bus_ids, hydro_ids = _ids(case["subsystems"]), _ids(case["hydros"])
    hydros, initial_storage = [], []
    for hydro_id, (name, hydro) in enumerate(case["hydros"].items()):
        min_volume = hydro.get("min_volume", 0)
        limits = {
            "min_turbined_m3s": 0,
            "max_turbined_m3s": hydro["max_turbined"],
            "min_generation_mw": 0,
            "max_generation_mw": hydro.get("max_generation", 10 * hydro["productivity"] * hydro["max_turbined"]),
        }
        hydros.append(
            {
                **_entity(hydro_id, name, start_date),
                "downstream_id": hydro_ids.get(hydro.get("downstream")),
                "outflow": {"min_outflow_m3s": 0},
                "reservoir": {"min_storage_hm3": min_volume, "max_storage_hm3": hydro.get("max_volume", min_volume)},
                "generation": {"model": _production_model(case, name)["model"], **limits},
                "penalties": {"spillage_cost": HM3_PER_M3S_HOUR * hydro.get("spill_cost", 0)},
                "unit_groups": [{"id": 0, "name": name, "bus_id": bus_ids[hydro["subsystem"]], **limits}],
            }
        )
        initial_storage.append({"hydro_id": hydro_id, "storage_hm3": hydro.get("initial_volume", min_volume)})
    write_json(folder / "system/hydros.json", {"hydros": hydros})
    write_json(folder / "boundary_conditions.json", {"hydros": initial_storage})


def _export_production(case: Section, folder: Path) -> None:
    hydro_ids = _ids(case["hydros"])
    models, planes = [], []
    for name, hydro_id in hydro_ids.items():
        every_stage = {"start_stage_id": 0, "end_stage_id": None, **_production_model(case, name)}
        models.append({"hydro_id": hydro_id, "selection_mode": "stage_ranges", "stage_ranges": [every_stage]})
        for plane_id, plane in enumerate(_planes(case, name)):
            planes.append((hydro_id, plane_id, *(plane.get(term, 0) for term in PLANE_TERMS)))
    write_json(folder / "system/hydro_production_models.json", {"production_models": models})
    write_table(folder / "system/fpha_hyperplanes.parquet", "hydro_id plane_id gamma_0 gamma_v gamma_q gamma_s", planes)
    write_table(
        folder / "system/hydro_energy_productivity.parquet",  # required with planes, but used only in reports
        "hydro_id stage_id equivalent_productivity_mw_per_m3s reference_outflow_m3s "
        "specific_productivity_mw_per_m3s_per_m integrated_equivalent_productivity_mw_per_m3s",
        [
            (hydro_ids[name], None, case["hydros"][name]["productivity"], None, None, None)
            for name in case.get("fpe", {})
        ],
    )


def _export_penalties(folder: Path) -> None:
    slack_costs = {f"{slack}_cost": SLACK_COST for slack in HYDRO_SLACKS}
    penalties = {
        "bus": {"deficit_segments": [{"depth_mw": None, "cost": SLACK_COST}], "excess_cost": SLACK_COST},
        "line": {"exchange_cost": 1},
        "hydro": {"spillage_cost": 1, "turbined_cost": 0, "diversion_cost": 0, **slack_costs},
        "non_controllable_source": {"curtailment_cost": 0},
    }
    write_json(folder / "penalties.json", penalties)
