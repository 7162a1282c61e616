"""The maps of a run or an ensemble, and the snapshots of a run through time."""
from collections.abc import Sequence
from functools import partial
from typing import Any

import contourpy
import numpy as np
import xarray as xr
from markupsafe import Markup

from swme.quantities import MAPS
from swme.rasters import FINE_MAP
from swme.report import charts
from swme.report.layers import Classes, Layer, even_bounds, growing_bounds, within
from swme.report.markup import join, number, remark
from swme.report.page import viewer
from swme.report.sheet import Lines, Sheet
from swme.results import Case

MAP_BYTES, FRAME_BYTES = 5e6, 7e6
PROBABILITIES = Classes([0, 5, 10, 25, 50, 75, 90, 100], "YlOrRd", "% of the members")
GROUND_MAPS = ("eroded_depth", "detrained_depth", "infiltrated_depth")


def flow_depth(case: Case) -> float:
    return float(case.get("output", {}).get("flow_depth", 0.01))


def map_names(result: xr.Dataset) -> list[str]:
    """The probabilities by their thresholds, and then the others"""
    def threshold(name: str) -> tuple[int, float]:
        of, value = name.removeprefix("probability_").rsplit("_", 1)
        return list(MAPS).index(of), float(value)

    probabilities = sorted((name for name in result if name.startswith("probability_")), key=threshold)
    ended = result.attrs["status"] in ("finished", "at_rest")
    return probabilities + [name for of in MAPS for name in (of, f"envelope_{of}") if name in result and ended]


def shown_values(name: str, least_depth: float, part: xr.Dataset) -> Any:
    """In the unit shown, and NaN where the flow did not come"""
    values = (part[name].isel(time=-1) if "time" in part[name].dims else part[name]).values
    of = name.removeprefix("envelope_")
    if name.startswith("probability_"):
        return np.where(values > 0, 100 * values, np.nan)
    if of in GROUND_MAPS:
        return np.where(values > 0, values, np.nan)
    depth = values if of in ("peak_depth", "final_depth") else part[name.replace(of, "peak_depth")].values
    return np.where(depth >= least_depth, values / MAPS[of].scale, np.nan)


def classes_of(of: str, values: Sequence[Any], least_depth: float) -> Classes:
    low = float(np.nan_to_num(np.fmin.reduce([np.fmin.reduce(own, axis=None) for own in values])))
    high = float(np.nan_to_num(np.fmax.reduce([np.fmax.reduce(own, axis=None) for own in values])))
    if of in ("peak_depth", "final_depth"):
        bounds = growing_bounds(least_depth, high, (1, 2, 5))
    elif of in ("peak_pressure", "peak_unit_discharge"):
        bounds = growing_bounds(0, high, (1, 3))
    else:
        bounds = even_bounds(low if of == "peak_level" else 0, high)
    return Classes(bounds, MAPS[of].colours, MAPS[of].shown_unit)


def title_of(result: xr.Dataset, name: str) -> str:
    text = str(result[name].attrs["long_name"])
    return text[0].upper() + text[1:]


def lines_of(sheet: Sheet, case: Case, arrival: str) -> list[Lines]:
    result, lines = sheet.result, []
    directory, output = result.swme.directory, case.get("output", {})
    if arrival in result:
        block = sheet.block()
        first = sheet.read(lambda band: band[arrival].values == 0, block)
        outline = contourpy.contour_generator(*sheet.centres(first.shape, block), first).lines(0.5)
        lines.append(Lines("flow at the start", outline, "#1d232a"))
    if (directory / "path_profile.csv").exists():
        lines.append(Lines("path", [result.swme.path[["x", "y"]].dropna().to_numpy()], "#1d232a", "6 5"))
    if (directory / "barrier_profile.csv").exists():
        faces = result.swme.barriers.groupby(["barrier", "line"])
        lines.append(Lines("barrier", [np.repeat(own[["x", "y"]].to_numpy(), 2, 0) for _, own in faces], "#d0021b"))
    for key, meaning in (("sections", "cross-section"), ("gauges", "gauge")):
        stations = output.get(key, {})
        lines.append(Lines(meaning, [np.array(points, float).reshape(-1, 2) for points in stations.values()], "#0b4fd1",
                           names=list(stations)))
    return [own for own in lines if len(own.points) and len(own.points[0])]


def create_sheet(result: xr.Dataset, case: Case, arrival: str) -> Sheet | None:
    """None for a line of cells"""
    if min(result.sizes["x"], result.sizes["y"]) < 2:
        return None
    sheet = Sheet(result, arrival)
    sheet.lines = lines_of(sheet, case, arrival)
    return sheet


def resolution(layer: Layer) -> str:
    rows, columns = layer.block
    return f" Each pixel shows the extreme of {columns} × {rows} cells." if rows * columns > 1 else ""


def maps(result: xr.Dataset, case: Case, sheet: Sheet | None) -> Markup:
    names, least = map_names(result), flow_depth(case)
    if not names:
        return Markup("")
    titles = [title_of(result, name) for name in names]
    if not sheet:
        units = ["%" if name.startswith("probability_") else MAPS[name.removeprefix("envelope_")].shown_unit
                 for name in names]
        return viewer({title: [charts.along_line(result, shown_values(name, least, result), title, unit)]
                       for name, title, unit in zip(names, titles, units)})
    block, layers = sheet.block(), []
    for name in names:
        of = name.removeprefix("envelope_")
        extreme = np.fmin if of == "arrival_time" else np.fmax
        values = sheet.read(partial(shown_values, name, least), block, extreme)
        layers.append(Layer(values, block, classes_of(of, [values], least) if of in MAPS else PROBABILITIES, extreme))
    if (result.swme.directory / FINE_MAP).exists():
        values, fine_block = sheet.read_fine()
        values = np.where(values >= least, values, np.nan)
        layers.insert(0, Layer(values, fine_block, classes_of("peak_depth", [values], least)))
        titles[0] = "Peak depth, as the mean of a cell"
        titles.insert(0, "Peak depth")
    layers, pictures = within(MAP_BYTES, layers, sheet.draw)
    north = "" if "crs" in result.attrs else " The case has no coordinate system, so north is the direction of y."
    return join([viewer({title: [picture] for title, picture in zip(titles, pictures)}),
                 remark(f"Depths, speeds, pressures and times are shown where the flow was at least {number(least)} m "
                        f"deep. White is solid, or outside the domain. Coordinates and contours are in metres."
                        f"{resolution(layers[-1])}{north}")])


def speed_of(part: xr.Dataset) -> Any:
    """Along the bed, as in the maps"""
    u, v = part.u.values, part.v.values
    w = u * part.slope_x.values + v * part.slope_y.values if "slope_x" in part else 0
    return np.sqrt(u * u + v * v + w * w)


def frame_values(of: str, time: int, least_depth: float, part: xr.Dataset) -> Any:
    part = part.isel(time=time)
    depth = part.h.values
    return np.where(depth >= least_depth, depth if of == "peak_depth" else speed_of(part), np.nan)


def through_time(result: xr.Dataset, case: Case, sheet: Sheet | None, frames: Sequence[int]) -> Markup:
    if "h" not in result:
        return remark("The snapshots lack the depth, because output.fields leaves it out.")
    times, least = [f"t = {number(time, 5)} s" for time in result.time.values[frames]], flow_depth(case)
    if not sheet:
        return viewer({"Surface and depth": charts.surfaces(result, frames)}, times)
    kinds = {"Depth": "peak_depth"} | ({"Mean speed": "peak_speed"} if "u" in result and "v" in result else {})
    block, layers = sheet.block(), []
    for of in kinds.values():
        values = [sheet.read(partial(frame_values, of, time, least), block) for time in frames]
        classes = classes_of(of, values, least)
        layers += [Layer(own, block, classes) for own in values]
    layers, pictures = within(FRAME_BYTES, layers, sheet.draw)
    count = result.sizes["time"]
    chosen = f"These are {len(frames)} of the {count} snapshots." if len(frames) < count else ""
    return join([viewer({name: pictures[k * len(frames):(k + 1) * len(frames)] for k, name in enumerate(kinds)}, times),
                 remark(text) if (text := (chosen + resolution(layers[0])).strip()) else None])
