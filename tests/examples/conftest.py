import shutil
import subprocess
import sys

import pytest


@pytest.fixture(scope="session")
def install(tmp_path_factory):
    """Installs a package offline into a scratch folder, and gives the environment in which it is found."""

    def pip_install(package):
        scratch = tmp_path_factory.mktemp("installed")
        source = shutil.copytree(package, scratch / "source")  # a build leaves files behind
        offline = ["--quiet", "--no-index", "--no-build-isolation", "--no-cache-dir", "--disable-pip-version-check"]
        subprocess.run(
            [sys.executable, "-m", "pip", "install", *offline, "--target", scratch / "site", source], check=True
        )
        return {"PYTHONPATH": str(scratch / "site")}

    return pip_install
