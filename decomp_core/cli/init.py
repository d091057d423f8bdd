"""`decomp init`."""

from pathlib import Path
from typing import Annotated

import typer

from .starter_files import write_new
from .terminal import say


def command(
    path: Annotated[Path, typer.Argument(metavar="[PATH]", help="A new .yaml file, or a folder for case.yaml.")] = Path(
        "case.yaml"
    ),
) -> None:
    """Write a commented starter case."""
    file = path if path.suffix.lower() in (".yaml", ".yml") else path / "case.yaml"
    write_new({file: "case.yaml.jinja"})
    say(f"Wrote {file}. Next: decomp solve {file}")
