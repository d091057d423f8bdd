"""The examples in cases/ are small enough to work out on paper, so the plugins' tests start from them.

In most, stages are weeks and 1 m³/s gives 1 MW.
"""

import pytest

from decomp_core import InputError, load, solve
from support import ROOT

WEEK = 168
WEEK_OF_FLOW = 0.6048  # hm³ that 1 m³/s moves in a week


def example(name, changes=None, disable=()):
    return load(ROOT / "cases" / f"{name}.yaml", set=changes, disable=disable)


def solved(name, changes=None, disable=()):
    result = solve(example(name, changes, disable), method="extensive")
    assert result.status == "optimal"
    return result


def weekly_cost(name, changes=None, disable=()):
    """The optimum over 168 h, which is Σ MW × $/MWh over the weeks; for comparing with ==."""
    return pytest.approx(solved(name, changes, disable).objective / WEEK)


def column(result, table, name, **where):
    """A column, in the rows that have the values of `where`; for comparing with ==."""
    values = [row[name] for row in result.table(table) if all(row[key] == value for key, value in where.items())]
    return pytest.approx(values, abs=1e-4, nan_ok=True)


def breaches(name, changes):
    """The section, name, stage, amount and unit of each violation."""
    violations = solve(example(name, changes), method="extensive").table("violations")
    return [(row["section"], row["name"], row["stage"], round(row["amount"], 3), row["unit"]) for row in violations]


def mistakes(name, changes):
    """The text of the errors with which the changed example is refused."""
    with pytest.raises(InputError) as caught:
        solve(example(name, changes))
    return str(caught.value)


def warnings(name, changes=None, disable=()):
    return "\n".join(solve(example(name, changes, disable), method="extensive").warnings)
