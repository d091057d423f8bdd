"""The written nodes are the case's own: their inflows, parents and probabilities."""

from .tree import Rule


def inflow_rules(study, nodes, is_sample):
    for stage in range(len(study.hours)):
        total = sum(node.probability for node in nodes if node.stage == stage)
        yield Rule("inflows", f"probability of stage {stage + 1}", None, None, total, 1, 1)
    inflows = study.inflows()
    for node in nodes:
        outcomes = inflows["stages"][node.stage] if "stages" in inflows else [inflows["tree"][node.id]]
        fitting = sum(_fits(study, node, outcome, is_sample) for outcome in outcomes)
        yield Rule("inflows", "outcomes that fit the node", node, None, fitting, low=1)


def _fits(study, node, outcome, is_sample):
    flows, before = outcome.get("flows", {}), node.parent.probability if node.parent else 1
    return (
        all(abs(node("reservoirs", n, "incremental_inflow") - flows.get(n, 0)) < 1e-4 for n in study["hydros"])
        and (is_sample or abs(before * outcome.get("probability", 1) - node.probability) < 1e-5)
        and ("id" not in outcome or str(outcome.get("parent") or "") == node.row["parent"])
    )
