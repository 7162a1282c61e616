"""What went into a result: its grid, its files and its settings."""
import re
from collections.abc import Iterator
from datetime import datetime, timezone
from pathlib import Path
from typing import Any

import xarray as xr
from markupsafe import Markup

from swme.report.markup import bullets, join, number, remark, table, tag
from swme.results import Case

PATH_KEYS = ("file", "polygons", "lines", "path", "result")


def flow_style(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {flow_style(item)}" for key, item in value.items()) + "}"
    return f"[{', '.join(map(flow_style, value))}]" if isinstance(value, list) else str(value).strip()


def settings(value: Any, key: str = "") -> Iterator[tuple[str, Any]]:
    """Each value under its dotted key. A list of numbers or of points is one value."""
    if isinstance(value, list) and any(isinstance(item, dict) for item in value):
        value = dict(enumerate(value))
    if not isinstance(value, dict):
        yield key, value
        return
    for name, item in value.items():
        yield from settings(item, f"{key}.{name}" if key else name)


def date_of(path: Path) -> str:
    return f"{datetime.fromtimestamp(path.stat().st_mtime, timezone.utc):%Y-%m-%d %H:%M} UTC"


def state_of(path: Path, case: Path) -> str:
    try:
        later = path.is_file() and path.stat().st_mtime > case.stat().st_mtime + 2  # some file systems count in twos
        return date_of(path) + (", which is after the run began" if later else "")
    except OSError:
        return "not found when this report was made"


def files(directory: Path, case: Case) -> Markup:
    """A result's case gives the full path of each."""
    rows = [(key.removeprefix("ensemble.vary."), item, state_of(Path(item), directory / "case.yaml"))
            for key, value in settings(case) if re.sub(r"\.\d+$", "", key).rsplit(".", 1)[-1] in PATH_KEYS
            for item in (value if isinstance(value, list) else [value]) if isinstance(item, str) and item[:1] == "/"]
    return table(("key", "file", "last changed"), rows, "case.yaml") or \
        remark("The case reads no files. Its terrain and all other inputs are numbers or formulas.")


def is_1d(result: xr.Dataset) -> bool:
    """Such a run is stored as one row at y = 0, and its volumes are those of a unit width."""
    return list(result.y.values) == [0]


def description(result: xr.Dataset, subject: str) -> Markup:
    """A sentence on the grid, and one on the program"""
    summary, x, y = result.swme.summary, result.x.values, result.y.values
    cells = " × ".join(str(len(axis)) for axis in (x, y) if len(axis) > 1) or "1"
    sizes = " × ".join(number(axis[1] - axis[0]) for axis in (x, y) if len(axis) > 1)
    crs = re.match(r'\w+\["([^"]*)"', result.attrs.get("crs", ""))
    version = f" {summary['version']}" if summary else ""
    date = date_of(result.swme.directory / "case.yaml")
    return tag("p", f"{subject} on {cells} cells{f' of {sizes} m' if sizes else ''}{f', in {crs[1]}' if crs else ''}."
                    f" It was computed with swme{version}, and is dated {date}.")


def inputs(result: xr.Dataset, case: Case) -> Markup:
    directory, notes = result.swme.directory, result.swme.summary.get("notes", [])
    listed = ((key, flow_style(value)) for key, value in settings(case) if key != "title")
    return join([tag("h3", "Files"), files(directory, case),
                 [tag("h3", "What was converted or assumed"), bullets(notes)] if notes else None,
                 tag("h3", "Settings"), remark("These are the keys of the case as it was run, in SI units."),
                 table(("key", "value"), listed, "case.yaml")])
