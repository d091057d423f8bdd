"""Rewrite the stored results and the list of public names. Do so only before the release that they stand for.

With --pin, only add to the list, which is right at any time.
"""

import json
import runpy
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
STORED, PIN = HERE / "stored", HERE / "public_names.txt"


def record_results():
    with tempfile.TemporaryDirectory() as scratch:
        out = Path(scratch, "result")
        answers = json.loads(subprocess.check_output([sys.executable, STORED / "script.py", out]))
        shutil.rmtree(STORED / "result", ignore_errors=True)
        shutil.copytree(out, STORED / "result")
    (STORED / "answers.json").write_text(json.dumps(answers, indent=2) + "\n", encoding="utf-8")


def record_names(may_drop):
    sys.path.insert(0, str(HERE.parent))
    facts = runpy.run_path(str(HERE / "surface.py"))["facts"]()
    if not may_drop and (lost := set(PIN.read_text(encoding="utf-8").splitlines()) - facts):
        sys.exit("\n".join(["These were promised, and no longer hold:", *sorted(lost)]))
    PIN.write_text("".join(f"{fact}\n" for fact in sorted(facts)), encoding="utf-8")


if __name__ == "__main__":
    if sys.argv[1:] not in ([], ["--pin"]):
        sys.exit(__doc__)
    if not sys.argv[1:]:
        record_results()
    record_names(may_drop=not sys.argv[1:])
