"""Seeded small cases. The wild ones are badly scaled and have degenerate shapes."""

import numpy as np

BLOCKS = ("heavy", "light")


def random_case(seed, wild=False):
    rng = np.random.default_rng([seed, wild])

    def size(low, high, wild_low, wild_high):
        low, high = (wild_low, wild_high) if wild else (low, high)
        return float(f"{np.exp(rng.uniform(np.log(low), np.log(high))):.4g}")

    def cost():
        return size(20, 900, 0.01, 1e5)

    def maybe(chance):
        return rng.random() < chance

    hours = rng.choice([24, 168, 720], rng.integers(1 if wild else 2, 5)).tolist()
    areas = ["A", "B"][: rng.integers(1, 3)]
    case = {"format": 1, "stages": hours, "discount_rate": float(rng.choice([0, 0.12]))}
    demands = {area: size(200, 900, 1, 5e4) for area in areas}
    case["subsystems"] = {
        area: {"demand": [round(load * rng.uniform(0.8, 1.2), 2) for _ in hours]}
        | ({"deficit": [{"depth": 1, "cost": size(2000, 8000, 100, 1e5)}]} if maybe(0.95) else {})
        for area, load in demands.items()
    }
    if maybe(0.5):
        case["load_blocks"] = {"hours": [dict(zip(BLOCKS, (h / 4, 3 * h / 4), strict=True)) for h in hours]}
        case["load_blocks"]["staircase"] = maybe(0.3)
    if len(areas) > 1:
        links = {"AB": areas, "BA": areas[::-1]}
        case["interchanges"] = {
            name: {"from": a, "to": b, "max": size(50, 300, 1, 1e4), "cost": 0.01} for name, (a, b) in links.items()
        }
    case["thermals"] = {
        f"T{k}": {"subsystem": (area := str(rng.choice(areas))), "max": demands[area] * 0.4, "cost": cost()}
        for k in range(rng.integers(0 if wild else 1, 4))
    }
    hydros = case["hydros"] = {}
    for k in range(rng.integers(0 if wild else 1, 5)):
        dead, useful = size(10, 300, 0.1, 1e4), size(100, 2000, 0.1, 1e5) * maybe(0.75)
        hydros[f"H{k}"] = {
            "subsystem": str(rng.choice(areas)),
            "min_volume": dead,
            "max_volume": dead + useful,
            "initial_volume": dead + useful * float(rng.choice([0, 1, rng.random(), rng.random()])),
            "max_turbined": size(100, 600, 1, 2e4),
            "productivity": size(0.2, 1.2, 0.02, 6),
            "spill_cost": float(rng.choice([0, 0.1])),
        } | ({"downstream": f"H{rng.integers(k)}"} if k and maybe(0.7) else {})
    case["inflows"] = _inflows(rng, hydros, len(hours), wild)
    if maybe(0.35):
        case["risk"] = {
            "alpha": float(rng.choice([0.1, 0.3, 0.5])),
            "lambda": rng.choice([0, 0.4, 1], len(hours)).tolist(),
        }
    if maybe(0.25):
        contract = {"subsystem": "A", "kind": "export", "max": demands["A"], "price": cost()}
        case["contracts"] = {"Export": contract}
    if hydros:
        _add_water_features(rng, case, cost, 1e11 * wild * maybe(0.5))
    return case


def _inflows(rng, hydros, stages, wild):
    def branches():
        shares = rng.dirichlet(np.ones(rng.choice([1, 1, 2, 3])))
        if wild and len(shares) > 1 and rng.random() < 0.4:
            shares[0] = rng.choice([0, 1e-6])
            shares[1] = 1 - shares[0] - shares[2:].sum()
        flows = [
            {name: round(h["max_turbined"] * rng.uniform(0, 0.9), 2) for name, h in hydros.items()} for _ in shares
        ]
        return [{"probability": float(share), "flows": own} for share, own in zip(shares, flows, strict=True)]

    if rng.random() < 0.5:
        return {"stages": [branches() for _ in range(stages)]}
    nodes, parents = [], [None]
    for _ in range(stages):
        first = len(nodes)
        for parent in parents:
            for branch in branches():
                nodes.append({"id": f"n{len(nodes)}", "parent": parent, **branch})
        parents = [node["id"] for node in nodes[first:]]
    return {"tree": nodes}


def _add_water_features(rng, case, cost, offset):
    hydros = case["hydros"]

    def plant():
        name = str(rng.choice(list(hydros)))
        return name, hydros[name]

    if rng.random() < 0.6:
        cuts = []
        for _ in range(rng.integers(1, 5)):
            price = cost() / 0.0036
            slopes = {name: -price * h["productivity"] * rng.uniform(0.5, 2) for name, h in hydros.items()}
            full = sum(slope * hydros[name]["max_volume"] for name, slope in slopes.items())
            cuts.append({"constant": offset - full * rng.uniform(0.4, 1), "volume": slopes})
        case["future_cost"] = {"cuts": cuts}
    if rng.random() < 0.4:
        name, h = plant()
        case["min_outflow"] = {"plants": {name: round(h["max_turbined"] * rng.uniform(0.05, 0.4), 2)}}
    if rng.random() < 0.2:
        name, h = plant()
        case["irrigation"] = {name: round(h["max_turbined"] * rng.uniform(-0.05, 0.1), 2)}
    if rng.random() < 0.2:
        name, h = plant()
        case["flood_control"] = {name: h["min_volume"] + 0.7 * (h["max_volume"] - h["min_volume"])}
    if rng.random() < 0.2:
        name, h = plant()
        h["max_spill"] = round(h["max_turbined"] * rng.uniform(0, 1), 2)
    if rng.random() < 0.3:
        name, h = plant()
        case["travel_time"] = {
            name: {"hours": int(rng.integers(10, 400)), "past_outflows": [h["max_turbined"] / 2] * 3}
        }
    if rng.random() < 0.3:
        name, h = plant()
        rho, top = h["productivity"], h["max_turbined"]
        head = {"constant": 0.2 * rho * top, "mean_volume": 0.1 * rho * top / h["max_volume"], "turbined": 0.6 * rho}
        case["fpe"] = {name: {"planes": [{"turbined": rho}, head]}}
