"""The command line. Each command is a module that parses, calls the public API and prints."""

import os
import sys
import time

STARTED = time.perf_counter()


def main() -> None:
    # The arrays here are small, and a BLAS that spins on every core only takes time from HiGHS.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")  # a console that cannot show a name must not end the run
    from .app import run

    run()
