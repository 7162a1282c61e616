"""Hydrographs at gauges and cross-sections, and velocity profiles."""
from collections.abc import Sequence

import numpy as np
import xarray as xr
from markupsafe import Markup

from swme.errors import ResultError
from swme.hydrographs import (MOST_IN_LEGEND, ZETA, Profile, Stations, add_legend, draw_hydrographs, draw_profiles,
                              profile_at)
from swme.report import charts
from swme.report.markup import join, number, remark, shortened, table, tag
from swme.report.sheet import bands

MOST_CHARTS = 4  # of one quantity
PROFILE_TIMES = 4


def in_groups(names: Sequence[str]) -> list[Sequence[str]]:
    return [names[k:k + MOST_IN_LEGEND] for k in range(0, len(names), MOST_IN_LEGEND)][:MOST_CHARTS]


def hydrograph_charts(stations: Stations, labels: dict[str, str]) -> Markup:
    pictures = []
    for group in in_groups(list(stations)):
        figure = charts.new_figure(3.2 if len(group) < 5 else 4.5)
        for axes, (column, label) in zip(figure.subplots(1, len(labels), squeeze=False)[0], labels.items()):
            draw_hydrographs(axes, {name: stations[name] for name in group}, column, label)
        pictures.append(charts.image(figure, " and ".join(labels.values())))
    drawn = MOST_CHARTS * MOST_IN_LEGEND
    return join([pictures, remark(f"The first {drawn} are drawn.") if len(stations) > drawn else None])


def hydrographs(gauges: Stations, sections: Stations, unit: str) -> Markup:
    for own in gauges.values():
        own["speed"] = np.hypot(own["u"], own["v"])
    levels = ((name, tag("td", f"{own['level'].max():.3f}", class_="number"), own["time"][own["level"].argmax()],
               own["h"].max(), own["speed"].max()) for name, own in gauges.items())
    peaks = ((name, *(own[column][np.abs(own["discharge"]).argmax()] for column in ("discharge", "time")))
             for name, own in sections.items())
    return join([hydrograph_charts(gauges, {"level": "level of the surface (m)", "speed": "mean speed (m/s)"}),
                 table(("gauge", "highest level (m)", "at (s)", "largest depth (m)", "largest speed (m/s)"), levels,
                       "gauges.csv"),
                 hydrograph_charts(sections, {"discharge": f"discharge ({unit}/s)"}),
                 table(("cross-section or structure", f"peak discharge ({unit}/s)", "at (s)"), peaks, "sections.csv"),
                 (gauges or sections) and remark("A peak that fell between two readings is not in these tables.")])


def profile_chart(profiles: dict[str, Profile]) -> Markup:
    figure = charts.new_figure(3.6)
    along, across = figure.subplots(1, 2, sharey=True, width_ratios=[3, 2])
    draw_profiles(along, across, list(profiles.values()))
    across.set_ylabel("")
    add_legend(along, list(profiles))
    return charts.image(figure, "Velocity profiles")


def gauge_profiles(gauges: Stations) -> dict[str, Profile]:
    profiles = {}
    for name, own in gauges.items():
        row = int(np.argmax(own["h"] * np.hypot(own["u"], own["v"])))
        if own["u"][row] or own["v"][row]:
            profiles[f"{shortened(name, 30)}, t = {number(own['time'][row])} s"] = profile_at(own, row)
    return profiles


def strongest_cell(snapshot: xr.Dataset) -> tuple[float, xr.Dataset]:
    """The largest depth times speed, and its cell"""
    found = []
    for band in bands(snapshot, 1):
        discharge = band.h.values * np.hypot(band.u.values, band.v.values)
        row, column = np.unravel_index(discharge.argmax(), discharge.shape)
        found.append((float(discharge[row, column]), band.isel(y=row, x=column)))
    return max(found, key=lambda pair: pair[0])


def snapshot_profiles(result: xr.Dataset) -> dict[str, Profile]:
    """Of a few snapshots that are spread over the run, unless the flow has as good as stopped in them"""
    result.swme.velocity(0)  # it raises if a field is missing
    last = result.sizes["time"] - 1
    times = sorted({round(last * k / PROFILE_TIMES) for k in range(1, PROFILE_TIMES + 1)} | {min(1, last)})
    cells = [strongest_cell(result.isel(time=time)) for time in times]
    profiles = {}
    for discharge, cell in cells:
        if discharge > 0.01 * max(pair[0] for pair in cells):
            velocity = cell.swme.velocity(ZETA)
            label = f"t = {number(float(cell.time))} s, at {float(cell.x):.8g}, {float(cell.y):.8g}"
            profiles[label] = float(cell.h), velocity.u.values, velocity.v.values
    return profiles


def velocity_profiles(result: xr.Dataset, gauges: Stations) -> Markup:
    if result.attrs.get("order") == 0:
        return remark("At order 0 the model is depth-averaged: the velocity is the same at every height.")
    at_gauges = gauge_profiles(gauges)
    parts = [profile_chart({name: at_gauges[name] for name in group}) for group in in_groups(list(at_gauges))]
    if parts:
        parts.append(remark("At each gauge, when the depth times the speed was largest there."))
    try:
        strongest = snapshot_profiles(result) if "h" in result else {}
    except ResultError:
        return join([parts, remark("The snapshots lack the profile, because output.fields leaves it out.")])
    if strongest:
        parts += [profile_chart(strongest), remark("In a few snapshots, where the depth times the speed is largest.")]
    return join(parts or remark("No snapshot shows the flow in motion."))
