"""Draws the report of a folder that is already written."""

from __future__ import annotations

from pathlib import Path

from ..folder import SUMMARY_FILE, check_folder, finish_writing, replace_file
from ..result import REPORT_FILE, Result
from ..stored import read_studies, summary_bytes
from .run import run_report
from .studies import studies_report


def redraw(folder: Path) -> Path:
    """For the folder of a run, or of `decomp study`. Returns the report's path."""
    finish_writing(folder)
    if summary := read_studies(folder / SUMMARY_FILE):
        page = studies_report(folder, summary["name"], summary["studies"])
    else:
        result = Result.read(folder)
        summary, page = result.summary, run_report(result)
    check_folder(folder, [REPORT_FILE])
    # Listed first: a report that the summary does not claim would pass for someone else's file.
    if REPORT_FILE not in summary["files"]:
        summary["files"].append(REPORT_FILE)
        replace_file(folder / SUMMARY_FILE, lambda file: file.write(summary_bytes(summary)))
    replace_file(folder / REPORT_FILE, lambda file: file.write(page))
    return folder / REPORT_FILE
