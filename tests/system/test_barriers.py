"""Dams and thin walls from lines."""
import json

import numpy as np
import pytest
from osgeo import ogr, osr

from support.exact import G
from support.models import K_EPSILON, MODELS
from support.results import passed

INFINITE = ".inf"
K_EPSILON_RIVER = {"turbulence": K_EPSILON, "friction": {"law": "manning", "n": 0.02}}
VOELLMY = {"law": "voellmy", "mu": 0.2, "xi": 2000}


def basin(degrees, offset=0.0, **barrier):
    """A line across the whole grid, and the distance from it as a formula"""
    c, s = float(np.cos(np.radians(degrees))), float(np.sin(np.radians(degrees)))
    line = [[offset * c - t * s, offset * s + t * c] for t in (-40, -3, 0.1, 40)]
    return {"grid": {"x": [-14, 14], "y": [-10, 10], "cell_size": 1}, "barriers": [{"lines": line, **barrier}]}, \
        f"({c}*x + {s}*y - {offset})"


def beyond(result, degrees, offset=0.0):
    x, y = result.last.mesh()
    return np.cos(np.radians(degrees)) * x + np.sin(np.radians(degrees)) * y - offset


@pytest.mark.sampled(6)
@pytest.mark.parametrize("degrees, offset", [(0, 0), (0, 0.5), (90, 0.3), (27, 0.2), (45, 0), (135, 0), (1, 0.45)])
@pytest.mark.parametrize("model", ["order 0", "order 2", "reference"])
@pytest.mark.parametrize("reconstruction", ["cada-torrilhon", "weno5"])
def test_watertight_at_any_angle(swme, degrees, offset, model, reconstruction):
    case, distance = basin(degrees, offset, crest=INFINITE)
    result = swme.run(case, model=MODELS[model], initial__depth=f"{distance} < -3 ? 3 : 0", time__end=6,
                      bed="0.2*sin(x)*cos(y)", numerics__reconstruction=reconstruction, **K_EPSILON_RIVER)
    h, across = result.last["h"], beyond(result, degrees, offset)
    assert np.all(h[across > 1e-5] == 0) and h[(across < 0) & (across > -1.1)].max() > 1
    assert passed(result) == 0 and result.imbalance < 1e-13


@pytest.mark.parametrize("levels", [(1.5, 1.499), (1.9, 0.4), (2.5, 2.5)], ids=str)
@pytest.mark.parametrize("frame, reconstruction", [("cartesian", "weno5"), ("terrain", "cada-torrilhon")])
def test_still_water_stays_still(swme, figure, levels, frame, reconstruction):
    case = {"grid": {"x": [-8, 8], "y": [-6, 6], "cell_size": 1}, "bed": "0.3*sin(x)*cos(y)", "time": {"end": 20},
            "barriers": {"lines": [[0, -7], [0, 0], [3, 0], [3, 7]], "crest": 2},
            "initial": {"surface": f"x < 3*(y > 0) ? {levels[0]} : {levels[1]}"}}
    result = swme.run(case, model__frame=frame, numerics__reconstruction=reconstruction)
    assert figure(result.summary["max_speed"]) < 1e-12


def test_flow_behind_a_barrier_is_not_dragged_along(swme):
    case = {"grid": {"x": [0, 8], "y": [0, 8], "cell_size": 1}, "initial": {"u": "y < 4"}, "time": {"end": 5},
            "boundaries": {"west": "periodic", "east": "periodic"}, "turbulence": {"model": "constant", "viscosity": 1},
            "barriers": {"lines": [[-1, 4], [9, 4]], "height": 2}}
    last = swme.run(case).last
    assert last["u"] == pytest.approx(1.0 * (last.mesh()[1] < 4), abs=1e-14)


@pytest.mark.sampled(1)
@pytest.mark.parametrize("degrees", [0, 27, 45])
@pytest.mark.parametrize("model", ["order 0", "order 2", "reference"])
def test_free_overflow_follows_the_true_length(swme, figure, degrees, model):
    """The bound guards against regression."""
    c, s = float(np.cos(np.radians(degrees))), float(np.sin(np.radians(degrees)))
    case = {"grid": {"x": [-16, 16], "y": [-8, 8], "cell_size": 1}, "model": MODELS[model], "time": {"end": 60},
            "barriers": {"lines": [[20 * s, -20 * c], [-20 * s, 20 * c]], "crest": 4},
            "initial": {"surface": f"{c}*x + {s}*y < 0 ? 4.5 : 0"}, "friction": {"law": "manning", "n": 0.02},
            "boundaries": {"west": {"type": "level", "surface": 4.5}, "east": {"type": "level", "surface": 1}}}
    early, late = (swme.run(case, time__end=end) for end in (40, 80))
    exact = (2 / 3)**1.5 * np.sqrt(G) * 0.5**1.5 * 16 / c
    assert figure(abs((passed(late) - passed(early)) / 40 / exact - 1)) < 0.01
    assert late.table("barrier_profile.csv")["volume"].sum() == pytest.approx(passed(late))


def test_deeply_drowned_barrier_hardly_slows_a_river(swme, figure):
    case = {"grid": {"x": [0, 40], "y": [0, 20], "cell_size": 1}, "initial": {"depth": 3, "u": 1.5},
            "boundaries": {"all": "periodic"}, "barriers": {"lines": [[5, 2], [35, 17]], "height": 0.05},
            "model": {"order": 0}, "time": {"end": 10}}
    assert figure(swme.run(case).last["u"].mean() / 1.5) > 0.95


def chute(size, top, height, resolved=False, model=None):
    """1D. A slope of 35 degrees eases to level ground at x = 300, and the dam stands at x = 340."""
    case = {"model": {**(model or {"order": 0}), "frame": "terrain"}, "grid": {"x": [0, 600], "cell_size": size},
            "bed": "x < 200 ? 175 - 0.7*x : 0.0035*max(300 - x, 0)^2", "friction": VOELLMY, "time": {"end": 70},
            "initial": {"depth": f"x > {top} && x < {top + 60} ? 2 : 0"}, "boundaries": {"east": "open"}}
    if not resolved:
        return {**case, "barriers": {"lines": 340, "height": height}}
    return {**case, "bed": f"({case['bed']}) + (abs(x - 340) < {2.5 * height} ? "
            f"{height}*cos(pi*(x - 340)/{5 * height})^2 : 0)"}


def volume_beyond(result):
    last = result.last
    return result.summary["volume"]["outflow"] + \
        np.sum((last["h"] * result.volumes)[..., last["x"] > 340]) * result.summary["grid"]["dx"]


@pytest.mark.parametrize("size", [10, 1])
@pytest.mark.parametrize("model", ["order 0", "order 2", "reference"])
def test_dam_holds_a_slow_flow_wholly(swme, size, model):
    """It arrives with a head of 9 m."""
    case = chute(size, 170, 12, model=MODELS[model])
    held, free = swme.run(case), swme.run(case, barriers=None)
    assert volume_beyond(held) == 0 == passed(held) and volume_beyond(free) > 10
    assert held.summary["barriers"][0]["peak_depth"] > 1


@pytest.mark.sampled(3)
@pytest.mark.parametrize("height", [4, 2, 8])
@pytest.mark.parametrize("model", ["order 0", "order 2"])
def test_fast_flow_carries_as_much_over_as_over_a_dam_in_the_bed(swme, figure, height, model):
    results = [swme.run(chute(size, 10, height, model=MODELS[model])) for size in (4, 2, 1, 0.5, 0.25)]
    volumes = figure([passed(result) for result in results])
    assert volumes == pytest.approx([volume_beyond(result) for result in results], rel=1e-12)
    resolved = figure(volume_beyond(swme.run(chute(0.25, 10, height, True, MODELS[model]))))
    assert volumes[1:] == pytest.approx([resolved] * 4, rel=0.2)


@pytest.mark.study
@pytest.mark.parametrize("model", ["order 0", "order 2"])
def test_volume_that_passes_converges(swme, figure, model):
    """Slowly: it depends on the instant at which the slowing tail chokes the crest."""
    changes = np.abs(np.diff(figure([passed(swme.run(chute(size, 10, 8, model=MODELS[model]), time__end=50,
                                                     grid__x=[0, 400])) for size in (0.5, 0.25, 0.125, 0.0625)])))
    assert changes[0] > changes[1] > changes[2]


def test_flow_that_runs_uphill_to_a_barrier_needs_the_head_for_that_too(swme):
    """At the start its head ends 3.4 m above the bed of the barrier's face."""
    case = {"model": {"order": 0, "frame": "terrain"}, "grid": {"x": [0, 100], "cell_size": 5}, "bed": "0.5*(x - 50)",
            "initial": {"depth": "0.05*(x > 25 && x < 45)", "u": "sqrt(2*9.81*(3.4 - 0.5*(min(x, 50) - 50))/1.25)"},
            "time": {"end": 4}, "barriers": {"lines": 50, "crest": 4}}
    assert passed(swme.run(case)) == 0 and passed(swme.run(case, barriers__crest=2)) > 0.1


@pytest.mark.parametrize("size", [5, 1])
def test_slow_tip_of_a_front_does_not_choke_the_crest(swme, size):
    """The flow has a head of 24 m, and needs 17 m to pass."""
    case = {"model": {"order": 0, "frame": "terrain"}, "grid": {"x": [-160, 300], "cell_size": size}, "bed": "-0.35*x",
            "friction": VOELLMY, "initial": {"depth": "1.5*(x > -140 && x < -70)", "u": 20}, "time": {"end": 14},
            "barriers": {"lines": 0, "height": 10}}
    result = swme.run(case)
    assert passed(result) > 0.8 * result.summary["volume"]["initial"]


def test_oblique_barrier_lets_a_fast_flow_slide_along(swme, figure):
    """The flow runs along the line, so a smooth wall would leave it alone."""
    speeds = []
    for rise, run in ((1, 1), (1, 2), (1, 5)):
        c, s = np.array([run, rise]) / np.hypot(rise, run)
        case = {"model": {"order": 0}, "grid": {"x": [0, 60], "y": [0, 60], "cell_size": 2}, "time": {"end": 10},
                "initial": {"depth": 1, "u": float(15 * c), "v": float(15 * s)}, "boundaries": {"all": "periodic"},
                "barriers": {"lines": [[float(30 + t * c), float(30.3 + t * s)] for t in (-25, 25)], "crest": INFINITE}}
        last = swme.run(case).last
        speeds.append(np.sum(last["h"] * (c * last["u"] + s * last["v"])) / last["h"].sum() / 15)
    assert min(figure(speeds)) > 0.9


def test_peak_pressure_is_that_of_the_flow_that_arrives(swme, figure):
    case = chute(2, 10, INFINITE)
    dammed, free = swme.run(case), swme.run(case, barriers__height=1e-3)
    pressures = [result.summary["barriers"][0]["peak_pressure"] for result in (dammed, free)]
    assert figure(pressures[0] / pressures[1]) == pytest.approx(1, abs=0.2) and pressures[1] > 300 * 10**2


def test_low_barrier_on_a_steep_slope_holds_its_wedge(swme):
    """Its crest lies below the centre of the cell above it. The wedge holds 1 / (2 * 0.6) m^2."""
    case = {"grid": {"x": [0, 100], "cell_size": 10}, "bed": "-0.6*x", "barriers": {"lines": 50, "height": 1},
            "initial": {"depth": "x > 30 && x < 40 ? 0.05 : 0"}, "friction": {"law": "manning", "n": 0.2},
            "time": {"end": 100}}
    assert passed(swme.run(case)) == 0 and passed(swme.run(case, initial__depth="x > 30 && x < 40 ? 0.2 : 0")) > 0.8


def write_lines(swme, name, lines, epsg=None):
    source = ogr.GetDriverByName("GPKG").CreateDataSource(str(swme.directory / name))
    crs = osr.SpatialReference() if epsg else None
    if epsg:
        crs.ImportFromEPSG(epsg)
    layer = source.CreateLayer("lines", crs)
    layer.CreateField(ogr.FieldDefn("top", ogr.OFTReal))
    for text, top in lines:
        feature = ogr.Feature(layer.GetLayerDefn())
        feature.SetGeometry(ogr.CreateGeometryFromWkt(text))
        feature.SetField("top", top)
        layer.CreateFeature(feature)
    return name


FIELD = {"grid": {"x": [0, 10], "y": [0, 10], "cell_size": 1}, "bed": 100, "initial": {"depth": "x < 2"},
         "time": {"end": 1}}


def test_crests_from_z_and_from_an_attribute(swme):
    name = write_lines(swme, "dams.gpkg", [("MULTILINESTRING Z ((5 0 101, 5 10 103), (8 2 104, 8 4 104))", 107),
                                           ("LINESTRING Z (5 8 102.6, 5 10 102.6)", 106)])
    rows = swme.run(FIELD, barriers=[{"lines": name}]).table("barrier_profile.csv")
    assert rows["crest"] == pytest.approx([*(101.1 + 0.2 * np.arange(10)), 104, 104], abs=1e-6)
    assert list(rows["line"]) == [1] * 10 + [2] * 2 and rows["distance"][:10] == pytest.approx(rows["y"][:10])
    by_attribute = swme.run(FIELD, barriers={"lines": {"file": name}, "attribute": "top"})
    assert set(by_attribute.table("barrier_profile.csv")["crest"]) == {107}
    feet = swme.run(FIELD, bed=30, barriers={"lines": name, "attribute": "top", "unit": "ft"})
    assert feet.table("barrier_profile.csv")["crest"] == pytest.approx(107 * 0.3048)


def test_ring_in_degrees_keeps_its_inside_dry(swme):
    name = write_lines(swme, "ring.gpkg", [("POLYGON ((9 47, 9.0005 47, 9.0003 47.0003, 9 47))", 0)], epsg=4326)
    case = {"grid": {"x": [499950, 500080], "y": [5205130, 5205230], "cell_size": 2, "crs": "EPSG:32632"},
            "initial": {"depth": "3*(x < 499990)"}, "time": {"end": 60}, "barriers": {"lines": name, "height": 5}}
    dry = np.sum(swme.run(case).last["h"] == 0) * 4
    assert dry == pytest.approx(0.5 * 38.03 * 33.34, rel=0.05)


def test_name_stays_text(swme):
    name = 'Damm "Süd"\n'
    assert swme.run(FIELD, barriers={"lines": [[5, 0], [5, 10]], "crest": 101, "name": name}) \
        .summary["barriers"][0]["name"] == name


LINE = [[5, 0], [5, 10]]


@pytest.mark.parametrize("barrier, words", [
    ({"lines": LINE}, "no z"), ({"lines": LINE, "crest": 2}, "below the bed"), ({"crest": 101}, "lines"),
    ({"lines": LINE, "crest": 101, "height": 1}, "only one of"), ({"lines": LINE, "height": 0}, "above 0"),
    ({"lines": LINE, "crest": ".nan"}, "an elevation"), ({"lines": LINE, "attribute": "z"}, "only the lines of a file"),
    ({"lines": [[50, 0], [50, 10]], "height": 1}, "no two cells"), ({"lines": [5, 0], "height": 1}, "a line [[x, y]"),
    ({"lines": [[5, 0]], "height": 1}, "a line [[x, y]"), ({"lines": [], "height": 1}, "a line [[x, y]"),
    ({"lines": [[5, 0], [5]], "height": 1}, "a point"), ({"lines": "none.shp", "height": 1}, "cannot open"),
    ({"lines": "points.geojson", "height": 1}, "found a POINT"), ({"lines": LINE, "height": 1, "layer": "a"}, "layer"),
    ("dam.shp", "barriers")], ids=str)
def test_bad_barrier(swme, barrier, words):
    (swme.directory / "points.geojson").write_text(json.dumps({"type": "Point", "coordinates": [5, 5]}))
    assert words in swme.refusal(FIELD, barriers=[barrier], ranks=2 if "cells" in words else 1)


def test_crest_that_is_mostly_buried_or_absurd_gets_a_warning(swme):
    assert "warning" not in swme.check(FIELD, barriers={"lines": LINE, "crest": 101})
    assert "below the bed on 7 of its 10 faces" in swme.check(FIELD, bed="y", barriers={"lines": LINE, "crest": 3})
    assert "given as 'height'" in swme.check(FIELD, barriers={"lines": LINE, "height": 1200})
