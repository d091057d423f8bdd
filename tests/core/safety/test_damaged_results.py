"""A result file that is damaged, or of a later release, is bad input."""

import json

import numpy as np
import pytest

from decomp_core.results.policy import Policy


@pytest.fixture
def reading(decomp, case_file, folder):
    """Runs a command that needs that file."""
    revise = ["revise", case_file, "--results", folder, "--after-stage", "1", "--out", folder.with_name("next.yaml")]
    commands = {
        "summary.json": revise,
        "state.json": revise,
        "policy.npz": ["solve", case_file, "--out", folder, "--resume", "--no-report"],
        "hydros.csv": ["compare", folder, folder],
    }
    return lambda name: decomp(*commands[name])


@pytest.mark.parametrize("name", ["summary.json", "state.json", "policy.npz", "hydros.csv"])
@pytest.mark.parametrize("share", [0, 0.5])
def test_cut_short(reading, folder, name, share):
    assert reading(name)[0] == 0
    raw = (folder / name).read_bytes()
    (folder / name).write_bytes(raw[: raw.rfind(b"\n", 0, int(len(raw) * share)) + 1 or int(len(raw) * share)])
    code, text = reading(name)
    assert code == 2
    assert name in text


@pytest.mark.parametrize(
    ("name", "change", "expected"),
    [
        ("summary.json", {"format": 2}, "result format 2 is newer than this program's, 1; upgrade decomp"),
        ("state.json", {"format": 2}, "result format 2 is newer"),
        ("summary.json", {"options": None}, "options: damaged"),
        ("summary.json", {"block_hours": [[1]]}, "block_hours: damaged"),
        ("state.json", {"stages": [{}]}, "stages: damaged"),
    ],
)
def test_edited_json(reading, folder, name, change, expected):
    (folder / name).write_text(json.dumps(json.loads((folder / name).read_bytes()) | change))
    code, text = reading(name)
    assert code == 2
    assert expected in text


def test_a_policy_of_a_later_release(reading, folder):
    policy = Policy.read(folder / "policy.npz")
    with (folder / "policy.npz").open("wb") as file:
        Policy(policy.header | {"format": 2}, policy.arrays).write(file)
    code, text = reading("policy.npz")
    assert code == 2
    assert "policy format 2 is newer" in text


def test_a_policy_with_changed_cuts(reading, folder):
    with np.load(folder / "policy.npz") as file:
        arrays = dict(file)
    np.savez(folder / "policy.npz", **arrays | {"constants_1": arrays["constants_1"] + 1})
    code, text = reading("policy.npz")
    assert code == 2
    assert "damaged" in text
