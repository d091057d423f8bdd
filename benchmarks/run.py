"""Runs decomp and the peer side by side with the same threads, and prints a line for each measure.

No time is reported for a case on which the two disagree. Nothing else should run on the machine meanwhile.
"""

from __future__ import annotations

import argparse
import statistics
import sys
import tempfile
from collections.abc import Sequence
from functools import cache, cached_property
from pathlib import Path

import national
from measuring import DECOMP, Run, ours, peer_environment, peers, timed

ROOT = Path(__file__).resolve().parent.parent
DEEP_SECONDS = 120
REPEATS = 3
MEASURES = ("small", "pmo", "deep", "scaling", "wide", "deck", "start", "auto")


def require_agreement(name: str, first: Run, second: Run) -> None:
    """Each run's bounds must hold the other's optimum between them."""
    for one, other in ((first, second), (second, first)):
        if other.upper is None or one.lower > other.upper + 1e-8 * abs(other.upper):
            sys.exit(f"{name}: the bounds disagree: a lower bound of {one.lower} against an upper of {other.upper}")


def median_run(runs: Sequence[Run]) -> Run:
    return sorted(runs, key=lambda run: run.seconds)[len(runs) // 2]


class Benchmark:
    def __init__(self, options: argparse.Namespace, scratch: Path) -> None:
        self.options, self.scratch, self.threads = options, scratch, options.threads
        self.case, self.default = cache(self._case), cache(self._default)

    @cached_property
    def peer(self) -> Path:
        return peer_environment(self.options.peer_python, ROOT / "build" / "peer")

    def small(self) -> None:
        self._side_by_side("small")

    def pmo(self) -> None:
        self._side_by_side("pmo")

    def deep(self) -> None:
        peer = peers(
            self.peer, self.case("deep"), self.threads, "--time-limit", str(DEEP_SECONDS), "--forward-passes", "1"
        )
        own = ours(self.case("deep"), self.threads, "--time-limit", str(DEEP_SECONDS / 2))
        # Neither has an exact upper bound here, so each lower bound is held against our simulation's interval.
        if max(peer.lower, own.lower) > own.summary["upper_bound_interval"][1]:
            sys.exit(
                f"deep: the bounds disagree: {peer.lower} and {own.lower} against {own.summary['upper_bound_interval']}"
            )
        seconds = own.seconds_to(peer.lower)
        reached = (
            f"{seconds:.1f} s, ratio {seconds / DEEP_SECONDS:.3f}" if seconds else f"not in {DEEP_SECONDS / 2:g} s"
        )
        self._say(
            "deep",
            f"the peer's bound after {peer.seconds:.0f} s, {peer.lower:.5e}: {reached}; ours ended at {own.lower:.5e}",
        )

    def scaling(self) -> None:
        """In turns, so that a drift in the machine's speed slows both."""
        pairs = [(ours(self.case("pmo"), 1), ours(self.case("pmo"), self.threads)) for _ in range(REPEATS)]
        one, many = map(median_run, zip(*pairs, strict=True))
        require_agreement("scaling", one, many)
        self._say(
            "scaling",
            f"{many.seconds:.1f} s against {one.seconds:.1f} s on one, ratio {many.seconds / one.seconds:.2f}",
        )

    def wide(self) -> None:
        wide, pmo = self.default("wide"), self.default("pmo")
        self._say("wide", f"{self._described(wide)}; {wide.seconds / pmo.seconds:.1f} times pmo")

    def deck(self) -> None:
        if not (self.options.deck and self.options.cuts):
            self._say("deck", "skipped: give --deck and --cuts")
            return
        self._say("deck", self._described(self._ours(self.options.deck, "--future-cost", str(self.options.cuts))))

    def start(self) -> None:
        commands = {
            "--help": ["--help"],
            "demo, up to the built LP": ["validate", str(ROOT / "cases" / "demo.yaml"), "--set", "studies={}"],
        }
        for label, arguments in commands.items():
            seconds = statistics.median(timed([*DECOMP, *arguments])[0] for _ in range(5))
            self._say("start", f"{label}: {seconds:.2f} s (median of 5)")

    def auto(self) -> None:
        """Each other method gets as long as auto took: if it is not done by then, auto is the faster."""
        cases = {name: (self.case(name), list[str]()) for name in ("small", "pmo")}
        if self.options.deck:
            cases["deck with its month"] = (self.options.deck, ["--disable", "future_cost"])
        for name, (case, options) in cases.items():
            auto = self._ours(case, *options) if options else self.default(name)
            found = [f"auto ({auto.summary['method']}) {auto.seconds:.1f} s"]
            for method in sorted({"benders", "extensive", "sampled"} - {auto.summary["method"]}):
                run = ours(case, self.threads, *options, "--method", method, "--time-limit", str(auto.seconds))
                found.append(
                    f"{method} "
                    + ("not done by then" if run.summary["status"] == "stopped" else f"{run.seconds:.1f} s")
                )
            self._say("auto", f"{name}: {', '.join(found)}")

    def _side_by_side(self, shape: str) -> None:
        own, peer = self.default(shape), peers(self.peer, self.case(shape), self.threads)
        require_agreement(shape, own, peer)
        against = f"peer {peer.seconds:.1f} s, {peer.peak_mb:.0f} MB; ratio {own.seconds / peer.seconds:.3f}"
        self._say(shape, f"{self._described(own)}; {against}")

    def _case(self, shape: str) -> Path:
        path = self.scratch / f"{shape}.yaml"
        national.write(national.make(self.options.seed, shape), path)
        return path

    def _default(self, shape: str) -> Run:
        return self._ours(self.case(shape))

    def _ours(self, case: Path, *options: str) -> Run:
        return median_run([ours(case, self.threads, *options) for _ in range(REPEATS)])

    def _described(self, run: Run) -> str:
        return (
            f"{run.seconds:.1f} s, {run.peak_mb:.0f} MB, {run.summary['pivots']:,} pivots, gap {run.summary['gap']:.1e}"
        )

    def _say(self, measure: str, text: str) -> None:
        print(f"seed {self.options.seed}, {self.threads} threads, {measure}: {text}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("measures", nargs="*", metavar="MEASURE", help=f"any of {', '.join(MEASURES)}; default all")
    parser.add_argument("--seed", type=int, default=2, help="of the cases; docs/performance.md lists those tuned on")
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--peer-python", default="python3.12", help="Python 3.12; the peer is installed if it lacks it")
    parser.add_argument("--deck", type=Path, help="an official deck")
    parser.add_argument("--cuts", type=Path, help="its dec_fcf_cortes file")
    options = parser.parse_args()
    if unknown := set(options.measures) - set(MEASURES):
        parser.error(f"unknown measure {', '.join(unknown)}")
    with tempfile.TemporaryDirectory() as scratch:
        benchmark = Benchmark(options, Path(scratch))
        for measure in options.measures or MEASURES:
            getattr(benchmark, measure)()


if __name__ == "__main__":
    main()
