"""Sub-grid terrain with the other features, and what must not change a bit of it."""
import numpy as np
import pytest
import xarray

import swme as package
from support.cases import flood
from support.exact import G
from support.gis import read_map, write_raster
from support.models import OTHER_MODELS
from support.program import tool
from support.reach import Reach, project
from support.results import late_mean
from support.rivers import EVERYTHING, carried_share, oblique_channel, trapezoid, trapezoid_discharge, write_hydrograph
from swme.rasters import read_fine_map

VARIANTS = {"k-epsilon": {"turbulence__model": "k-epsilon", "walls__roughness": 0.01},
            "order 0": {"model__order": 0, "solid": "x^2 + (y + 9)^2 < 30"},
            "order 5": {"model__order": 5, "numerics__time_order": 4, "numerics__reconstruction": "weno5"},
            "layers": {"model": OTHER_MODELS["reference"], "numerics__reconstruction": "first-order"}}


@pytest.mark.sampled(2)
@pytest.mark.parametrize("name", VARIANTS)
def test_river_project_on_any_ranks_threads_and_instruction_set_and_across_a_restart(swme, name):
    case, keys = project(swme), {**VARIANTS[name], "grid__subgrid": True, "grid__cell_size": 8}
    whole = swme.run(case, **keys)
    part = swme.run(case, "--simd", "scalar", "-ts_max_steps", whole.summary["steps"] // 2, ranks=3, **keys)
    whole.assert_same_run(swme.run(case, "--restart", "--threads", 3, "--simd", "baseline", output=part.directory,
                                   **keys))
    assert whole.imbalance < 1e-11 and min(whole.summary["volume"][term] for term in ("rain", "infiltrated")) > 0


@pytest.mark.sampled(1)
@pytest.mark.parametrize("name", ["flood", "everything"])
def test_every_side_on_any_ranks_with_or_without_skipping(swme, name):
    write_hydrograph(swme)
    case = {"flood": flood(), "everything": EVERYTHING}[name]
    every = swme.run(case, "-swme_skip_idle", 0, grid__subgrid=True)
    every.assert_same_bits(swme.run(case, ranks=4, grid__subgrid=True))
    assert every.imbalance < 1e-11


@pytest.mark.sampled(2)
@pytest.mark.parametrize("keys", [{"turbulence__model": "k-epsilon"}, {"model": OTHER_MODELS["reference"]},
                                  {"numerics__reconstruction": "weno5"}, {"numerics__reconstruction": "first-order"},
                                  {"model": OTHER_MODELS["hyperbolic"]}, {"model__order": 7}], ids=str)
def test_other_models_carry_the_discharge_too(swme, figure, keys):
    result = swme.run(oblique_channel(0.5, 10), grid__subgrid=True, **keys)
    assert figure(carried_share(result)) == pytest.approx(1, abs=0.05)


@pytest.mark.sampled(2)
@pytest.mark.parametrize("size", [10, 4])
@pytest.mark.parametrize("edge", ["nodata", "solid"])
@pytest.mark.parametrize("degrees", [30, 45])
def test_uniform_flow_between_oblique_lines(swme, figure, degrees, edge, size):
    reach = Reach(swme, degrees, edge, size=1)
    result = swme.run(reach.case, model__order=0, grid={"x": [-120, 120], "y": [-100, 100]} if edge == "solid" else {},
                      grid__subgrid=True, grid__cell_size=size)
    last = result.last
    along = reach.turned(*last.mesh())[0]
    middle = (last["h"] > 0.3) & (abs(along) < 70)
    assert figure(np.abs(last["level"] - (1 - 1e-3 * along))[middle].mean()) < 0.05
    assert result.hydrograph("middle")[1][-1] == pytest.approx(reach.discharge, rel=0.01)


DITCH = {"model": {"order": 0}, "grid": {"x": [0, 200], "y": [-20, 20], "cell_size": 10, "subgrid": True},
         "bed": trapezoid("y - 3"), "initial": {"surface": "x < 100 ? 1.8 : 0.5"}, "time": {"end": 1200},
         "boundaries": {"west": {"type": "level", "surface": 1.8}, "east": {"type": "level", "surface": 0.5}},
         "output": {"gauge_interval": 20}}


def test_barrier_across_a_ditch_is_a_weir_as_wide_as_the_water(swme, figure):
    result = swme.run(DITCH, barriers=[{"name": "weir", "lines": [[100, -20], [100, 20]], "crest": 1.5}])
    heads = np.clip(1.8 - np.maximum(1.5, (abs(np.arange(-7, 7, 0.01)) - 4) / 1.5), 0, None)
    assert figure(late_mean(result) / (0.01 * np.sum((2 / 3 * heads)**1.5) * G**0.5)) == pytest.approx(1, abs=0.1)


def test_culvert_under_a_road_passes_what_it_does_on_plain_fine_cells(swme, figure):
    keys = {"bed": f"abs(x - 104) < 3 ? 3 : {DITCH['bed']}", "initial__surface": "x < 104 ? 1.8 : 0.5",
            "culverts": [{"name": "pipe", "from": [99, 3], "to": [109, 3], "diameter": 1, "invert": [0, 0]}],
            "time__end": 400}
    coarse, fine = (late_mean(swme.run(DITCH, **keys, grid__cell_size=size, grid__subgrid=size > 2), "pipe")
                    for size in (10, 2))
    assert figure(coarse / fine) == pytest.approx(1, abs=0.05)


@pytest.mark.sampled(2)
@pytest.mark.parametrize("old, new", [((10, True), (5, True)), ((2, False), (10, True)), ((10, True), (2, False)),
                                      ((5, True), (20, True))], ids=str)
def test_hot_start_keeps_the_level_of_a_river(swme, figure, old, new):
    start = swme.run(oblique_channel(0.5, old[0]), grid__subgrid=old[1], time__end=200)
    result = swme.run(oblique_channel(0.5, new[0]), grid__subgrid=new[1], time__end=0,
                      initial={"result": str(start.directory)})
    first = result.first
    level = first.get("level", result.bed + first["h"])[first["h"] > 0.2]
    assert figure(np.abs(level - 1.5).max()) < 0.05
    assert result.summary["volume"]["initial"] == pytest.approx(start.summary["volume"]["final"], rel=0.01)


def test_hot_start_on_the_same_cells_keeps_the_state(swme):
    start = swme.run(oblique_channel(0.5, 10), grid__subgrid=True, time__end=50)
    first = swme.run(oblique_channel(0.5, 10), grid__subgrid=True, time__end=0,
                     initial={"result": str(start.directory)}).first
    for name in ("h", "level", "u", "v"):
        assert first[name] == pytest.approx(start.last[name], abs=1e-12)


def test_every_output_has_the_true_level(swme):
    """The mean bed of the gauge's cell lies above the water."""
    result = swme.run(DITCH, initial__surface=0.5, boundaries={}, time__end=1, output__netcdf=True,
                      output__gauges={"bank": [55, -0.5]}, output__fields=["h", "u", "v"])
    assert result.bed[1, 5] > 1 and result.table("gauges.csv")["level"] == pytest.approx(0.5)
    assert read_map(result.directory / "peak_level.tif")[1:3] == pytest.approx(0.5)
    with xarray.open_dataset(result.directory / "solution.nc") as file, package.open(result.directory) as own:
        for level in (file.level, own.level):
            assert level[-1, 1:3].values == pytest.approx(0.5) and level.units == "m"
    across = np.arange(-19.5, 20)
    exact = np.clip(0.5 - (abs(across - 3) - 4) / 1.5, 0, 0.5)
    assert read_fine_map(result.directory, (0, 200, -20, 20), (99, 1)).T == pytest.approx(np.tile(exact, (4, 1)))
    for name in ("maps.py", "report.py", "volume.py"):
        process = tool(name, result.directory)
        assert process.returncode == 0, process.stderr
    assert "as the mean of a cell" in (result.directory / "report.html").read_text()


def test_plain_result_has_no_level_and_replaces_a_fine_map(swme):
    directory = swme.run(DITCH, time__end=0).directory
    plain = swme.run(DITCH, "--overwrite", time__end=0, grid__subgrid=False, output=directory)
    assert "level" not in plain.last and not (directory / "peak_depth_fine.tif").exists()


@pytest.mark.parametrize("keys, words", [({"model__frame": "terrain"}, "terrain"),
                                         ({"friction": {"law": "voellmy", "mu": 0.2, "xi": 900}}, "voellmy"),
                                         ({"grid__subgrid": "fine"}, "true or false")])
def test_refusals_name_the_key(swme, keys, words):
    message = swme.refusal(DITCH, **keys)
    assert "grid.subgrid" in message and words in message


def test_too_many_pixels_in_a_cell_are_refused(swme):
    bed = write_raster(swme.directory / "dem.tif", np.zeros((2, 2400)))
    assert "1000" in swme.refusal(DITCH, bed=bed, grid={"cells": [2, 2], "subgrid": True})


@pytest.mark.sampled(2)
@pytest.mark.parametrize("end, skew", [(202, 0), (215, 0.5), (207, 0), (200, 0)])
def test_river_leaves_where_the_data_end_within_a_cell(swme, figure, end, skew):
    """The ground goes on level, which at worst halves the last slope, and so raises the normal depth by 23%."""
    x, y = np.meshgrid(np.arange(240) + 0.5, np.arange(40) + 0.5)
    bed = np.where(x + skew * y > end, np.nan, np.clip((abs(y - 23) - 4) / 1.5, 0, 2) - 0.002 * x)
    result = swme.run({"model": {"order": 0}, "bed": write_raster(swme.directory / "dem.tif", bed),
                       "grid": {"cell_size": 10, "subgrid": True}, "initial": {"surface": "1.5 - 0.002*x"},
                       "friction": {"law": "manning", "n": 0.035}, "time": {"end": 900},
                       "boundaries": {"all": "wall", "nodata": "open",
                                      "west": {"type": "inflow", "discharge": trapezoid_discharge(0.002)}}})
    assert figure(result.last["level"][2, 5] + 0.11) == pytest.approx(1.5, rel=0.25)
    assert np.array_equal(read_map(result.directory / "peak_depth_fine.tif") < 0, np.isnan(bed))


def test_filled_void_is_drawn(swme):
    bed = np.zeros((50, 50))
    bed[18:31, 22:26] = np.nan
    result = swme.run({"bed": {**write_raster(swme.directory / "dem.tif", bed), "fill": 20}, "time": {"end": 0},
                       "grid": {"cell_size": 5, "subgrid": True}, "initial": {"surface": 1},
                       "boundaries": {"all": "wall"}})
    assert read_map(result.directory / "peak_depth_fine.tif") == pytest.approx(1)


def test_release_spares_the_solid_part_of_a_cell(swme):
    result = swme.run(DITCH, solid="y < -12", initial={"depth": 0}, releases=[{"depth": 1, "trigger": 0.1}],
                      boundaries={}, time__end=0.2)
    assert result.summary["volume"]["released"] == pytest.approx(200 * 32) and result.imbalance < 1e-11


def test_restart_notices_other_ground_under_the_same_mean_bed(swme):
    first = swme.run(DITCH, bed="abs(y - 5) < 1", time__end=1)
    again = swme.run(DITCH, "--restart", bed="abs(y - 1) < 1", time__end=2, output=first.directory, status=2)
    assert "terrain within the cells" in again.message


def test_height_of_a_weir_counts_from_the_floor_of_its_ditch(swme):
    by_height, by_crest = (late_mean(swme.run(DITCH, time__end=200, bed="abs(y - 3) < 2 ? 0 : 2",
                                              barriers=[{"name": "weir", "lines": [[100, -20], [100, 20]], key: 1.5}]))
                           for key in ("height", "crest"))
    assert by_height == pytest.approx(by_crest, rel=1e-6) and by_crest > 0.5


def test_film_on_a_roof_is_not_drawn_down_to_the_street(swme):
    """A wall parts a yard from the rest of its cell, and the next cell is all roof."""
    bed = np.zeros((10, 30))
    bed[:, 17], bed[:, 20:] = 1, 10
    result = swme.run({"bed": write_raster(swme.directory / "dem.tif", bed), "time": {"end": 0},
                       "grid": {"cell_size": 10, "subgrid": True}, "initial": {"depth": 0.01}})
    assert read_map(result.directory / "peak_depth_fine.tif").max() < 0.02
