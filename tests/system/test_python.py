"""The Python package opens what the program wrote, and drives the program."""
import gc
import os
import pickle
import re
import shutil
import tracemalloc
from pathlib import Path

import h5py
import numpy as np
import pytest
import xarray
from osgeo import osr

import swme as package
from support.cases import SMALL
from support.ensembles import POND, STUDY, ensemble, raster
from support.gis import write_raster
from support.program import BUILD, ENVIRONMENT, ROOT, tool
from support.results import Snapshot
from swme.runs import as_yaml

STORED = sorted(path for path in (ROOT / "tests/data").iterdir() if (path / "fields").exists())
SHEARED = {"grid": {"x": [0, 4], "y": [0, 3], "cells": [4, 3]}, "time": {"end": 0},
           "initial": {"depth": 1, "u": "x + zeta^2", "v": "y*zeta"}}


@pytest.fixture
def here(tmp_path, monkeypatch):
    """An empty current directory, and the environment of the tests"""
    for name, value in {**ENVIRONMENT, "SWME": str(BUILD / "swme")}.items():
        monkeypatch.setenv(name, value)
    (tmp_path / "here").mkdir()
    monkeypatch.chdir(tmp_path / "here")
    return Path.cwd()


@pytest.mark.parametrize("overrides", [
    {"model__frame": "terrain", "friction": {"law": "manning", "n": 0.03}, "turbulence__model": "k-epsilon"},
    {"grid": {"x": [0, 1], "cells": 9}}, {"model": {"type": "reference", "layers": 3}, "solid": "x + y > 12"},
    {"output__precision": "single", "output__compression": 4, "output__fields": ["h"], "output__maps": False}],
    ids=["terrain", "1d", "layers", "small"])
def test_open_gives_what_is_stored(swme, overrides):
    run = swme.run(SMALL, **overrides)
    result, snapshots = package.open(run.directory), run.snapshots
    assert list(result.time.values) == [snapshot.time for snapshot in snapshots] and result.title == SMALL["title"]
    for name in set(snapshots[0]) - {"x", "y"}:
        np.testing.assert_array_equal(result[name], [snapshot[name] for snapshot in snapshots])
        assert result[name].dtype == snapshots[0][name].dtype
    for name, values in run.terrain.items():
        np.testing.assert_array_equal(result[name], values)
    for path in run.directory.glob("*.tif"):
        np.testing.assert_array_equal(result[path.stem], raster(run, path.stem)[::-1])
    assert all(variable.attrs["units"] and variable.attrs["long_name"] for variable in result.variables.values())
    assert "crs" not in result.attrs and result.swme.summary == run.summary


@pytest.mark.parametrize("directory", STORED, ids=lambda path: path.name)
def test_stored_results_open(directory):
    result, last = package.open(directory), Snapshot(max((directory / "fields").iterdir()))
    for name in set(last) - {"x", "y"}:
        assert result[name].sel(time=last.time).values.tobytes() == last[name].tobytes()


def test_any_selection_of_lazy_arrays(swme):
    directory = swme.run(SMALL).directory
    whole = package.open(directory).load()
    for selection in ({"time": -1}, {"time": [3, 0, 3], "x": [5, 1], "y": [30, 2, 7]}, {"x": slice(0, 0)},
                      {"y": slice(None, None, -3), "x": slice(1, 7, 2)}, {"time": 1, "x": 2, "y": 3},
                      {"x": xarray.DataArray([1, 6], dims="point"), "y": xarray.DataArray([9, 2], dims="point")}):
        part = package.open(directory).isel(selection)
        xarray.testing.assert_identical(part.swme.velocity([0, 0.3]), whole.swme.velocity([0, 0.3]).isel(selection))
        xarray.testing.assert_identical(pickle.loads(pickle.dumps(part)), whole.isel(selection))
    package.open(directory).to_netcdf(directory / "copy.nc")
    xarray.testing.assert_equal(xarray.load_dataset(directory / "copy.nc", decode_timedelta=False), whole)


def test_only_the_selection_is_read(swme):
    directory = swme.run(SHEARED, grid__cells=[700, 700], output__checkpoints=False).directory
    package.open(ROOT / "tests/data/format-1")  # the imports
    tracemalloc.start()
    result = package.open(directory)
    values = [result.peak_depth[5, 5].item(), result.h[0, 5, 5].item(), result.swme.velocity(1).v[0, 349, 9].item()]
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert values == pytest.approx([1, 1, 3 * 349.5 / 700]) and peak < 700 * 700 * 8 / 4


@pytest.mark.parametrize("model, tolerance", [({"order": 2}, 1e-13), ({"order": 5}, 1e-13),
                                              ({"type": "reference", "layers": 50}, 1 / 50**2)], ids=str)
def test_velocity_at_any_height(swme, model, tolerance):
    result = package.open(swme.run(SHEARED, model=model).directory).isel(time=0)
    velocity = result.swme.velocity([0, 0.123, 0.5, 1])
    assert velocity.u.dims == ("zeta", "y", "x") and result.swme.velocity(0.5).u.dims == ("y", "x")
    assert abs(velocity.u - result.x - velocity.zeta**2).max() < tolerance
    assert abs(velocity.v - result.y * velocity.zeta).max() < 1e-13


def test_keys_in_upper_case(swme):
    result = package.open(swme.run({**SHEARED, "Model": {"Order": 1, "FRAME": "Terrain"}, "Title": "Mine"}).directory)
    assert (result.order, result.frame, result.title) == (1, "terrain", "Mine")


def test_velocity_is_refused_without_the_whole_profile(swme):
    result = package.open(swme.run(SHEARED, output__fields=["h", "u", "v", "alpha1", "beta1"]).directory)
    with pytest.raises(package.ResultError, match="lacks the field alpha2"):
        result.swme.velocity(1)
    with pytest.raises(ValueError, match="from 0 at the bed"):
        result.swme.velocity(1.5)


def test_crs_of_new_and_earlier_results(swme):
    bed = write_raster(swme.directory / "bed.tif", np.zeros((3, 4)), west=5e5, south=52e5, size=10, epsg=32632)
    directory = swme.run({"bed": bed, "initial": {"depth": 1}, "time": {"end": 0}}).directory
    for _ in ("from the terrain", "from the maps"):
        result = package.open(directory)
        assert osr.SpatialReference(result.h[result.h.grid_mapping].crs_wkt).GetAuthorityCode(None) == "32632"
        assert result.crs == result.spatial_ref.crs_wkt and (result.x[0], result.y[0]) == (500005, 5200005)
        with h5py.File(directory / "terrain.h5", "r+") as file:
            file.attrs.pop("crs_wkt", None)


def test_tables_keep_names_as_text(swme):
    names = ["NA", "007", "=1+1", 'a,"b"', "Süd"]
    run = swme.run(SMALL, output__gauges={name: [10.1 + k / 2, -1.1] for k, name in enumerate(names)},
                   output__sections={"1": [[12, -8], [12, 0]]})
    result = package.open(run.directory)
    gauges, sections = result.swme.gauges, result.swme.sections
    assert list(gauges.gauge.unique()) == names and list(sections.section.unique()) == ["1"]
    assert list(gauges[gauges.gauge == "007"].h) == list(result.h.sel(x=10.75, y=-1.125).values)
    assert list(sections.discharge) == list(run.hydrograph("1")[1])
    with pytest.raises(package.ResultError, match="holds no barrier_profile.csv"):
        result.swme.barriers


def test_ensemble_opens(swme):
    run = ensemble(swme, STUDY)
    result = package.open(run.directory)
    for name in run.summary["maps"]:
        np.testing.assert_array_equal(result[name], raster(run, name)[::-1])
    assert result["probability_peak_pressure_3000"].long_name == "probability of peak pressure ≥ 3 kPa"
    assert list(result.swme.members["friction.mu"]) == [0.1, 0.1, 0.2, 0.2, 0.3, 0.3]
    assert list(package.open(ROOT / "tests/data/ensemble-1").swme.members.volume_final) == [18, 15]


def test_what_is_no_result_is_named(tmp_path):
    with pytest.raises(package.ResultError, match="it has no case.yaml"):
        package.open(tmp_path)
    copy = shutil.copytree(ROOT / "tests/data/format-1", tmp_path / "copy")
    with h5py.File(copy / "fields/000001.h5", "r+") as file:
        file.attrs["format_version"] = 2
    with pytest.raises(package.ResultError, match="000001.h5 has the format version 2"):
        package.open(copy)
    (copy / "fields/000001.h5").write_text("damaged")
    with pytest.raises(package.ResultError, match="cannot read .*000001.h5"):
        package.open(copy)


def test_run_takes_a_dict_on_ranks_and_leaves_nothing(swme, here, capsys):
    write_raster(here / "bed ü.tif", np.arange(32.0).reshape(4, 8) / 100)
    case = {"title": "no: 1e3", "bed": {"file": Path("bed ü.tif")}, "initial": {"depth": np.float32(0.5)},
            "model": {"order": np.int64(1)}, "time": {"end": 1}, "output": {"gauges": {"on": np.array([1.5, 2.5])}}}
    result = package.run(case, ranks=2, settings={"friction": {"law": "manning", "n": 1e-2}, "model.order": None})
    assert "100%" in capsys.readouterr().out and (result.title, result.order) == ("no: 1e3", 2)
    same = swme.run({"bed": {"file": "here/bed ü.tif"}, "initial": {"depth": 0.5}, "time": {"end": 1},
                     "friction": {"law": "manning", "n": 0.01}})
    depth = result.h[-1]
    assert result.swme.summary["ranks"] == 2 and result.swme.gauges.gauge[0] == "on"
    del result
    gc.collect()
    assert depth.values.tobytes() == same.last["h"].tobytes()
    del depth
    gc.collect()
    assert [path.name for path in here.iterdir()] == ["bed ü.tif"]


@pytest.mark.parametrize("writable", [True, False])
def test_run_takes_a_dict_that_mpich_would_not_forward(here, tmp_path, monkeypatch, writable):
    """The launcher here forwards nothing, so that this can fail with any MPI."""
    write_raster(here / "bed.tif", np.ones((4, 8)))
    (tmp_path / "temporary").mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path / "temporary"))
    gauges = {f"gauge {k}": [1 + k / 3001, 2 + k / 3001] for k in range(1800)}
    case = {"bed": {"file": "bed.tif"}, "initial": {"depth": 1}, "time": {"end": 1}, "output": {"gauges": gauges}}
    assert len(as_yaml(case)) > 100_000
    here.chmod(0o755 if writable else 0o555)
    monkeypatch.setattr("os.access", lambda path, mode, own=os.access: (writable or path != ".") and own(path, mode))
    for launcher in ("mpirun", """sh -c 'exec mpirun "$@" </dev/null' sh"""):
        result = package.run(case, ranks=2, launcher=launcher, output=tmp_path / "out", overwrite=True, progress=False)
        assert (result.bed == 1).all() and list(result.swme.gauges.gauge.unique()) == list(gauges)
    with pytest.raises(package.InputError, match=r"^<stdin>:54\d\d: titel: unknown key"):
        package.run({**case, "titel": "a"}, ranks=2)
    with pytest.raises(package.InputError, match=r"^<stdin>: expected a case file of at most"):
        package.run({**case, "title": "a" * 2**20}, ranks=2)
    assert [path.name for path in here.iterdir()] == ["bed.tif"] and not list(tmp_path.glob("temporary/*swme-*"))


def test_run_takes_a_file(swme, here, capsys):
    case = swme.write(SMALL)
    with pytest.raises(package.Interrupted):
        package.run(case, progress=False, options="--walltime 0:01", settings={"time.end": 1e6, "output": None})
    with pytest.raises(package.InputError, match="--overwrite"):
        package.run(case, progress=False)
    result = package.run(str(case), overwrite=True, progress=False)
    assert result.swme.directory == here / f"{case.stem}.out" and result.status == "finished"
    assert capsys.readouterr().out == ""


@pytest.mark.sampled(1)
@pytest.mark.parametrize("ranks", [1, 2])
def test_run_raises_the_message(here, ranks):
    with pytest.raises(package.InputError, match=r"^<stdin>:\d+.*model.ordre: unknown key.*order") as error:
        package.run({**SHEARED, "model": {"ordre": 1}}, ranks=ranks)
    assert "\n" not in str(error.value)
    with pytest.warns(package.RunWarning, match="numerics.dt is well above"), \
            pytest.raises(package.RunError, match="at t = "):
        package.run({**SMALL, "output": {}, "numerics": {"dt": 5}, "time": {"end": 500}}, ranks=ranks)
    assert not list(here.iterdir())


def test_run_names_what_it_cannot_use(here, monkeypatch):
    with pytest.raises(package.InputError, match="and not <function"):
        package.run({**SHEARED, "bed": lambda x, y: x})
    with pytest.raises(package.InputError, match="missing.yaml"):
        package.run("missing.yaml")
    with pytest.raises(package.RunError, match="cannot run no-launcher"):
        package.run(SHEARED, launcher="no-launcher")
    monkeypatch.setenv("SWME", "/no/swme")
    with pytest.raises(package.RunError, match="cannot find the program /no/swme"):
        package.run(SHEARED)
    assert not list(here.iterdir())


def test_ensemble_from_a_dict(here):
    lake = {**SHEARED, "ensemble": {"vary": {"initial.depth": np.array([1, 2, 3, 4])}, "exceed": {"peak_depth": 2.5}}}
    result = package.ensemble(lake, ranks=2, progress=False)
    assert (result["probability_peak_depth_2.5"] == 0.5).all() and len(result.swme.members) == 4


def test_failed_member_gives_a_warning_and_the_others_are_kept(here):
    pond = {**POND, "time": {"end": 50}}
    with pytest.warns(package.RunWarning) as warned:
        result = package.ensemble({**pond, "ensemble": {"vary": {"numerics.dt": [0.1, 5]}}}, progress=False)
        with pytest.raises(package.RunError, match="2 of 2 members failed"):
            package.ensemble({**pond, "ensemble": {"vary": {"numerics.dt": [5, 6]}}}, progress=False)
    assert any("1 of 2 members failed" in str(own.message) for own in warned)
    assert list(result.swme.members.status) == ["finished", "failed"] and result.envelope_peak_depth.max() > 1


@pytest.mark.study
def test_calibration_finds_the_truth_within_its_errors(here, figure):
    process = tool("calibrate.py")
    assert process.returncode == 0 and not process.stderr, process.stderr
    truth, fit = np.array(re.findall(r"mu = (\S+), xi = (\S+)", process.stdout), float)
    errors, without_speed = np.array(re.findall(r"mu (\S+)%, xi (\S+)%", process.stdout), float) / 100
    assert np.all(figure(abs(np.log(fit / truth))) < 3 * figure(errors)) and np.all(errors < without_speed)
    assert np.all(errors < 0.1) and not list(here.iterdir())
