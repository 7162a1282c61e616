"""Runs ensembles, and reads and checks their products."""
import numpy as np
from osgeo import gdal

SLIDE = {"grid": {"x": [0, 300], "y": [0, 200], "cells": [30, 20]}, "model": {"frame": "terrain", "order": 0},
         "bed": "60*exp(-x/90) + 0.001*(y - 100)^2", "solid": "x > 250 && y > 150",
         "initial": {"depth": "(x - 30)^2 + (y - 70)^2 < 400 ? 2 : 0"}, "boundaries": {"all": "open"},
         "friction": {"law": "voellmy", "mu": 0.3, "xi": 1000}, "time": {"end": 20}, "output": {"interval": 7}}
STUDY = {**SLIDE, "ensemble": {"vary": {"friction.mu": [0.1, 0.2, 0.3], "model.order": [0, 2]},
                               "exceed": {"peak_depth": [0.1, 1], "peak_pressure": 3e3, "arrival_time": 10}}}
POND = {"grid": {"x": [0, 4], "cells": 8}, "initial": {"depth": "1 + x/10"}, "time": {"end": 0},
        "friction": {"law": "manning", "n": 0.03}}


def ensemble(swme, case, *options, **how):
    return swme.run(case, *options, command="ensemble", **how)


def members(result):
    return result.rows("members.csv")


def raster(result, name):
    values = gdal.Open(str(result.directory / f"{name}.tif")).ReadAsArray()
    return np.where(values == -9999, np.nan, values)


def products(result):
    return {path.name: path.read_bytes() for pattern in ("*.tif", "*.csv") for path in result.directory.glob(pattern)}


def assert_is_made_of(result, runs, thresholds):
    """`runs` are those of the members that finished."""
    outside = np.all([np.isnan(raster(run, "peak_depth")) for run in runs], axis=0)
    for name, threshold in thresholds:
        maps = np.array([raster(run, name) for run in runs])
        reached = maps <= threshold if name == "arrival_time" else maps >= threshold
        np.testing.assert_array_equal(raster(result, f"probability_{name}_{threshold:g}"),
                                      np.where(outside, np.nan, reached.sum(axis=0) / len(runs)))
    for name in "peak_depth peak_speed peak_pressure peak_level peak_unit_discharge arrival_time final_depth".split():
        extreme = (np.fmin if name == "arrival_time" else np.fmax).reduce([raster(run, name) for run in runs])
        np.testing.assert_array_equal(raster(result, f"envelope_{name}"), extreme)
    for name, entry in result.summary["maps"].items():
        assert entry["members"] == int(gdal.Open(str(result.directory / f"{name}.tif")).GetMetadataItem("members"))
        assert entry["members"] == len(runs)
