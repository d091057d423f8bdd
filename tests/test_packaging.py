"""What an installed copy holds. `.ci/check-installs` installs one for real."""

import runpy
import tomllib
from pathlib import Path

import decomp_core
from support import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
SETUPTOOLS = PROJECT["tool"]["setuptools"]


def packages():
    """Each folder with Python in it, by the name under which it installs."""
    return {
        ".".join([name, *module.parent.relative_to(ROOT / top).parts]): module.parent
        for name, top in SETUPTOOLS["package-dir"].items()
        for module in (ROOT / top).rglob("*.py")
    }


def test_every_package_is_listed():
    assert sorted(SETUPTOOLS["packages"]) == sorted(packages())


def test_every_other_file_is_package_data():
    patterns = ["*.py", *SETUPTOOLS["package-data"]["*"]]
    shipped = {path for folder in packages().values() for pattern in patterns for path in folder.glob(pattern)}
    files = {
        path for top in SETUPTOOLS["package-dir"].values() for path in (ROOT / top).rglob("[!.]*") if path.is_file()
    }
    assert {path for path in files - shipped if "__pycache__" not in path.parts} == set()


def test_every_plugin_has_its_entry_point():
    names = [Path(path.name).stem for path in (ROOT / "plugins").glob("[a-z]*")]
    assert PROJECT["project"]["entry-points"]["decomp.plugins"] == {name: f"decomp_plugins.{name}" for name in names}


def test_the_program_knows_its_version():
    assert decomp_core.__version__ == PROJECT["project"]["version"]


def test_the_key_reference_is_current():
    script = runpy.run_path(str(ROOT / "scripts" / "write_keys.py"))
    assert script["PAGE"].read_text(encoding="utf-8") == script["page"](), "run: python scripts/write_keys.py"
