"""Sweeps the demand of a subsystem, and plots the marginal costs of stage 1 against it.

Usage: python examples/sweep.py [PLOT.html]
"""

import sys
from importlib import resources
from typing import Any

import plotly.graph_objects as go

import decomp_core

SHARES = (0.9, 0.95, 1.0, 1.05, 1.1)


def scaled(series: Any, factor: float) -> Any:
    """A series in any of its forms, times a factor."""
    if isinstance(series, list):
        return [scaled(entry, factor) for entry in series]
    if isinstance(series, dict):
        return {block: scaled(entry, factor) for block, entry in series.items()}
    return series * factor


def main(out: str) -> None:
    case = decomp_core.load(str(resources.files("decomp_cases") / "demo.yaml"))
    demand = case.data["subsystems"]["SE"]["demand"]
    prices: dict[str, list[float]] = {}
    for share in SHARES:
        result = decomp_core.solve(case.changed({"subsystems.SE.demand": scaled(demand, share)}))
        print(f"{share:.0%} of the demand: {result.status}, {result.objective:,.0f} $")
        table = result.table("subsystems").to_pandas()
        for row in table.query("stage == 1 and block == 'heavy' and demand > 0").to_dict("records"):
            prices.setdefault(row["subsystem"], []).append(row["marginal_cost"])

    figure = go.Figure([go.Scatter(x=SHARES, y=values, name=name) for name, values in prices.items()])
    figure.update_xaxes(title="Demand of SE", tickformat=".0%")
    figure.update_yaxes(title="Marginal cost in the heavy block of stage 1, $/MWh")
    figure.write_html(out)
    print(f"Wrote {out}.")


if __name__ == "__main__":
    main(sys.argv[1] if len(sys.argv) > 1 else "sweep.html")
