"""Writes a result folder whole or not at all, and touches no file in it that is not ours."""

from __future__ import annotations

import json
import os
import shutil
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from ..case.problems import InputError

SUMMARY_FILE = "summary.json"
_UNFINISHED, _FINISHED = ".decomp-writing", ".decomp-written"

Writer = Callable[[BinaryIO], object]


@contextmanager
def durably(path: Path) -> Iterator[BinaryIO]:
    """A new file whose bytes are on the disk once the block ends."""
    with path.open("wb") as file:
        yield file
        file.flush()
        os.fsync(file.fileno())


def check_folder(folder: Path, names: Iterable[str]) -> None:
    """Refuse a folder that cannot be written, or in which these files would replace someone else's."""
    existing = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    if not existing.is_dir():
        raise InputError.at(existing, None, "--out", "this is a file, and results need a folder")
    if not os.access(existing, os.W_OK | os.X_OK):
        raise InputError.at(existing, None, "--out", "this folder cannot be written to")
    finish_writing(folder)
    ours = _listed(folder)
    if foreign := sorted(name for name in names if name not in ours and os.path.lexists(folder / name)):
        cause = f"the results would replace {', '.join(foreign)}, which decomp did not write; choose another folder"
        raise InputError.at(folder, None, "--out", cause)


def write_folder(folder: Path, files: Mapping[str, Writer]) -> None:
    """Write all files aside, then move them in. The summary must list them under `files`."""
    check_folder(folder, files)
    is_new = not folder.exists()
    aside = folder.with_name(f".{folder.name}{_UNFINISHED}") if is_new else folder / _UNFINISHED
    shutil.rmtree(aside, ignore_errors=True)
    try:
        aside.mkdir(parents=True)
        for name, write in files.items():
            with durably(aside / name) as file:
                write(file)
        aside.rename(folder if is_new else folder / _FINISHED)
    except BaseException:
        shutil.rmtree(aside, ignore_errors=True)
        raise
    finish_writing(folder)


def finish_writing(folder: Path) -> None:
    """Move in a complete set of results. If a kill lands among these renames, the next reader or writer ends them."""
    finished = folder / _FINISHED
    if not finished.is_dir():
        return
    if new := _listed(finished):
        for name in _listed(folder) - new:
            (folder / name).unlink(missing_ok=True)
        (folder / SUMMARY_FILE).unlink(missing_ok=True)  # so that no mix of two runs ever passes for a result
        for name in sorted(new, key=lambda name: name == SUMMARY_FILE):
            with suppress(FileNotFoundError):
                (finished / name).replace(folder / name)
    finished.rmdir()


def _listed(folder: Path) -> set[str]:
    """The files that a summary of ours claims."""
    try:
        summary = json.loads((folder / SUMMARY_FILE).read_bytes())
        names = summary["files"] if summary["program"]["name"] == "decomp-hydro" else []
        return {name for name in names if name == Path(name).name and not (folder / name).is_dir()}
    except (OSError, ValueError, LookupError, TypeError):
        return set()
