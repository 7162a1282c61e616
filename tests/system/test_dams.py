"""Barriers with a body: dams, roads and levees that `side_slope` puts into the terrain."""
import numpy as np
import pytest

FIELD = {"model": {"frame": "terrain"}, "grid": {"x": [-50, 50], "y": [-40, 40], "cell_size": 2},
         "initial": {"depth": 1}, "time": {"end": 0}}
BODY = {"height": 8, "side_slope": 1.5, "crest_width": 3}
SLAB = {"model": {"order": 0, "frame": "terrain"}, "friction": {"law": "voellmy", "mu": 0.155, "xi": 2000},
        "boundaries": {"all": "open"}, "time": {"end": 20}}


def oblique(degrees):
    """A long line through the middle, and the distance from it as a formula"""
    c, s = float(np.cos(np.radians(degrees))), float(np.sin(np.radians(degrees)))
    return [[0.3 + t * s, -t * c] for t in (300, -300)], f"({c}*(x - 0.3) + {s}*y)"


def trapezoid(distance, height=8, side_slope=1.5, crest_width=3):
    return f"({height} - max(abs({distance}) - {crest_width / 2}, 0)/{side_slope})"


@pytest.mark.parametrize("degrees", [0, 27])
@pytest.mark.parametrize("kind", ["height", "crest"])
def test_body_is_a_trapezoid_with_true_slopes(swme, degrees, kind):
    """The ground falls across the line, and has the height 5 on it. The rows that are compared are abreast of a part
    of the line that lies on the grid."""
    line, distance = oblique(degrees)
    ground = f"5 - 0.2*{distance}"
    barrier = {"lines": line, **BODY} if kind == "height" else {"lines": line, **BODY, "height": None, "crest": 13}
    result = swme.run(FIELD, bed=ground, barriers=barrier, grid__y=[-20, 20], ranks=1 + (degrees > 0))
    built = swme.run(FIELD, bed=f"max({ground}, 5 + {trapezoid(distance)})", grid__y=[-20, 20])
    assert result.bed[6:-6] == pytest.approx(built.bed[6:-6], abs=0.03) and not result.summary["warnings"]


def test_body_does_not_depend_on_the_pieces_or_the_ranks(swme):
    points = np.linspace([-20, -15], [20, 15], 201)
    case = {**FIELD, "bed": "sin(x/9)*cos(y/7)", "barriers": {"lines": points[::200].tolist(), **BODY}}
    whole = swme.run(case)
    pieces = swme.run(case, barriers__lines=[points[k:k + 2][::(-1)**k].tolist() for k in range(200)])
    assert np.array_equal(whole.bed, swme.run(case, ranks=3).bed) and pieces.bed == pytest.approx(whole.bed, abs=0.1)
    prism, ends = 50 * 8 * (3 + 12), np.pi * 8 / 3 * (1.5**2 + 1.5 * 13.5 + 13.5**2)
    assert swme.run(case, bed=0).bed.sum() * 4 == pytest.approx(prism + ends, rel=2e-3)


def volume_beyond(result, degrees):
    x, y = result.last.mesh()
    behind = np.cos(np.radians(degrees)) * (x - 0.3) + np.sin(np.radians(degrees)) * y > 0
    grid = result.summary["grid"]
    return np.sum((result.last["h"] * result.volumes)[behind]) * grid["dx"] * grid["dy"]


@pytest.mark.sampled(3)
@pytest.mark.parametrize("size", [1, 2, 4])
@pytest.mark.parametrize("height, speed", [(10, 22), (8, 22), (6, 18), (10, 18)])
@pytest.mark.parametrize("degrees, order", [(0, 0), (0, 2), (27, 0)])
def test_dam_passes_what_the_same_dam_in_the_bed_does(swme, figure, size, height, speed, degrees, order):
    line, distance = oblique(degrees)
    case = {**SLAB, "model": {"order": order, "frame": "terrain"}, "boundaries": {"all": "wall"},
            "grid": {"x": [-120, 100], "cell_size": size, **({"y": [-40, 40]} if degrees else {})},
            "initial": {"depth": "x > -100 && x < -40 && abs(y) < 20 ? 1.5 : 0", "u": speed + 3}}
    dam = swme.run(case, barriers={"lines": line if degrees else 0.3, **BODY, "height": height})
    built = swme.run(case, bed=f"max(0, {trapezoid(distance, height)})")
    passed = dam.summary["barriers"][0]["volume"]
    assert passed == pytest.approx(volume_beyond(dam, degrees), rel=1e-9)
    assert figure(passed / volume_beyond(built, degrees)) == pytest.approx(1, abs=0.15)


def test_road_holds_water_to_its_crest_on_coarse_cells_and_breaches(swme):
    line, distance = oblique(27)
    road = {"lines": line, "crest": 2, "side_slope": 2, "crest_width": 4}
    case = {"grid": {**FIELD["grid"], "cell_size": 10}, "initial": {"surface": f"{distance} < 0 ? 1.9 : 0"},
            "friction": {"law": "manning", "n": 0.03}, "time": {"end": 30}}
    result = swme.run(case, barriers=road)
    assert 0.5 < result.bed.max() < 1.9 and result.summary["max_speed"] < 1e-12
    assert "cannot resolve its faces, which are 4 m wide or less" in str(result.summary["warnings"])
    breach = {"at": [0.3, 0], "time": 0, "width": 8}
    cut, thin = (swme.run(case, barriers={**road, "breach": breach, **keys}).summary["barriers"][0]["volume"]
                 for keys in ({}, {"side_slope": 0}))
    assert cut == pytest.approx(thin, rel=0.1)


def test_water_over_a_resolved_levee_is_that_over_the_same_levee_in_the_bed(swme, figure):
    line, distance = oblique(27)
    case = {"model": {"order": 0}, "grid": {"x": [-24, 24], "y": [-8, 8], "cell_size": 1}, "time": {"end": 60},
            "initial": {"surface": f"{distance} < 0 ? 2.5 : 0"}, "friction": {"law": "manning", "n": 0.02},
            "boundaries": {"west": {"type": "level", "surface": 2.5}, "east": {"type": "level", "surface": 0.5}}}
    levee = swme.run(case, barriers={"lines": line, "crest": 2, "side_slope": 2, "crest_width": 4})
    built = swme.run(case, bed=f"max(0, {trapezoid(distance, 2, 2, 4)})")
    volumes = [result.summary["volume"]["inflow"] for result in (levee, built)]
    assert figure(volumes[0] / volumes[1]) == pytest.approx(1, abs=0.15)


@pytest.mark.parametrize("keys, hint", [
    ({"bed": "-0.7*x"}, "nearly as steeply as the face"), ({"barriers__side_slope": 34}, "Is it in degrees"),
    ({"barriers": {"lines": oblique(0)[0], "height": 8}, "friction": SLAB["friction"]},
     "this is a vertical wall")], ids=str)
def test_doubtful_dam_is_pointed_out(swme, keys, hint):
    assert hint in swme.check({**FIELD, "barriers": {"lines": oblique(0)[0], **BODY, "height": 4}}, **keys)


@pytest.mark.parametrize("keys, cause", [
    ({"height": ".inf"}, "needs a finite crest"), ({"side_slope": -1}, "side_slope: expected"),
    ({"side_slope": None}, "belongs beside a 'side_slope'")], ids=str)
def test_bad_dam_is_refused(swme, keys, cause):
    assert cause in swme.refusal(FIELD, barriers={"lines": oblique(0)[0], **BODY, **keys})


@pytest.mark.sampled(3)
@pytest.mark.parametrize("size", [5, 2])
@pytest.mark.parametrize("middle, crest_width", [(100, 8), (101, 4), (102, 8), (103, 12), (101, 0)])
def test_road_overflows_as_a_weir_wherever_it_lies_in_the_cells(swme, figure, size, middle, crest_width):
    """The bound guards against regression."""
    case = {"model": {"order": 0}, "grid": {"x": [60, 140], "cell_size": size}, "time": {"end": 200},
            "initial": {"surface": f"x < {middle} ? 2.5 : 0"}, "friction": {"law": "manning", "n": 0.01},
            "boundaries": {"west": {"type": "level", "surface": 2.5}, "east": "open"},
            "barriers": {"lines": middle, "name": "road", "crest": 2, "side_slope": 2, "crest_width": crest_width}}
    time, discharge = swme.run(case).hydrograph("road")
    assert figure(discharge[time > 100].mean() / (1.705 * 0.5**1.5)) == pytest.approx(1, abs=0.05)


def test_each_part_of_a_dam_is_resolved_or_not_by_itself(swme):
    """Neither a high dam that the flow does not reach, nor a breach that does not open, changes what passes."""
    case = {**SLAB, "grid": {"x": [-100, 150], "y": [-50, 100], "cell_size": 5}, "time": {"end": 12},
            "initial": {"depth": "x > -70 && x < -30 && abs(y) < 15 ? 1 : 0", "u": 12}}
    low, high = [[0, -55, 3], [0, 105, 3]], [[120, -55, 10], [120, 105, 10]]
    alone, both = (swme.run(case, barriers={"lines": lines, "side_slope": 1.5}) for lines in (low, [low, high]))
    assert volume_beyond(both, 0) == pytest.approx(volume_beyond(alone, 0), rel=0.01, abs=0.01)
    assert "along most of line 1" in str(both.summary["warnings"])
    dam = {"lines": [point[:2] for point in low], "height": 3, "side_slope": 4}
    whole, breached = (swme.run(case, barriers={**dam, "breach": breach})
                       for breach in (None, {"at": [0, 90], "level": 1000, "width": 1}))
    assert volume_beyond(breached, 0) == pytest.approx(volume_beyond(whole, 0), rel=0.01)


@pytest.mark.parametrize("low_at, warned", [(0, True), (120, False)])
def test_flow_that_meets_the_unresolved_part_of_a_dam_gets_a_warning(swme, low_at, warned):
    line = [[0, y + low_at, z] for y, z in ((-400, 8), (-35, 8), (-25, 5), (25, 5), (35, 8), (400, 8))]
    case = {**SLAB, "grid": {"x": [-80, 50], "y": [-100, 150], "cell_size": 5}, "time": {"end": 6},
            "initial": {"depth": "x > -70 && x < -30 && abs(y) < 15 ? 1 : 0", "u": 15},
            "barriers": {"lines": line, "side_slope": 1.5}}
    assert ("use cells below 3.8 m" in str(swme.run(case, ranks=2).summary["warnings"])) == warned
