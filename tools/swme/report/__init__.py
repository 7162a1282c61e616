"""One HTML page of a run or an ensemble, which needs no other file."""
from pathlib import Path

from swme.dataset import open_result
from swme.report import ensemble, run
from swme.report.page import page
from swme.results import read_case


def report(directory: Path, frames: int) -> str:
    """The page, with at most so many of the snapshots"""
    result, case = open_result(directory), read_case(directory)
    return page(result, ensemble.sections(result, case) if "ensemble" in case else run.sections(result, case, frames))
