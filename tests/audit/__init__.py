"""Recomputes every balance, limit and cost of a run from its case and its written files alone.

It follows the case format, one number at a time, and shares no code with the program.

    assert audit("case.yaml", "results/case") == []
"""

import json
from pathlib import Path

from .costs import cost_rules, objective
from .inflows import inflow_rules
from .power import power_rules
from .study import Study
from .tree import Rule, read_nodes
from .water import water_rules

__all__ = ["audit", "audited_objective"]


def audit(case, folder, *, disable=(), gap=1e-6):
    """The rules that a result folder breaks. `case` is a YAML file or its data, with names written as text.

    `gap` is how far, relatively, the summary's objective may lie from the cost of the written dispatch.
    """
    study, nodes = Study(case, disable), read_nodes(folder)
    summary = json.loads((Path(folder) / "summary.json").read_text(encoding="utf-8"))
    is_sample = summary["method"] == "sampled" and sum(not node.children for node in nodes) != study.count_paths()
    rules = list(inflow_rules(study, nodes, is_sample))
    for node in nodes:
        rules += [*water_rules(study, node), *power_rules(study, node), *cost_rules(study, node)]
    # Sampled paths give the upper bound, not the objective, and under risk they give neither.
    claimed = summary["upper_bound" if is_sample else "objective"]
    if not (is_sample and claimed is None):
        slack = gap * max(1, abs(claimed))
        rules.append(Rule("summary", "objective", None, None, objective(study, nodes), claimed, claimed, slack))
    return [rule for rule in rules if rule.is_broken]


def audited_objective(case, folder, *, disable=()):
    """The discounted, risk-weighted cost of the written dispatch."""
    return objective(Study(case, disable), read_nodes(folder))
