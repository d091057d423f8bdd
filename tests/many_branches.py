"""A case that is large enough for threads and for the whole warm-up, and still solves in a second."""

import numpy as np


def many_branches(openings=(1, 1, 50), seed=0):
    rng = np.random.default_rng(seed)
    hours = {"heavy": 28, "medium": 56, "light": 84}
    hydros = {
        f"H{k}": {
            "subsystem": "SE",
            "max_volume": 400 * (k % 2),
            "initial_volume": 200 * (k % 2),
            "max_turbined": 300,
            "productivity": round(rng.uniform(0.3, 1), 2),
        }
        | ({"downstream": f"H{k - 1}"} if k % 4 else {})
        for k in range(32)
    }
    thermals = {f"T{k}": {"subsystem": "SE", "max": 80, "cost": 30 + 25 * k} for k in range(40)}

    def opening(count):
        wetness = rng.lognormal(0, 0.5)
        return {"probability": 1 / count, "flows": {name: round(wetness * rng.uniform(20, 60), 1) for name in hydros}}

    return {
        "format": 1,
        "stages": [168] * len(openings),
        "load_blocks": {"hours": hours},
        "subsystems": {
            "SE": {"demand": {"heavy": 6000, "medium": 5500, "light": 4500}, "deficit": [{"depth": 1, "cost": 5000}]}
        },
        "thermals": thermals,
        "hydros": hydros,
        "inflows": {"stages": [[opening(count) for _ in range(count)] for count in openings]},
    }
