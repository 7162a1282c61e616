"""The scripts in tools/."""
import re

import numpy as np
import pytest

from support.cases import SMALL
from support.pictures import is_drawn
from support.program import BUILD, ROOT, tool
from support.results import Snapshot, read_rows


@pytest.mark.sampled(1)
@pytest.mark.parametrize("overrides", [
    {"solid": "x > 13 && y > -1", "title": "$\\costs$"}, {"grid": {"x": [0, 1], "cells": 9}},
    {"initial__depth": 0, "model__order": 0}, {"model__type": "reference"}, None],
    ids=["2d", "1d", "dry", "layers", "stored"])
def test_plot(swme, overrides):
    directory = swme.run(SMALL, **overrides).directory if overrides else ROOT / "tests/data/format-1"
    process = tool("plot.py", directory, "--output", swme.directory / "picture.png")
    assert process.returncode == 0, process.stderr
    assert is_drawn(swme.directory / "picture.png")


@pytest.mark.parametrize("name", ["plot.py", "volume.py"])
def test_directory_without_a_result(swme, name):
    process = tool(name, swme.directory)
    assert process.returncode == 2 and "no snapshots" in process.stderr


def test_benchmark_sets_runs_against_a_peer(swme):
    peer = "sleepy=sh -c 'echo seconds 1e4'"
    process = tool("benchmark.py", swme.write(SMALL), "--swme", BUILD / "swme", "--rounds", 1, "--clock", "stepping",
                   "--run", "low=--set model.order=0", "--run", "scalar=--simd scalar", "--peer", peer)
    assert process.returncode == 0, process.stderr
    rows = {cells[1].strip(): cells[2:] for cells in (line.split("|") for line in process.stdout.splitlines()[3:])}
    assert list(rows) == ["low", "scalar", "sleepy"] and float(rows["sleepy"][0]) == 1e4
    assert float(rows["sleepy"][1].split()[0]) == pytest.approx(1e4 / float(rows["low"][0]), rel=0.02)
    failed = tool("benchmark.py", swme.write(SMALL), "--swme", BUILD / "swme", "--peer", "broken=false")
    assert failed.returncode == 1 and "broken" in failed.stderr


def orders(swme, case, *options):
    return tool("orders.py", swme.write(case), "--swme", BUILD / "swme", "--output", swme.directory / "study", *options)


FILM = {"gravity": {"direction": [0.1, 0, 1]}, "grid": {"x": [0, 1], "cells": 4}, "boundaries": {"all": "periodic"},
        "model": {"type": "constrained", "layers": 8}, "initial": {"depth": 0.01}, "time": {"end": 20},
        "friction": {"law": "newtonian", "viscosity": 1e-3, "slip_length": 0}, "output": {"interval": 10}}


@pytest.mark.study
def test_order_study_of_a_film(swme):
    """Without slip, order 0 stands still, order 1 has 3/4 of the discharge, and order 2 is exact."""
    process = orders(swme, FILM, "--max-order", 3, "--every-snapshot", "--launcher", "mpirun -n 2")
    assert process.returncode == 0 and "order 2 is the cheapest within 1% in depth and discharge" in process.stdout
    table = {row["model"]: float(row["discharge"]) for row in read_rows(swme.directory / "study/orders.csv")}
    assert table == pytest.approx({"order 0": 1, "order 1": 0.25, "order 2": 0, "order 3": 0, "4 layers": 0,
                                   "reference": 0}, abs=1e-9)
    assert is_drawn(swme.directory / "study/orders.png")

    again = orders(swme, FILM)
    assert again.returncode == 2 and "--overwrite" in again.stderr
    again = orders(swme, FILM, "--overwrite", "--max-order=1", "--tolerance=0.2")
    assert "no order up to 1 is within 20%" in again.stdout


@pytest.mark.study
@pytest.mark.study
def test_order_study_says_when_the_reference_is_too_coarse(swme):
    process = orders(swme, SMALL, "--max-order=0", "--set=model.layers=2", "--tolerance=1e-7",
                     "--measures", "discharge")
    assert "the reference is too coarse" in process.stdout


def test_order_study_of_still_water(swme):
    process = orders(swme, SMALL, "--max-order=0", "--set=initial={surface: 2}")
    assert "order 0 is the cheapest" in process.stdout and not process.stderr


@pytest.mark.study
def test_order_study_of_a_flow_that_stops(swme, cases):
    process = orders(swme, cases / "chute.yaml", "--max-order=1", "--set=grid.cell_size=0.1", "--set=model.layers=4")
    assert process.returncode == 0 and 1 < float(re.search(r"errors at t = (\S+)", process.stdout)[1]) < 20


def test_order_study_of_a_bad_case(swme):
    process = orders(swme, {**SMALL, "gird": 1})
    assert process.returncode == 2 and "gird: unknown key" in process.stderr and not (swme.directory / "study").exists()


@pytest.mark.study
def test_figures_of_the_paper(swme, figure):
    process = tool("paper.py", "--swme", BUILD / "swme", "--output", swme.directory, "--rounds", 1, "--points", 40)
    assert process.returncode == 0, process.stderr
    pictures = sorted(swme.directory.glob("*.png"))
    assert [path.name for path in pictures] == sorted(path.name for path in (ROOT / "docs/paper").iterdir())
    assert all(map(is_drawn, pictures)) and len(re.findall("N = 3: .* reference: ", process.stdout)) == 2
    assert Snapshot(swme.directory / "runs/states/fields/000000.h5")["alpha3"] == pytest.approx(np.full((1, 1600), 2))
    assert figure(float(re.search(r"rank correlation (\S+)", process.stdout)[1])) > 0.5


@pytest.mark.sampled(1)
@pytest.mark.parametrize("stations", [
    {"gauges": {"$\\costs$": [11, -1], "=a": [12, -3]}, "sections": {"_s": [[12, -8], [12, 0]]}},
    {"gauges": {"a": [11, -1]}}, {"sections": {"s": [[12, -8], [12, 0]]}}], ids=["both", "gauges", "sections"])
def test_hydrographs(swme, stations):
    directory = swme.run({**SMALL, "title": "", "output": stations, "friction": {"law": "chezy", "c": 30}}).directory
    process = tool("gauges.py", directory, "--time", 0.2)
    assert process.returncode == 0 and not process.stderr, process.stderr
    assert is_drawn(directory / "gauges.png")
    assert "output.gauges" in tool("gauges.py", swme.directory).stderr


def test_tools_take_smaller_snapshots_or_name_what_is_missing(swme):
    small = swme.run(SMALL, output__fields=["h", "u", "v"], output__precision="single", output__compression=1).directory
    assert tool("plot.py", small).returncode == tool("volume.py", small).returncode == 0
    assert swme.call("compare", small, small).status == 0
    assert "lacks the field u" in tool("plot.py", swme.run(SMALL, output__fields=["h"]).directory).stderr
