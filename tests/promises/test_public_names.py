"""What this release made public stays as it is. Additions pass."""

import runpy
from pathlib import Path

import pytest

HERE = Path(__file__).parent
surface = runpy.run_path(str(HERE / "surface.py"))


def test_nothing_public_is_removed_or_changed():
    promised = (HERE / "public_names.txt").read_text(encoding="utf-8").splitlines()
    kinds = {"python", "hook", "command", "key", "parameter", "variable", "total", "balance", "column", "summary"}
    assert {line.split()[0] for line in promised} == kinds
    assert sorted(set(promised) - surface["facts"]()) == []


@pytest.mark.parametrize(
    ("later", "is_compatible"),
    [
        (lambda case, gap=1, seed=0, *, quiet=False: None, True),
        (lambda case, gap=1, *, seed: None, False),
        (lambda case, seed=0, gap=1: None, False),
        (lambda case, gap=2: None, False),
        (lambda study, gap=1: None, False),
        (lambda case: None, False),
    ],
)
def test_only_additions_keep_a_signature(later, is_compatible):
    before, after = (set(surface["signature_facts"]("f", own)) for own in (lambda case, gap=1: None, later))
    assert (before <= after) == is_compatible
