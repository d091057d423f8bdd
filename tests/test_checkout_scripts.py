"""When scripts/decomp and scripts/test install. A stand-in for Python records the calls; CI installs for real."""

import os
import shutil
import subprocess

import pytest

from support import ROOT

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs a POSIX shell")

PYTHON = """#!/bin/sh
case "$*" in
"-m venv "*) mkdir -p "$3/bin"; cp "$0" "$3/bin/python"; cp "$0" "$3/bin/decomp" ;;
"-m pip install "*) echo "pip talks"; echo "$*" >>"$LOG"; exit "${PIP_EXIT:-0}" ;;
-c* | "-m pip --version") ;;
*) echo "$PWD: $*" ;;
esac
"""


def test_they_install_once_for_each_pyproject_and_keep_stdout_clean(tmp_path):
    checkout, log = tmp_path / "a checkout", tmp_path / "log"
    shutil.copytree(ROOT / "scripts", checkout / "scripts")
    (checkout / "pyproject.toml").write_text("first")
    (tmp_path / "python3").write_text(PYTHON)
    (tmp_path / "python3").chmod(0o755)
    environment = {"PATH": f"{tmp_path}:{os.environ['PATH']}", "LOG": str(log)}

    def script(name, **more):
        command = [checkout / "scripts" / name, "-x"]
        done = subprocess.run(command, cwd=tmp_path, env=environment | more, capture_output=True, text=True)
        return done.returncode, done.stdout, len(log.read_text().splitlines())

    assert script("decomp", PIP_EXIT="1") == (1, "", 1)
    assert script("decomp") == script("decomp") == (0, f"{tmp_path}: -x\n", 2)
    assert script("test") == script("test") == (0, f"{checkout}: -m pytest -x\n", 3)
    assert log.read_text().endswith(f"{checkout}[dev]\n")
    assert script("decomp")[2] == 3
    (checkout / "pyproject.toml").write_text("second")
    assert script("decomp")[2] == 4
    assert (checkout / ".venv" / "bin").is_dir()
