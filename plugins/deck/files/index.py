"""caso.dat and the index file that it names, which lists the files of a revision."""

from __future__ import annotations

from dataclasses import dataclass

from decomp_core import InputError

from .folder import File, Folder


@dataclass(frozen=True)
class DeckFiles:
    dadger: File
    vazoes: File
    hidr: File
    losses: File | None
    dadgnl: File | None


def find_files(folder: Folder) -> DeckFiles:
    revision = _revision(folder)
    usual = [f"dadger.{revision}", f"vazoes.{revision}", "hidr.dat", "mlt.dat", "perdas.dat", f"dadgnl.{revision}"]
    index = folder.find(revision)
    if index is None:
        return DeckFiles(*map(folder.need, usual[:3]), *map(folder.find, usual[4:]))
    listed = _entries(index)
    if len(listed) < 3:
        raise index.error("must name the dadger, vazoes and hidr files, one a line")
    dadgnl = next((name for name in listed[5:6] if not name.endswith(("/", "\\"))), None)
    return DeckFiles(
        folder.need(listed[0]),
        folder.need(listed[1]),
        folder.need(listed[2]),
        folder.find(listed[4]) if len(listed) > 4 else None,
        folder.need(dadgnl) if dadgnl else None,
    )


def _revision(folder: Folder) -> str:
    if caso := folder.find("caso.dat"):
        if not (entries := _entries(caso)):
            raise caso.error("is empty; it must name the revision, such as rv0", line=1)
        return entries[0]
    revisions = [name.partition(".")[2] for name in folder.names() if name.casefold().startswith("dadger.")]
    if len(revisions) != 1:
        raise InputError.at(folder.shown, None, "caso.dat", "is missing, and is needed to choose a revision")
    return revisions[0]


def _entries(file: File) -> list[str]:
    return [line.strip() for line in file.lines() if line.strip() and not line.startswith("&")]
