"""Exports a format-1 case as the peer's case folder, and refuses what the peer would read differently."""

import csv
import datetime as dt
import math
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import novomodelo
import yaml
from peer_files import Row, Section, refuse_unless, write_json, write_table
from peer_system import PLANE_TERMS, export_system

MOST_ENUMERATED_PATHS = 2000
EXPORTABLE_KEYS = {
    "case": "format name start discount_rate stages load_blocks subsystems interchanges thermals hydros inflows "
    "fpe future_cost",
    "load_blocks": "hours",
    "future_cost": "cuts",
    "inflows": "stages file",
    "interchanges": "from to max cost",
    "fpe": "planes",
    "hydros": "subsystem downstream min_volume max_volume initial_volume max_turbined max_generation "
    "productivity spill_cost",
    "plane": " ".join(PLANE_TERMS),
    "cut": "constant volume",
}


class Training(NamedTuple):
    gap: float
    iterations: int
    time_limit: float | None
    forward_passes: int | None  # given, it forces sampling even on a small tree


class Opening(NamedTuple):
    probability: float
    flows: dict[str, float]


def export(case_path: Path, folder: Path, training: Training) -> None:
    case = yaml.load(case_path.read_text(encoding="utf-8"), Loader=yaml.CSafeLoader)
    _refuse_unknown_keys(case)
    openings = _read_openings(case, case_path.parent)
    hours = case["stages"]
    refuse_unless(all(stage_hours % 24 == 0 for stage_hours in hours), "stages that are not whole days")
    given = case.get("load_blocks", {}).get("hours")
    block_hours = given if isinstance(given, list) else [given or {"all": stage_hours} for stage_hours in hours]
    start = case.get("start", dt.date(2025, 1, 1))
    dates = [start + dt.timedelta(days=sum(hours[:stage]) // 24) for stage in range(len(hours) + 1)]
    export_system(case, block_hours, str(dates[0]), folder)

    stages = _stages(block_hours, dates)
    # The peer's year has 365.25 days, ours 365.
    discount_rate = (1 + case.get("discount_rate", 0)) ** (365.25 / 365) - 1
    graph = {"type": "finite_horizon", "annual_discount_rate": discount_rate}
    # Inflow = mean + deviation × noise, so with 0 and 1 the noise is the inflow itself.
    statistics = [(hydro_id, stage, 0, 1) for hydro_id in range(len(case["hydros"])) for stage in range(len(hours))]
    write_table(folder / "scenarios/inflow_seasonal_stats.parquet", "hydro_id stage_id mean_m3s std_m3s", statistics)
    flows = _flow_rows(openings, list(case["hydros"]))
    refuse_unless(len(openings[0]) == 1, "an uncertain first stage")
    if not training.forward_passes and math.prod(map(len, openings)) <= MOST_ENUMERATED_PATHS:
        graph.update(_tree(openings))
        write_table(
            folder / "scenarios/external_inflow_scenarios.parquet", "stage_id scenario_id hydro_id value_m3s", flows
        )
        method = _enumerated(training)
    else:
        for stage, own in zip(stages, openings, strict=False):
            stage["num_openings"] = len(own)
        equally_likely = all(len({opening.probability for opening in own}) == 1 for own in openings)
        refuse_unless(equally_likely, "sampled openings of unequal probability")
        write_table(folder / "scenarios/noise_openings.parquet", "stage_id opening_index entity_index value", flows)
        method = _sampled(training)
    write_json(folder / "stages.json", {"policy_graph": graph, "stages": stages})

    config = {
        "training": method,
        "modeling": {"inflow_non_negativity": {"method": "none"}},
        "simulation": {"enabled": False},
    }
    if case.get("future_cost", {}).get("cuts"):
        _export_future_cost(case, dates[-1], folder / "boundary")
        config["policy"] = {"boundary": {"path": "boundary", "strict": True}}
    write_json(folder / "config.json", config)


def _refuse_unknown_keys(case: Section) -> None:
    """A key that the export skipped would make the peer solve another problem."""
    parts = [
        ("case", case),
        *((kind, case.get(kind, {})) for kind in ("load_blocks", "future_cost", "inflows")),
        *((kind, entity) for kind in ("hydros", "interchanges", "fpe") for entity in case.get(kind, {}).values()),
        *(("plane", plane) for entity in case.get("fpe", {}).values() for plane in entity.get("planes", ())),
        *(("cut", cut) for cut in case.get("future_cost", {}).get("cuts", ())),
    ]
    for kind, part in parts:
        keys = EXPORTABLE_KEYS[kind]
        refuse_unless(isinstance(part, dict) and set(part) <= set(keys.split()), f"{kind} may hold only: {keys}")


def _read_openings(case: Section, case_folder: Path) -> list[list[Opening]]:
    """Each stage's openings, from the case itself or from its CSV."""
    if "stages" in case["inflows"]:
        return [
            [Opening(opening["probability"], opening["flows"]) for opening in stage]
            if isinstance(stage, list)
            else [Opening(1, stage)]
            for stage in case["inflows"]["stages"]
        ]
    openings: list[list[Opening]] = [[] for _ in case["stages"]]
    for row in csv.DictReader((case_folder / case["inflows"]["file"]).read_text(encoding="utf-8").splitlines()):
        refuse_unless("stage" in row, "inflows by node")
        stage, probability = int(row.pop("stage")) - 1, float(row.pop("probability"))
        openings[stage].append(Opening(probability, {name: float(flow) for name, flow in row.items()}))
    return openings


def _stages(block_hours: list[dict[str, float]], dates: Sequence[dt.date]) -> list[Section]:
    return [
        {
            "id": stage,
            "start_date": str(dates[stage]),
            "end_date": str(dates[stage + 1]),
            "blocks": [{"id": k, "name": name, "hours": hours} for k, (name, hours) in enumerate(blocks.items())],
        }
        for stage, blocks in enumerate(block_hours)
    ]


def _flow_rows(openings: list[list[Opening]], hydro_names: list[str]) -> list[Row]:
    return [
        (stage, opening_id, hydro_id, opening.flows.get(name, 0))
        for stage, own in enumerate(openings)
        for opening_id, opening in enumerate(own)
        for hydro_id, name in enumerate(hydro_names)
    ]


def _tree(openings: list[list[Opening]]) -> Section:
    nodes: list[Section] = []
    transitions = []
    parents: Sequence[int | None] = [None]
    for stage, own in enumerate(openings):
        first_node = len(nodes)
        for parent in parents:
            for opening_id, opening in enumerate(own):
                node = len(nodes)
                nodes.append({"id": node, "stage_id": stage, "scenario_id": opening_id})
                if parent is not None:
                    transitions.append({"source_id": parent, "target_id": node, "probability": opening.probability})
        parents = range(first_node, len(nodes))
    return {"nodes": nodes, "transitions": transitions}


def _limits(training: Training) -> list[Section]:
    rules: list[Section] = [{"type": "iteration_limit", "limit": training.iterations}]
    if training.time_limit:
        rules.append({"type": "time_limit", "seconds": training.time_limit})
    return rules


def _enumerated(training: Training) -> Section:
    gap_percent = 100 * training.gap
    return {
        "selection": {"method": "enumerated"},
        "scenario_source": {"seed": 0, "inflow": {"scheme": "external"}},
        "stopping_rules": [*_limits(training), {"type": "gap", "relative_tolerance": gap_percent}],
    }


def _sampled(training: Training) -> Section:
    return {
        "selection": {"method": "sampled", "forward_passes": training.forward_passes or 1},
        "stopping_rules": _limits(training),
        "parallelism": {"backward_scheduler": {"method": "by_node"}},  # lets threads share the openings of one path
        "scenario_source": {"seed": 0, "openings": {"source": "file"}},
    }


def _export_future_cost(case: Section, end: dt.date, checkpoint: Path) -> None:
    """The cuts as a one-pool policy checkpoint."""
    cuts, hydros = case["future_cost"]["cuts"], case["hydros"]
    # The peer keeps future cost at zero or more, so one cut must say so too.
    has_floor = any(cut.get("constant", 0) >= 0 and not cut.get("volume") for cut in cuts)
    refuse_unless(has_floor, "a future cost that may be negative")
    pool = {
        "stage_id": 0,
        "node_id": 0,
        "graph_stage_id": 0,
        "state_dimension": len(hydros),
        "capacity": len(cuts),
        "cost_scale_factor": 1.0,
        "priced_state_date": int(end.strftime("%Y%m%d")),
        "entity_manifest": [
            {"entity_type": 0, "entity_id": hydro_id, "subindex": 0, "was_active": True}
            for hydro_id in range(len(hydros))
        ],
        "cuts": [
            {
                "slot_index": slot,
                "iteration": 0,
                "forward_pass_index": slot,
                "is_active": True,
                "intercept": cut.get("constant", 0),
                "coefficients": [cut.get("volume", {}).get(name, 0) for name in hydros],
            }
            for slot, cut in enumerate(cuts)
        ],
    }
    producer = {
        "completed_iterations": 0,
        "final_lower_bound": 0,
        "max_iterations": 0,
        "forward_passes": 0,
        "warm_start_cuts": 0,
        "rng_seed": 0,
    }
    metadata = {"created_at": f"{end}T00:00:00Z", "num_stages": 1, "producer": producer}
    novomodelo.write_policy_checkpoint(checkpoint, [pool], metadata)
