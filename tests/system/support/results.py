"""Reads what a run leaves."""
import csv
import json
import re

import h5py
import numpy as np
import pytest


def read_rows(path):
    """Each row of a CSV file maps the names of the columns to their text."""
    with open(path, newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


class Snapshot(dict):
    def __init__(self, path):
        with h5py.File(path) as file:
            super().__init__({name: file[name][()] for name in file})
            self.attributes = dict(file.attrs)
        self.time = self.attributes.get("time")

    def mesh(self):
        return np.meshgrid(self["x"], self["y"])

    def fields(self):
        """Of the flow, without the diagnostics."""
        return sorted(name for name in set(self) - {"x", "y", "unresolved", "nonhyperbolic"} if "stress" not in name)


class Result:
    def __init__(self, process, directory):
        self.status, self.stdout, self.stderr = process.returncode, process.stdout, process.stderr
        self.directory = directory

    @property
    def summary(self):
        return json.loads((self.directory / "summary.json").read_text())

    @property
    def snapshots(self):
        return [Snapshot(path) for path in sorted((self.directory / "fields").iterdir())]

    @property
    def first(self):
        return Snapshot(min((self.directory / "fields").iterdir()))

    @property
    def last(self):
        return Snapshot(max((self.directory / "fields").iterdir()))

    @property
    def terrain(self):
        return Snapshot(self.directory / "terrain.h5")

    @property
    def bed(self):
        return self.terrain["bed"]

    @property
    def gamma(self):
        """Bed area over map area in the terrain frame, and otherwise 1"""
        terrain = self.terrain
        return np.sqrt(1 + terrain.get("slope_x", 0)**2 + terrain.get("slope_y", 0)**2)

    @property
    def volumes(self):
        """Of each cell, for a unit of depth and of map area"""
        return self.gamma * self.terrain.get("open_share", 1)

    @property
    def message(self):
        """The one error message."""
        lines = [line for line in self.stderr.splitlines() if line.startswith("swme: error")]
        assert len(lines) == 1 and "PETSC ERROR" not in self.stderr, self.stderr
        return lines[0]

    @property
    def imbalance(self):
        """The volume unaccounted for, as a share of the initial one, or of what came if the domain was dry; the last
        snapshot is the witness."""
        summary = self.summary
        volume, area = summary["volume"], summary["grid"]["dx"] * summary["grid"]["dy"]
        initial, final = (np.sum(snapshot["h"] * self.volumes) * area for snapshot in (self.first, self.last))
        assert (volume["initial"], volume["final"]) == pytest.approx((initial, final), rel=1e-13)
        gained = volume["inflow"] + volume["entrained"] + volume["released"] + volume["rain"]
        lost = volume["outflow"] + volume["detrained"] + volume["infiltrated"]
        return abs(initial + gained - lost - final) / (initial or gained)

    def rows(self, name):
        return read_rows(self.directory / name)

    def table(self, name):
        """A CSV file as an array with named columns"""
        return np.atleast_1d(np.genfromtxt(self.directory / name, delimiter=",", names=True))

    def hydrograph(self, name):
        """The times and discharges of a section or a structure"""
        return np.array([(float(time), float(q)) for time, own, q in map(dict.values, self.rows("sections.csv"))
                         if own == name]).T

    def assert_same_bits(self, other):
        ours, theirs = self.snapshots, other.snapshots
        assert [s.time for s in ours] == [s.time for s in theirs]
        for a, b in zip(ours, theirs):
            assert a.keys() == b.keys()
            for name in a:
                assert a[name].tobytes() == b[name].tobytes(), f"{name} at t = {a.time}"
        for path in (*self.directory.glob("*.tif"), *self.directory.glob("*.csv")):
            assert path.read_bytes() == (other.directory / path.name).read_bytes(), path.name

    def assert_same_run(self, other):
        """Also in its files, its index and all of its summary but how it was carried out."""
        self.assert_same_bits(other)
        ours, theirs = ({path.name for path in result.directory.rglob("*")} for result in (self, other))
        assert ours == theirs
        assert (self.directory / "solution.xdmf").read_text() == (other.directory / "solution.xdmf").read_text()
        how = dict.fromkeys(["seconds", "ranks", "threads", "simd", "restarts", "repartitions", "imbalance", "tiles"])
        assert self.summary | how == other.summary | how


def volume_of(report):
    return float(re.search(r"^volume +(\S+)", report, re.M)[1])


def passed(result):
    """The volume that has crossed the first barrier"""
    return result.summary["barriers"][0]["volume"]


def late_mean(result, name="weir"):
    """The mean discharge of a section or a structure in the second half of the run"""
    time, discharge = result.hydrograph(name)
    return discharge[time > 0.5 * time[-1]].mean()


def contents(directory):
    return {path: path.read_bytes() for path in directory.rglob("*") if path.is_file()}
