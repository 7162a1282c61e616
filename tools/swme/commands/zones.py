"""Makes a zoning map from the peak pressure of runs or ensembles on one grid, as polygons and as a picture."""
import argparse
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from rasterio.features import shapes

from swme.drawing import draw_relief, extent_of, window
from swme.rasters import open_map, read_map
from swme.results import Array, Fields, read

try:
    import fiona
except ImportError:
    fiona = None

COLOURS = ["gold", "darkorange", "royalblue", "red"]  # of which the first and the last are always used


def labels_of(limits: list[float]) -> list[str]:
    return [f"{low:g} to {high:g} kPa" for low, high in zip(limits, limits[1:])] + [f"{limits[-1]:g} kPa or more"]


def pressure_map(result: Path) -> Path:
    envelope = result / "envelope_peak_pressure.tif"
    return envelope if envelope.exists() else result / "peak_pressure.tif"


def georeference(path: Path) -> tuple[Any, str | None]:
    with open_map(path) as raster:
        return raster.transform, raster.crs.to_wkt() if raster.crs else None


def write_polygons(zones: Array, limits: list[float], transform: Any, crs: str | None, path: Path) -> None:
    """The file appears whole, or not at all."""
    raster = np.ascontiguousarray(zones[::-1], np.uint8)
    schema = {"geometry": "Polygon", "properties": {"zone": "int32", "least_kpa": "float"}}
    partial = path.with_suffix(".partial.gpkg")
    partial.unlink(missing_ok=True)
    with fiona.open(partial, "w", driver="GPKG", layer="zones", schema=schema, crs_wkt=crs) as layer:
        layer.writerecords(
            fiona.Feature.from_dict(geometry=polygon,
                                    properties={"zone": int(zone), "least_kpa": limits[int(zone) - 1]})
            for polygon, zone in shapes(raster, raster > 0, transform=transform))
    partial.replace(path)


def draw(terrain: Fields, zones: Array, limits: list[float]) -> Figure:
    rows, columns = window(zones > 0)
    terrain = {"x": terrain["x"][columns], "y": terrain["y"][rows], "bed": terrain["bed"][rows, columns]}
    extent = extent_of(terrain)
    shape = float(np.clip((extent[3] - extent[2]) / (extent[1] - extent[0]), 0.4, 2))
    figure = Figure(figsize=(8 / shape**0.5, 8 * shape**0.5), layout="constrained")
    axes = figure.subplots()
    colours = [COLOURS[0], *COLOURS[len(COLOURS) + 1 - len(limits):]] if len(limits) > 1 else COLOURS[-1:]
    draw_relief(axes, terrain)
    axes.imshow(np.where(zones > 0, zones, np.nan)[rows, columns], extent=extent, origin="lower", alpha=0.65,
                interpolation="nearest", cmap=ListedColormap(colours), vmin=0.5, vmax=len(limits) + 0.5)
    axes.ticklabel_format(style="plain", useOffset=False)
    axes.locator_params(axis="x", nbins=3)
    axes.legend(handles=[Patch(color=colour, label=label) for colour, label in zip(colours, labels_of(limits))],
                title="peak pressure")
    return figure


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("results", type=Path, nargs="+", help="output directories; each cell takes the worst of them")
    parser.add_argument("--limits", type=float, nargs="+", default=[1, 10], metavar="KPA",
                        help="the pressures at which the zones begin; by default 1 and 10")
    parser.add_argument("--output", type=Path, help="the polygons; by default zones.gpkg in the first result")
    arguments = parser.parse_args()

    if fiona is None:
        parser.exit(2, f"{parser.prog}: error: writing the zones needs the Python package Fiona; install it with "
                       "'conda install -c conda-forge fiona', or with 'pip install fiona', which may need GDAL's "
                       "headers\n")
    limits = sorted(set(arguments.limits))
    output = (arguments.output or arguments.results[0] / "zones").with_suffix(".gpkg")
    if len(limits) > len(COLOURS) or not all(0 < limit < np.inf for limit in limits):
        parser.error(f"--limits: expected at most {len(COLOURS)} pressures above 0")
    try:
        paths = [pressure_map(result) for result in arguments.results]
        transform, crs = georeference(paths[0])
        pressures = [np.nan_to_num(read_map(path)) for path in paths]
        for path, pressure in zip(paths[1:], pressures[1:]):
            if georeference(path)[0] != transform or pressure.shape != pressures[0].shape:
                parser.error(f"{path} is on another grid than {paths[0]}")
        if min(pressures[0].shape) < 2:
            parser.error(f"{arguments.results[0]} is a line of cells; draw it with swme-path")
        zones = np.digitize(np.max(pressures, axis=0) / 1000, limits).astype(float)
        write_polygons(zones, limits, transform, crs, output)
        draw(read(arguments.results[0] / "terrain.h5"), zones, limits).savefig(output.with_suffix(".png"), dpi=100)
    except (OSError, ValueError, fiona.errors.FionaError) as error:
        parser.error(str(error))
    for zone, label in enumerate(labels_of(limits), 1):
        print(f"zone {zone}      {label}: {np.sum(zones == zone) * abs(transform.determinant) / 1e4:.4g} ha")
    print(f"polygons    {output}\npicture     {output.with_suffix('.png')}")
