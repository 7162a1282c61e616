"""Only the tiles near the flow are stored and written. The witness is a run that stores every cell."""
import os
import random
import re
import resource
import shutil
import signal
import subprocess
import time
from pathlib import Path

import h5py
import numpy as np
import pytest
from matplotlib.image import imread
from osgeo import gdal

from support.gis import read_map, write_raster
from support.processes import KILLED, finish, kill_after, ranks_of, wait_until
from support.program import BUILD, ENVIRONMENT, ROOT, tool
from support.results import Result, Snapshot

EVERY_CELL = ["-swme_skip_idle", 0]
EAGER = ["-swme_balance_patience", 0]
# A rough valley that falls across the grid. Its tiles in the north and the east are narrow.
VALLEY = {"grid": {"x": [0, 309], "y": [0, 243], "cell_size": 1}, "model": {"order": 1}, "time": {"end": 9},
          "bed": "-0.25*x - 0.15*y + 0.2*sqrt(9 + (0.6*x - y + 5)^2) + 0.1*sin(x/2)*cos(y/3)",
          "initial": {"depth": "(x - 30)^2 + (y - 24)^2 < 40 ? 2 : 0", "u": 4, "v": 2},
          "friction": {"law": "manning", "n": "0.02 + 0.00002*x"}, "output": {"interval": 4.5}}
FAR = "(x - 240)^2 + (y - 190)^2 < 20"
WAYS = {
    "source": {"initial": {"depth": 0}, "sources": {"area": FAR, "discharge": "t > 3 ? 30 : 0"}},
    "release": {"releases": [{"depth": f"{FAR} ? 1 : 0", "trigger": 3}]},
    "rain": {"rain": {"mm_per_hour": 500, "factor": f"{FAR} ? 100 : 0"}},
    "culvert": {"culverts": {"from": [40, 30], "to": [240, 190], "diameter": 1}},
    "inflow": {"boundaries": {"north": {"type": "inflow", "discharge": "t > 2 ? 9 : 0", "range": [140, 150]}}},
    "periodic": {"bed": "0.1*sin(x/2)*cos(y/3)", "boundaries": {"all": "periodic"},
                 "initial": {"depth": "(x - 20)^2 + (y - 14)^2 < 40 ? 2 : 0", "u": -5, "v": -4}},
    "barrier": {"barriers": {"lines": [[[50, 70], [75, 20], [300, 30]]], "height": 0.2},
                "solid": "(x - 52)^2 + (y - 35)^2 < 7"},
    "subgrid": {"grid": {**VALLEY["grid"], "subgrid": True, "cell_size": 1.5}},
    "snow": {"model": {"order": 2, "frame": "terrain"}, "friction": {"law": "voellmy", "mu": 0.1, "xi": 2000},
             "entrainment": {"law": "erosion-energy", "energy": 200, "density": 120, "depth": "0.1 + 0.001*y"}}}


def stored_share(result):
    return result.summary["tiles"]["stored_cells"] / result.summary["cells"]


@pytest.mark.sampled(4)
@pytest.mark.parametrize("way", WAYS)
def test_tiles_appear_on_any_threads_and_ranks(swme, way):
    case = {**VALLEY, **WAYS[way]}
    every = swme.run(case, *EVERY_CELL)
    part = swme.run(case, "--threads", 2, "-ts_max_steps", every.summary["steps"] // 3)
    tiled = swme.run(case, "--restart", *EAGER, ranks=3, output=part.directory)
    tiled.assert_same_run(every)
    assert stored_share(tiled) < 0.5 and stored_share(every) == 1 and tiled.summary["tiles"]["changes"] > 0
    assert tiled.last["h"][170:, 130:].any() == (way not in ("barrier", "subgrid", "snow"))


def test_ranks_without_a_tile_do_no_harm(swme):
    case = {**VALLEY, "initial": {"depth": "x < 2 && y < 2"}, "bed": "x + y", "time": {"end": 1}}
    many = swme.run(case, *EAGER, ranks=5)
    many.assert_same_run(swme.run(case))
    assert many.summary["tiles"]["stored_cells"] < 5 * 16**2


def test_tiles_without_data_are_left_out(swme):
    """The river winds, and has a void in its bed."""
    x, y = np.meshgrid(np.arange(700), np.arange(530))
    across = y - 260 - 200 * np.sin(x / 150)
    bed = np.where((abs(across) < 15) & (np.hypot(x - 20, across) > 2), 0.01 * across**2 - 0.1 * x, np.nan)
    case = {"bed": write_raster(swme.directory / "river.tif", bed), "model": {"order": 0}, "time": {"end": 4},
            "initial": {"surface": "x < 12 ? 1.5 : -999"}, "boundaries": {"nodata": "open"}}
    tiled = swme.run(case, *EAGER, ranks=3)
    tiled.assert_same_run(swme.run(case, *EVERY_CELL))
    assert tiled.summary["tiles"]["ground_cells"] < 0.2 * bed.size
    assert np.array_equal(tiled.terrain["bed"], bed, equal_nan=True)
    assert np.array_equal(read_map(tiled.directory / "peak_depth.tif") == -9999, np.isnan(bed))
    picture = gdal.Open(str(tiled.directory / "peak_depth.tif"))
    assert picture.GetRasterBand(1).GetMetadataItem("BLOCK_OFFSET_2_0", "TIFF") is None


def test_idle_ground_takes_no_room_in_the_files(swme):
    """The overviews are the means of the map."""
    small, large = (swme.run(VALLEY, grid={"x": [0, side], "y": [0, side], "cell_size": 1}, friction__n=0.02)
                    for side in (320, 1040))
    for name in ("fields/000002.h5", "checkpoint.h5"):
        assert (large.directory / name).stat().st_size < 1.1 * (small.directory / name).stat().st_size
    with h5py.File(large.directory / "fields/000002.h5") as snapshot:
        assert snapshot["h"].shape == (1040, 1040) and not snapshot["h"][320:].any()
    picture = gdal.Open(str(large.directory / "peak_depth.tif"))
    band = picture.GetRasterBand(1)
    assert band.GetBlockSize() == [256, 256] and band.GetOverviewCount() == 2 and band.ReadAsArray().min() == 0
    assert band.GetOverview(1).ReadAsArray() == pytest.approx(band.ReadAsArray().reshape(260, 4, 260, 4).mean((1, 3)))


@pytest.mark.study
def test_pictures_of_a_large_grid_show_the_flow(swme):
    large = swme.run(VALLEY, grid={"x": [0, 2100], "y": [0, 2000], "cell_size": 1}, bed="-0.2*x", friction={},
                     time__end=1)
    for name, picture in (("plot.py", "picture.png"), ("maps.py", "maps.png")):
        assert tool(name, large.directory).returncode == 0
        red, _, blue = np.moveaxis(imread(large.directory / picture)[..., :3], 2, 0)
        assert np.mean(abs(red - blue) > 0.1) > 0.05


def test_check_gives_the_memory_and_the_cores(swme):
    """The 250,000 wet cells have three copies of five unknowns."""
    text = swme.check(VALLEY, grid={"x": [0, 2000], "y": [0, 1000], "cell_size": 1}, bed=0,
                      initial={"depth": "x < 250"})
    start, most = map(float, re.search(r"about (\d+) MB for the grid at the start, and (\d+) MB at", text).groups())
    assert 0.25 * 120 < start < 0.5 * most and most > 2 * 120
    assert "up to about 125 at the start, and 1000 if" in text


@pytest.mark.skipif("sanitized" in BUILD.name, reason="the sanitizer reserves terabytes")
def test_flow_that_outgrows_the_memory_leaves_a_checkpoint(swme):
    """Drops on a lattice soon need all the tiles. The limit is lowered until they do not fit."""
    case = swme.write({"grid": {"x": [0, 672], "y": [0, 672], "cell_size": 1}, "model": {"order": 3},
                       "initial": {"depth": "cos((x - 40)*pi/48) + cos((y - 40)*pi/48) > 1.99", "u": 20},
                       "time": {"end": 0.5}, "output": {"maps": False, "fields": ["h"]}})
    directory, low, high = swme.directory / "result", 0, 2**30
    while True:
        limit = (low + high) // 2
        process = subprocess.run([BUILD / "swme", "run", case, "--output", directory, "--overwrite"], env=ENVIRONMENT,
                                 preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_DATA, (limit, limit)),
                                 capture_output=True, text=True)
        if process.returncode == 1 or high - low < 2**24:
            break
        low, high = (low, limit) if process.returncode == 0 else (limit, high)
    assert "go on with --restart, and more memory" in Result(process, None).message
    continued = swme.run(case, "--restart", output=directory)
    continued.assert_same_run(swme.run(case))
    assert continued.summary["restarts"] == 1


@pytest.mark.parametrize("changed", ["bed", "n"])
def test_subgrid_file_that_changes_stops_the_run(swme, changed):
    """The run is held at its first line. The cells keep their mean bed and roughness."""
    x, y = np.meshgrid(np.arange(400), np.arange(12))
    fields = {"bed": -0.125 * x + 0.25 * (y % 2), "n": (1 + y % 2) / 64}
    bed, n = (write_raster(swme.directory / f"{name}.tif", values) for name, values in fields.items())
    case = {"bed": bed, "grid": {"cell_size": 2, "subgrid": True}, "friction": {"law": "manning", "n": n},
            "initial": {"depth": "x < 10"}, "time": {"end": 120}, "numerics": {"dt": 0.01}, "model": {"order": 0}}
    directory = swme.directory / "result"
    process = swme.start("run", swme.write(case), "--output", directory)
    process.stdout.readline()
    process.send_signal(signal.SIGSTOP)
    write_raster(swme.directory / f"{changed}.tif", fields[changed][::-1])
    process.send_signal(signal.SIGCONT)
    assert "has changed since the run began" in finish(process, directory).message
    write_raster(swme.directory / f"{changed}.tif", fields[changed])
    assert swme.run(case, "--restart", "-ts_max_steps", 1, output=directory).summary["restarts"] == 1


@pytest.mark.parametrize("subgrid", [False, True])
def test_thin_solids_count_only_where_there_is_a_bed(swme, subgrid):
    x, y = np.meshgrid(np.arange(300), np.arange(200))
    bed = write_raster(swme.directory / "bed.tif", np.where(abs(y - 0.6 * x - 10) < 5, 0.0, np.nan))
    wall = write_raster(swme.directory / "wall.tif", 1.0 * (np.indices((8, 12000))[0] == 2), south=100, size=0.025)
    case = {"bed": bed, "solid": wall, "grid": {"subgrid": subgrid}, "initial": {"depth": 0}, "time": {"end": 1}}
    one, four = (int(re.search(r"thin for the grid in (\d+)", swme.check(case, ranks=ranks))[1]) for ranks in (1, 4))
    assert one == four and (subgrid or one == 17)


@pytest.mark.parametrize("count", [4, pytest.param(60, marks=pytest.mark.study)])
def test_kills_while_tiles_appear_and_move(swme, count):
    case = swme.write({**VALLEY, "time": {"end": 20}, "output": {"interval": 4, "checkpoint_interval": 0.03}})
    whole, directory, chance = swme.run(case), swme.directory / "killed", random.Random(3)
    assert whole.summary["tiles"]["changes"] >= 4
    kills = 0
    while kills < count or directory.exists():
        process = swme.start("run", case, "--output", directory, "--restart", *EAGER, "--threads", 1 + kills % 2,
                             ranks=chance.choice([1, 2, 3]))
        kill_after(process, np.inf if kills == count else chance.uniform(0, 0.5), directory, None)
        result = finish(process, directory)
        if result.status == 0:
            result.assert_same_run(whole)
            shutil.rmtree(directory)
        else:
            assert kills < count and result.status in KILLED, result.stderr
            kills += 1


def test_long_set_up_shows_its_progress_and_heeds_a_signal(swme):
    """It is made long by holding the first rank, once that has begun to fill its terrain."""
    case = {**VALLEY, "model": {"frame": "terrain"}, "grid": {"x": [0, 4000], "y": [0, 4000], "cell_size": 1},
            "bed": "x"}
    directory = swme.directory / "result"
    process = swme.start("run", swme.write(case), "--output", directory, ranks=2)
    wait_until(lambda: len(ranks_of(process)) == 2, process)
    held, other = ranks_of(process)
    wait_until(lambda: int(Path(f"/proc/{held}/statm").read_text().split()[1]) * resource.getpagesize() > 15e7, process)
    os.kill(held, signal.SIGSTOP)
    time.sleep(2.1)
    os.kill(other, signal.SIGUSR1)
    os.kill(held, signal.SIGCONT)
    result = finish(process, directory)
    assert result.status == 3 and "a signal stopped the set-up" in result.message and not directory.exists()
    assert re.match(r"set-up +\w+ing the \w+.*, after \d+ s", result.stdout)


def test_stored_sparse_checkpoint(swme):
    """The witness is the snapshot that the stored run wrote at the same time."""
    directory = shutil.copytree(ROOT / "tests/data/checkpoint-4", swme.directory / "stored")
    case = shutil.move(directory / "case.yaml", swme.directory / "case.yaml")
    stored = Snapshot(directory / "fields/000001.h5")
    continued = swme.run(case, "--restart", output=directory, time__end=1.000001, ranks=2)
    assert continued.summary["restarts"] == 1 and stored["h"].any() and continued.last.time > stored.time
    for name in stored.fields():
        assert continued.last[name] == pytest.approx(stored[name], abs=1e-3), name
