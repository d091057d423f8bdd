"""Stage costs, the future cost with the energies that it is written in, and the objective."""

from .power import deficit_tiers, power
from .study import KAPPA
from .tree import Rule
from .water import flow, releases


def cost_rules(study, node):
    costs = {"cost": stage_cost(study, node)}
    if not node.children:
        costs["future_cost"] = max(cut_values(study, node), default=0)
    for column, cost in costs.items():
        # Rounding a deficit to 1e-6 MW moves a month's cost by a few $.
        yield Rule("nodes", column, node, None, float(node.row[column]), cost, cost, 50 + 1e-7 * abs(cost))
    for reservoir in {_home(plant) for plant in study["hydros"].values()}:
        for column, energy in energies(study, node, reservoir).items():
            yield Rule(
                "energy", f"{column} of {reservoir}", node, None, node("energy", reservoir, column) - energy, 0, 0
            )


def objective(study, nodes):
    def value(node):
        own = discount(study, node.stage) * stage_cost(study, node)
        if node.children:
            return own + weighed(node.children)
        return own + discount(study, node.stage + 1) * max(cut_values(study, node), default=0)

    def weighed(branches):
        stage, total = branches[0].stage, sum(branch.probability for branch in branches)
        if not total:
            return 0
        outcomes = sorted(((value(branch), branch.probability / total) for branch in branches), reverse=True)
        alpha, weight = (
            study.at(study["risk"].get("alpha"), stage, null=1),
            study.at(study["risk"].get("lambda"), stage),
        )
        return (1 - weight) * _filled(outcomes, 1) + weight * _filled(outcomes, alpha) / alpha

    return weighed([node for node in nodes if not node.parent])


def discount(study, stage):
    return (1 + study.data.get("discount_rate", 0)) ** (-sum(study.hours[:stage]) / 8760)


def stage_cost(study, node):
    unserved = sum(
        hours * _filled(deficit_tiers(study, name, node.stage, block), node("subsystems", name, "deficit", block))
        for block, hours in study.blocks(node.stage).items()
        for name in study["subsystems"]
    )
    return unserved + running_cost(study, node)


def running_cost(study, node):
    """The stage's cost without its deficit."""
    stage, cost = node.stage, 0
    for block, hours in study.blocks(stage).items():
        for section, key in (("thermals", "cost"), ("interchanges", "cost"), ("contracts", "price")):
            for name, entity in study[section].items():
                price = study.at(entity.get(key), stage, block) * (-1 if entity.get("kind") == "export" else 1)
                cost += hours * price * power(study, node, section, name, block)
        for name in study["hydros"]:
            for key, kind in (("turbine_cost", "turbined"), ("spill_cost", "spilled")):
                cost += KAPPA * hours * study.hydro(name, key, stage) * flow(node, kind, name, block)
    return cost


def cut_values(study, leaf):
    for cut in study["future_cost"].get("cuts", ()):
        value = float(cut.get("constant", 0))
        for name, slope in cut.get("volume", {}).items():
            value += slope * leaf("reservoirs", name, "final_volume")
        for name, slope in cut.get("stored_energy", {}).items():
            value += slope * energies(study, leaf, name)["stored_energy"]
        for name, slopes in cut.get("inflow_energy", {}).items():
            value += sum(slope * month for slope, month in zip(slopes, _months(study, leaf, name), strict=False))
        for name, slopes in cut.get("outflow", {}).items():
            value += sum(slope * hm3 for slope, (_, hm3) in zip(slopes, releases(study, leaf, name), strict=False))
        yield value


def energies(study, node, reservoir):
    stage, stored, most, inflow = node.stage, 0, 0, 0
    for name in study["hydros"]:
        productivity = _productivity_from(study, name, reservoir, stage)
        inflow += productivity * node("reservoirs", name, "incremental_inflow")
        if not study.is_filling(name, len(study.hours)):
            lowest, highest = study.volume_limits(name, stage)
            stored += productivity * (node("reservoirs", name, "final_volume") - lowest) / 2.628
            most += productivity * (highest - lowest) / 2.628
    basins = [basin for basin in study["special_basins"].values() if _home(basin) == reservoir]
    more = sum(study.at(basin.get("max_stored_energy"), stage) for basin in basins)
    return {
        "stored_energy": stored * (1 + more / most if most else 1),
        "max_stored_energy": most + more,
        "inflow_energy": inflow + sum(study.at(basin.get("inflow_energy"), stage) for basin in basins),
    }


def _home(entity):
    return entity.get("energy_reservoir") or entity["subsystem"]


def _productivity_from(study, name, reservoir, stage):
    if name is None:
        return 0
    plant = study["hydros"][name]
    counts = _home(plant) == reservoir and not study.is_filling(name, len(study.hours))
    below = _productivity_from(study, plant.get("energy_downstream", plant.get("downstream")), reservoir, stage)
    return below + counts * study.hydro(name, "productivity", stage)


def _months(study, leaf, reservoir):
    """Inflow energy by month, latest first."""
    month = study["future_cost"].get("first_month", {})
    weeks = month.get("weeks", 1)
    by_stage = [energies(study, node, reservoir)["inflow_energy"] for node in reversed(leaf.path())]
    hours = [*study.hours[: weeks - 1], study.hours[weeks - 1] - 24 * month.get("days_in_next_month", 0)]
    parts = [*zip(by_stage, hours, strict=False), *((e, 168) for e in month.get("past_weeks", {}).get(reservoir, ()))]
    first = sum(energy * length for energy, length in parts) / sum(length for _, length in parts)
    return [*by_stage[weeks:][::-1], first, *study["future_cost"].get("past_inflow_energy", {}).get(reservoir, ())]


def _filled(steps, amount):
    """The cost of taking `amount` from (price, size) steps in their order."""
    cost = 0
    for price, size in steps:
        cost += price * min(size, amount)
        amount -= min(size, amount)
    return cost
