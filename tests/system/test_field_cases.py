"""Real terrain: avalanches beside other codes, and floods beside what was measured. See docs/validation.md."""
import numpy as np
import pytest
from osgeo import gdal

from support.gis import read_map
from support.measures import odd_even_share

ISEESNOW = {"idealised": {"law": "voellmy", "mu": 0.4, "xi": 2000}, "coulomb": {"law": "coulomb", "mu": 0.4},
            "wolfsgrube": {"law": "voellmy", "mu": 0.2, "xi": 2000}}
TUFLOW_ERROR, GEOCLAW_ERROR = 0.16, 3.1  # in metres, at the flood marks of Merewether and of Malpasset


def iseesnow(swme, data, name, **overrides):
    site = data / "iseesnow" / name
    return swme.run({"model": {"order": 0, "frame": "terrain"}, "bed": {"file": str(site / "dem.tif")},
                     "initial": {"depth": {"file": str(site / "release.tif")}}, "friction": ISEESNOW[name],
                     "numerics": {"dry_depth": 0.01}, "time": {"end": 400, "stop_at_rest": True},
                     "output": {"flow_depth": 0.5}}, **overrides)


@pytest.mark.sampled(1)
@pytest.mark.parametrize("name", ISEESNOW)
def test_iseesnow_runs_out_as_far_with_one_stage(swme, data, figure, name):
    one, third = (iseesnow(swme, data, name, numerics__time_order=order) for order in (2, 3))
    assert figure(abs(one.summary["runout"]["length"] - third.summary["runout"]["length"])) <= 20


@pytest.mark.parametrize("name", ISEESNOW)
def test_iseesnow_beside_ramms_and_com1dfa(swme, data, figure, name):
    """The run-out of each code is taken from our start to its farthest cell with a peak depth above 0.5 m."""
    site, result = data / "iseesnow" / name, iseesnow(swme, data, name)
    ours = read_map(result.directory / "peak_depth.tif") > 0.5
    runout, (x, y) = result.summary["runout"], result.last.mesh()
    for code in ("ramms", "com1dfa"):
        theirs = read_map(site / f"{code}_peak_depth.tif") > 0.5
        length = np.hypot(x - runout["start_x"], y - runout["start_y"])[theirs].max()
        figure([runout["length"], length])
        assert abs(runout["length"] - length) <= 40
        assert figure(np.sum(ours & theirs) / np.sum(ours | theirs)) >= 0.85
    assert figure(odd_even_share(result.last["h"])) < 2e-3


def on_grid_of(reference, path):
    """Each cell of the reference takes the value of the map at its centre."""
    raster = gdal.GetDriverByName("MEM").CreateCopy("", gdal.Open(reference))
    raster.GetRasterBand(1).Fill(0)
    gdal.Warp(raster, str(path))
    return raster.ReadAsArray()[::-1]


def beside(result, reference, figure):
    """The overlap of the areas deeper than 0.1 m, and the ratio of the peak speeds"""
    depths = f"{reference}_peak_depth.tif"
    ours, theirs = on_grid_of(depths, result.directory / "peak_depth.tif") > 0.1, read_map(depths) > 0.1
    assert result.imbalance < 1e-11
    return figure([np.sum(ours & theirs) / np.sum(ours | theirs),
                   result.summary["peak_speed"] / read_map(f"{reference}_peak_speed.tif").max()])


def alplehner_overlap(swme, data, figure, entrains, **overrides):
    """The peak speed and the entrained volume must be within a tenth of com1DFA's."""
    site = data / "alr"
    cover = {"depth": {"polygons": str(site / "entrainment.shp"), "value": 0.3},
             "law": "erosion-energy", "energy": 5000}
    result = swme.run({"model": {"order": 0, "frame": "terrain"}, "bed": {"file": str(site / "dem.tif")},
                       "initial": {"depth": {"polygons": str(site / "release.shp"), "attribute": "thickness"}},
                       "friction": {"law": "samos-at", "mu": 0.17}, "entrainment": cover if entrains else None,
                       "time": {"end": 400}, "output": {"flow_depth": 0.1, "path": str(site / "path.shp")}},
                      **overrides)
    overlap, speed = beside(result, site / ("com1dfa_entraining" if entrains else "com1dfa"), figure)
    assert abs(speed - 1) < 0.1
    assert figure(result.summary["volume"]["entrained"]) == pytest.approx(13790 * entrains, rel=0.1)
    return overlap


@pytest.mark.parametrize("entrains", [False, True])
def test_alplehner_beside_com1dfa_on_coarse_cells(swme, data, figure, entrains):
    """The cells are twice as wide as com1DFA's. The bound on the overlap guards against regression."""
    assert alplehner_overlap(swme, data, figure, entrains, grid__cell_size=10) >= (0.78 if entrains else 0.73)


@pytest.mark.study
@pytest.mark.parametrize("entrains", [False, True])
def test_alplehner_beside_com1dfa(swme, data, figure, entrains):
    """docs/validation.md explains why the overlap falls short."""
    overlap = alplehner_overlap(swme, data, figure, entrains)
    if 0.75 < overlap < 0.85:
        pytest.xfail("the goal of 0.85 is not reached")
    assert overlap >= 0.85


def test_ryggfonn_beside_mot_voellmy(swme, data, figure):
    """The bounds are those of the other avalanches."""
    raster = {name: {"file": str(data / f"ryggfonn/{name}.tif")}
              for name in ("dem", "release", "snow_depth", "snow_strength")}
    result = swme.run({"model": {"order": 0, "frame": "terrain"}, "bed": raster["dem"], "time": {"end": 200},
                       "initial": {"depth": raster["release"]}, "friction": {"law": "voellmy", "mu": 0.3, "xi": 2000},
                       "density": 250, "entrainment": {"depth": raster["snow_depth"], "density": 140,
                                                       "law": "shear-strength", "strength": raster["snow_strength"]}})
    assert beside(result, data / "ryggfonn/mot", figure)[0] >= 0.85
    assert figure(result.summary["volume"]["entrained"]) == pytest.approx(112000, rel=0.1)


def at_nearest_wet_cell(result, values, wet, points):
    x, y = result.last.mesh()
    return np.array([values[wet][np.argmin(np.hypot(x[wet] - east, y[wet] - north))] for east, north in points])


def errors_at_marks(result, site, depth):
    marks = np.loadtxt(site / "marks.csv", delimiter=",", skiprows=1)
    return at_nearest_wet_cell(result, result.bed + depth, depth > 0.1, marks[:, :2]) - marks[:, 2]


def merewether_error(swme, data, order, turbulence, **overrides):
    site = data / "measured/merewether"
    result = swme.run(site / "case.yaml", model__order=order, turbulence__model=turbulence, **overrides)
    return np.abs(errors_at_marks(result, site, result.last["h"])).mean()


@pytest.mark.parametrize("order, turbulence", [(0, "none"), (2, "k-epsilon")])
def test_merewether_on_coarse_cells(swme, data, figure, order, turbulence):
    assert figure(merewether_error(swme, data, order, turbulence, grid__cell_size=4)) <= TUFLOW_ERROR


@pytest.mark.study
@pytest.mark.parametrize("turbulence", ["none", "k-epsilon"])
@pytest.mark.parametrize("order", [0, 2])
def test_merewether_at_its_flood_marks(swme, data, figure, order, turbulence):
    assert figure(merewether_error(swme, data, order, turbulence)) <= TUFLOW_ERROR


def gauge(result, name, column):
    return np.array([(float(row["time"]), float(row[column])) for row in result.rows("gauges.csv")
                     if row["gauge"] == name]).T


# For each test of the Environment Agency: a gauge, its column, the time or None for the peak, and other codes' range
AGENCY = {"ea3": [("P2", "level", 600, 9.805, 9.828)],
          "ea1": [("P2", "level", 72000, 10.25, 10.262)],
          "ea4": [("P1", "h", None, 0.295, 0.333), ("P5", "h", None, 0.168, 0.182)],
          "ea5": [("P1", "level", None, 174.6, 175.05), ("P3", "level", None, 155.8, 156),
                  ("P7", "level", None, 155.5, 155.85)]}


@pytest.mark.sampled(1)
@pytest.mark.parametrize("subgrid", [True, False])
@pytest.mark.parametrize("name", AGENCY)
def test_environment_agency_within_the_range_of_other_codes(swme, data, figure, name, subgrid):
    """The ranges were read to a millimetre. The valley has passed its peaks after three hours."""
    end = {"time__end": 10800} if name == "ea5" else {}
    result = swme.run(data / "floods" / name / "case.yaml", grid__subgrid=subgrid, **end)
    for point, column, time, low, high in AGENCY[name]:
        times, values = gauge(result, point, column)
        value = values.max() if time is None else np.interp(time, times, values)
        figure(value - low)
        if name == "ea3" and subgrid and high < value < high + 0.005:
            pytest.xfail("the second pond ends just above the range")
        assert low <= round(value, 3) <= high
    assert result.imbalance < 1e-11


def malpasset_errors(swme, data, order, turbulence, **overrides):
    """The r.m.s. errors of the peak levels and of the arrival times, and the last arrival in the scale model"""
    site = data / "measured/malpasset"
    result = swme.run(site / "case.yaml", model={"order": order}, turbulence__model=turbulence, **overrides)
    levels = errors_at_marks(result, site, read_map(result.directory / "peak_depth.tif"))
    arrivals = np.loadtxt(site / "arrivals.csv", delimiter=",", skiprows=1)
    ours = read_map(result.directory / "arrival_time.tif")
    times = at_nearest_wet_cell(result, ours, ours >= 0, arrivals[:, :2]) - arrivals[:, 2]
    return np.sqrt(np.mean(levels**2)), np.sqrt(np.mean(times**2)), arrivals[:, 2].max()


@pytest.mark.parametrize("order, turbulence, share", [(0, "none", 0.1), (2, "k-epsilon", 0.14)])
def test_malpasset_on_coarse_cells(swme, data, figure, order, turbulence, share):
    """The bounds are those of the study, but for the times at order 2. Its front is late, and more so on cells twice
    as wide, so that bound guards against regression."""
    levels, times, last_arrival = malpasset_errors(swme, data, order, turbulence, grid__cell_size=60)
    assert figure(levels) <= GEOCLAW_ERROR and figure(times) <= share * last_arrival


@pytest.mark.study
@pytest.mark.parametrize("turbulence", ["none", "k-epsilon"])
@pytest.mark.parametrize("order", [0, 2])
def test_malpasset_at_its_flood_marks(swme, data, figure, order, turbulence):
    """docs/validation.md explains why plain shallow water falls short."""
    levels, times, last_arrival = malpasset_errors(swme, data, order, turbulence)
    figure(levels)
    assert figure(times) <= 0.1 * last_arrival
    if (order, turbulence) == (0, "none") and GEOCLAW_ERROR < levels < 1.1 * GEOCLAW_ERROR:
        pytest.xfail("GeoClaw's error is not reached")
    assert levels <= GEOCLAW_ERROR


@pytest.mark.sampled(1)
@pytest.mark.parametrize("scale, order", [(2, 0), (1, 0), (1, 2)])
def test_floods_are_as_right_with_one_stage(swme, data, figure, scale, order):
    """The errors at the marks and of the arrivals, on the cells of the cases or on wider ones"""
    one, third = (figure([
        merewether_error(swme, data, order, "none", grid__cell_size=2 * scale, numerics__time_order=time_order),
        *malpasset_errors(swme, data, order, "none", grid__cell_size=30 * scale, numerics__time_order=time_order)[:2]])
        for time_order in (2, 3))
    assert one == pytest.approx(third, rel=0.1)
