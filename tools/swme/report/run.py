"""The sections of the report of a run."""
from typing import Any

import numpy as np
import xarray as xr
from markupsafe import Markup

from swme.errors import ResultError
from swme.path_profile import draw_path
from swme.report import charts, maps, stations
from swme.report.balance import balance
from swme.report.inputs import description, inputs, is_1d
from swme.report.markup import bullets, join, number, remark, table, tag
from swme.report.page import Sections, key_figures
from swme.report.sheet import bands
from swme.results import Case
from swme.tables import read_stations


def largest(result: xr.Dataset, name: str) -> float:
    if name not in result:
        return np.nan
    return float(np.fmax.reduce([np.fmax.reduce(band[name].values, axis=None) for band in bands(result, 1)]))


def overview(result: xr.Dataset, case: Case, summary: dict[str, Any], is_line: bool) -> Markup:
    about = result.attrs
    model = f"{about['layers']} layers" if "layers" in about else f"a velocity profile of order {about['order']}"
    law = case.get("friction", {}).get("law", "none").lower()
    subject = f"One run with {model} and {'no friction' if law == 'none' else f'the friction law {law}'},"
    return join([description(result, subject), key_figures([
        ("at rest after" if about["status"] == "at_rest" else "time simulated", summary.get("time"), "s"),
        ("run-out", summary.get("runout", {}).get("length") if "path" in summary else None, "m"),
        ("length reached" if is_line else "area reached", summary.get("affected_area"), "m" if is_line else "m²"),
        ("peak depth", largest(result, "peak_depth"), "m"), ("peak speed", summary.get("peak_speed"), "m/s"),
        ("peak pressure", largest(result, "peak_pressure") / 1000, "kPa")])])


def warnings(summary: dict[str, Any]) -> Markup:
    status, time = summary.get("status"), number(summary.get("time"), 5)
    texts = {None: ["The run has not ended, or it was killed. This report shows only what it has written so far."],
             "failed": [f"The run failed at t = {time} s, so this report is incomplete: {summary.get('error')}"],
             "interrupted": [f"The run was interrupted at t = {time} s, so this report is incomplete."]}.get(status, [])
    texts += [f"The map {name} covers only the time from {number(own['counted_from'])} s on."
              for name, own in summary.get("maps", {}).items() if own["counted_from"]]
    if summary and "warnings" not in summary:
        texts.append("The version of swme that made this result did not store its warnings. They are in its log.")
    return bullets(texts + summary.get("warnings", []), "warnings") or tag("p", "The run gave no warnings.")


def path_profile(result: xr.Dataset, summary: dict[str, Any]) -> Markup:
    if "path" not in summary or not (result.swme.directory / "path_profile.csv").exists():
        return Markup("")
    figure = draw_path(result.swme.directory, summary | {"title": ""})
    figure.set_size_inches(charts.WIDTH, 8.5)
    return charts.image(figure, "The terrain and the peaks along the path")


def structures(summary: dict[str, Any], unit: str) -> Markup:
    barriers = ((own["name"], own["volume"], own.get("peak_depth"), pressure and pressure / 1000)
                for own in summary.get("barriers", []) for pressure in [own.get("peak_pressure")])
    conduits = ((own["name"], own["volume"], own["peak_discharge"])
                for own in summary.get("culverts", []) + summary.get("pumps", []))
    return join([
        table(("barrier", f"volume that passed ({unit})", "peak depth (m)", "peak pressure (kPa)"), barriers),
        table(("breach of", "opened at (s)"), ((own["barrier"], own["time"]) for own in summary.get("breaches", []))),
        table(("culvert or pump", f"volume carried ({unit})", f"peak discharge ({unit}/s)"), conduits)])


def releases(summary: dict[str, Any], unit: str) -> Markup:
    rows = ((str(k), own["volume"], own["released"], own["time"])
            for k, own in enumerate(summary.get("releases", []), 1))
    return table(("further release", f"volume ({unit})", f"released ({unit})", "first at (s)"), rows)


def sections(result: xr.Dataset, case: Case, most_frames: int) -> Sections:
    summary, directory, count = result.swme.summary, result.swme.directory, result.sizes.get("time")
    if not count:
        raise ResultError(f"{directory} holds no snapshots")
    sheet = maps.create_sheet(result, case, "arrival_time")
    is_line = is_1d(result)
    unit = "m²" if is_line else "m³"
    frames = sorted({round(time) for time in np.linspace(count - 1, 0, most_frames)})
    gauges = read_stations(directory / "gauges.csv", "gauge")
    no_maps = remark("There are no maps. A run writes them when it ends, unless output.maps is false.")
    hydrographs = stations.hydrographs(gauges, read_stations(directory / "sections.csv", "section"), unit)
    horizontal = result.attrs["frame"] == "terrain" and remark(
        "These velocities are horizontal. The maps give the speed along the bed, which is larger on a slope.")
    return {"Summary": [overview(result, case, summary, is_line), sheet and sheet.definitions()],
            "Warnings": warnings(summary),
            "Maps": maps.maps(result, case, sheet) or no_maps,
            "Through time": maps.through_time(result, case, sheet, frames),
            "Along the path": path_profile(result, summary),
            "Hydrographs": [hydrographs, gauges and horizontal],
            "Velocity profiles": [stations.velocity_profiles(result, gauges),
                                  result.attrs.get("order") != 0 and horizontal],
            "Structures": structures(summary, unit),
            "Volume balance": [balance(summary["volume"], unit), releases(summary, unit)] if summary else None,
            "Inputs": inputs(result, case)}
