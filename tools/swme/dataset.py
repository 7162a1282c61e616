"""A run or an ensemble as an xarray Dataset."""
import os
import re
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike

from swme.errors import ResultError
from swme.lazy import LazyArray, read_dataset, read_series, read_sum, read_window
from swme.profiles import layer_weights, moment_names, moment_weights
from swme.quantities import MAPS, describe
from swme.rasters import open_map
from swme.results import open_hdf5, read_case, read_summary, snapshot_time, snapshots
from swme.tables import read_table

Arrays = dict[str, tuple[tuple[str, ...], LazyArray]]


def snapshot_arrays(paths: list[Path]) -> Arrays:
    with open_hdf5(paths[0]) as file:
        return {name: (("time", *("layer", "y", "x")[-field.ndim:]),
                       LazyArray((len(paths), *field.shape), field.dtype, partial(read_series, paths, name)))
                for name, field in file.items() if field.ndim > 1}


def map_arrays(directory: Path, shape: tuple[int, ...]) -> Arrays:
    """Other rasters that the user has put there are left out."""
    known = "|".join(MAPS)
    return {path.stem: (("y", "x"), LazyArray(shape, np.dtype(float), partial(read_window, path, shape)))
            for path in sorted(directory.glob("*.tif"))
            if re.fullmatch(rf"(envelope_)?({known})|probability_({known})_[-+.e\d]+", path.stem)}


def crs_of_maps(directory: Path) -> str:
    """Earlier versions stored it nowhere else."""
    if not (directory / "peak_depth.tif").exists():
        return ""
    with open_map(directory / "peak_depth.tif") as raster:
        return str(raster.crs.to_wkt()) if raster.crs else ""


def run_attributes(case: dict[str, Any]) -> dict[str, Any]:
    model = case.get("model", {})
    kind = model.get("type", "moments").lower()
    size = {"layers": model.get("layers", 32)} if kind == "reference" else {"order": model.get("order", 2)}
    return {"model": kind, "frame": model.get("frame", "cartesian").lower(),
            **{name: int(float(value)) for name, value in size.items()}}


def open_result(directory: Path, owner: object = None) -> xr.Dataset:
    case, summary, paths = read_case(directory), read_summary(directory), snapshots(directory)
    directory, paths = directory.resolve(), [path.resolve() for path in paths]
    terrain = directory / "terrain.h5"
    with open_hdf5(terrain) as file:
        coordinates = {axis: (axis, file[axis][()], {"units": "m", "axis": axis.upper(), "long_name": axis,
                                                     "standard_name": f"projection_{axis}_coordinate"})
                       for axis in "xy"}
        arrays: Arrays = {name: (("y", "x"), LazyArray(field.shape, field.dtype, partial(read_dataset, terrain, name)))
                          for name, field in file.items() if field.ndim == 2}
        stored = file.attrs.get("crs_wkt", "")
    crs = (stored.decode() if isinstance(stored, bytes) else stored) or crs_of_maps(directory)
    arrays |= map_arrays(directory, arrays["bed"][1].shape)
    attributes = {"title": case.get("title", ""), "directory": str(directory),
                  "status": summary.get("status", "unfinished")}
    if paths:
        arrays |= snapshot_arrays(paths)
        coordinates["time"] = ("time", [snapshot_time(path) for path in paths], {"units": "s", "long_name": "time"})
        attributes |= run_attributes(case)
    if "layers" in attributes:
        centres = (np.arange(attributes["layers"]) + 0.5) / attributes["layers"]
        coordinates["layer"] = ("layer", centres, {"units": "1", "long_name": "zeta of the centre of the layer"})

    mapping = {"grid_mapping": "spatial_ref"} if crs else {}  # as CF and rioxarray have it
    for _, array in arrays.values():
        array.owner = owner
    variables = {name: array.variable(dimensions, describe(name) | mapping)
                 for name, (dimensions, array) in arrays.items()}
    result = xr.Dataset(variables, coordinates, attributes)
    if crs:
        result = result.assign_coords(spatial_ref=((), 0, {"crs_wkt": crs, "spatial_ref": crs})).assign_attrs(crs=crs)
    result.set_close(partial(id, owner))  # this only holds the owner, which the arrays no longer do once loaded
    return result


def open(directory: str | os.PathLike[str]) -> xr.Dataset:
    """Opens the output directory of a run or an ensemble. Values are read only when they are used.

    The variables are the fields of the snapshots, the terrain and the maps. `.swme` gives the velocity profile, the
    tables and the summary. Raises ResultError if the directory holds no readable result.
    """
    return open_result(Path(directory).expanduser())


@xr.register_dataset_accessor("swme")
class Accessor:
    """What `result.swme` offers"""

    def __init__(self, dataset: xr.Dataset) -> None:
        self._dataset = dataset

    @property
    def directory(self) -> Path:
        return Path(self._attribute("directory"))

    @property
    def summary(self) -> dict[str, Any]:
        """summary.json, which is empty until the run has ended"""
        return read_summary(self.directory)

    @property
    def gauges(self) -> pd.DataFrame:
        """A row for each gauge and time"""
        return self._table("gauges.csv", "output.gauges")

    @property
    def sections(self) -> pd.DataFrame:
        """A row for each cross-section or structure, and time"""
        return self._table("sections.csv", "output.sections or a structure")

    @property
    def path(self) -> pd.DataFrame:
        """The maps along the path"""
        return self._table("path_profile.csv", "output.path or a granular release")

    @property
    def barriers(self) -> pd.DataFrame:
        """The maps along the barriers"""
        return self._table("barrier_profile.csv", "barriers")

    @property
    def members(self) -> pd.DataFrame:
        """A row for each member of an ensemble"""
        return self._table("members.csv", "an ensemble")

    def velocity(self, zeta: ArrayLike) -> xr.Dataset:
        """u and v at a height, from 0 at the bed to 1 at the surface. A list of heights adds the dimension zeta."""
        heights = np.atleast_1d(np.asarray(zeta, float))
        if heights.ndim > 1 or not np.all((heights >= 0) & (heights <= 1)):
            raise ValueError("zeta: expected a number, or a list of them, from 0 at the bed to 1 at the surface")
        components = {mean: self._component(mean, heights) for mean in "uv"}
        velocity = xr.Dataset(components, self._dataset.coords).drop_vars("layer", errors="ignore")
        velocity.coords["zeta"] = ("zeta", heights, {"units": "1", "long_name": "height above the bed, in depths"})
        return velocity if np.ndim(zeta) else velocity.isel(zeta=0)

    def _component(self, mean: str, zeta: Any) -> xr.Variable:
        if "layers" in self._dataset.attrs:
            count, layers = self._attribute("layers"), self._field(f"{mean}_layers")
            if layers.sizes.get("layer") != count:
                raise ResultError(f"the velocity needs all {count} layers")
            terms, weights = [layers.isel(layer=k, drop=True) for k in range(count)], layer_weights(count, zeta)
        else:
            self._field(mean)
            order = self._attribute("order")
            terms, weights = [self._field(name) for name in moment_names(mean, order)], moment_weights(order, zeta)
        array = LazyArray((len(zeta), *terms[0].shape), np.dtype(float),
                          partial(read_sum, weights, [term.variable for term in terms]))
        attributes = terms[0].attrs | {"long_name": f"{'x' if mean == 'u' else 'y'}-component of the velocity"}
        return array.variable(("zeta", *terms[0].dims), attributes)

    def _attribute(self, name: str) -> Any:
        if name not in self._dataset.attrs:
            raise ResultError(f"this Dataset lacks the attribute '{name}' of swme.open(); arithmetic drops it")
        return self._dataset.attrs[name]

    def _field(self, name: str) -> xr.DataArray:
        if name not in self._dataset:
            raise ResultError(f"{self.directory} lacks the field {name}, which the velocity profile needs")
        return self._dataset[name]

    def _table(self, name: str, origin: str) -> pd.DataFrame:
        if not (self.directory / name).exists():
            raise ResultError(f"{self.directory} holds no {name}, which comes from {origin}")
        return read_table(self.directory / name)
