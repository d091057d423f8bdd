"""A script written for release 0.1. Later releases must run it unchanged. It writes to the folder that it is given."""

import json
import sys
from pathlib import Path

import decomp_core as decomp

here, out = Path(__file__).parent, Path(sys.argv[1])
case = decomp.load(here / "case.yaml")
steps = []
result = decomp.solve(case, method="benders", gap=1e-9, progress=steps.append)
result.write(out, report=False)
again = decomp.Result.read(out)
try:
    case.changed({"thermals.Gás.mim": 1})
except decomp.InputError as error:
    refused = [problem.key for problem in error.problems]

answers = {
    "objective": again.objective,
    "last_lower_bound": steps[-1].lower_bound,
    "study": decomp.solve(case.changed(study="dear_coal", disable=["contracts"])).objective,
    "simulated": decomp.simulate(case, out).objective,
    "first_demand": sum(row["demand"] for row in again.table("subsystems") if row["stage"] == 1),
    "refusals": refused.count("thermals.Gás.mim"),
}
print(json.dumps(answers))
