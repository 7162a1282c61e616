"""Boundaries that a polygon selects, or a line in many pieces."""
import re

import numpy as np
import pytest

from support.gis import rectangle

PLAIN = {"model": {"order": 0}, "grid": {"x": [0, 200], "y": [0, 150], "cell_size": 5}, "initial": {"depth": 0.5},
         "bed": "0.02*abs(y - 40) - 0.002*x", "friction": {"law": "manning", "n": 0.03}, "time": {"end": 20}}
INFLOW = {"type": "inflow", "discharge": 40}


def turned(points, degrees):
    c, s = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    return (np.array(points) @ [[c, s], [-s, c]]).tolist()


def edge_taken(swme, case, lines, **keys):
    """Its length, and its middle"""
    report = swme.check(case, boundaries={"all": "wall", "lines": {**INFLOW, "lines": lines}}, **keys)
    return [float(word) for word in re.search(r"(\S+) m of the edge about x = (\S+), y = (\S+):", report).groups()]


@pytest.mark.parametrize("wkt", ["POLYGON((-8 20,8 20,8 60,-8 60,-8 20))", "POLYGON((0 20,0 60,90 60,90 20,0 20))",
                                 "POLYGON((-20 40,0 20,20 40,0 60,-20 40))",
                                 "MULTILINESTRING(%s)" % ",".join(f"(1 {k / 10},1 {(k + 1) / 10})"
                                                                  for k in range(200, 600))],
                         ids=["across", "snapped", "diamond", "pieces"])
def test_box_across_a_side_is_a_segment_of_it(swme, wkt):
    (swme.directory / "inlet.csv").write_text(f'WKT,id\n"{wkt}",1\n')
    side = swme.run(PLAIN, boundaries={"west": {**INFLOW, "range": [20, 60]}})
    other = swme.run(PLAIN, boundaries={"lines": {**INFLOW, "lines": "inlet.csv"}}, ranks=2 if "90" in wkt[:30] else 1)
    assert other.last["h"] == pytest.approx(side.last["h"], abs=1e-12)


@pytest.mark.parametrize("polygon, solid, length", [
    (rectangle(-3, 20, 3, 60)[:4] + [[-3, 20.001]], "0", 40), (rectangle(-0.1, 20, 0.1, 60)[1:], "0", 40),
    (rectangle(-9, -9, 30, 60), "0", 90), (rectangle(-9, 20, 209, 60), "0", 80), (rectangle(-9, 1, 60, 60), "0", 60),
    (rectangle(-9, 20, 60, 60), "abs(x - 30) < 10 && abs(y - 40) < 10", 40),
    (rectangle(15, 20, 170, 130), "abs(x - 30) < 10 && abs(y - 40) < 10", 80),
    (rectangle(-9, -40, 290, 160), "abs(x - 30) < 10 && abs(y - 40) < 10", 700), (rectangle(0, 0, 200, 150), "0", 700),
    (rectangle(2, 2, 198, 148), "0", 700)],
    ids=["nearly closed", "four corners", "corner", "two sides", "near a side", "not a building", "island", "all round",
         "on the edge", "just inside"])
def test_length_of_the_edge_within_a_polygon(swme, polygon, solid, length):
    assert edge_taken(swme, PLAIN, polygon, solid=solid)[0] == length


def test_polygon_that_holds_no_edge_is_refused(swme):
    assert "holds no edge of the domain" in swme.refusal(
        PLAIN, boundaries={"lines": {**INFLOW, "lines": rectangle(15, 20, 40, 60)}})


@pytest.mark.sampled(4)
@pytest.mark.parametrize("degrees", [30, 45, 100, 187])
@pytest.mark.parametrize("edge", ["nodata", "solid"])
@pytest.mark.parametrize("half_width", [8, 0.5])
def test_box_across_an_oblique_edge(swme, figure, degrees, edge, half_width):
    """The water enters square to the edge, along the 40 m of it that lie in the box."""
    (c, s), = turned([[1, 0]], degrees)
    case = {**PLAIN, "grid": {"x": [-50, 50], "y": [-50, 50], "cell_size": 2}, "bed": 0, "time": {"end": 2},
            "initial": {"depth": 1}}
    if edge == "solid":
        case["solid"] = f"{c}*x + {s}*y < 0"
    else:
        x, y = np.meshgrid(np.arange(-49, 50, 2), np.arange(49, -50, -2))
        np.savetxt(swme.directory / "bed.asc", np.where(c * x + s * y < 0, -9999, 1), "%d", comments="",
                   header="ncols 50\nnrows 50\nxllcorner -50\nyllcorner -50\ncellsize 2\nNODATA_value -9999")
        case["bed"] = {"file": "bed.asc"}
    polygon = turned(rectangle(-half_width, -10, half_width, 30), degrees)
    length, *middle = edge_taken(swme, case, polygon)
    assert figure(abs(length - 40)) < 4 and np.hypot(middle[0] + 10 * s, middle[1] - 10 * c) < 5
    result = swme.run(case, boundaries={"all": "wall", "lines": {**INFLOW, "lines": polygon}})
    u, v = (np.nansum(result.last["h"] * result.last[name]) for name in "uv")
    assert figure(abs(np.degrees(np.arctan2(c * v - s * u, c * u + s * v)))) < 5
    assert result.summary["volume"]["inflow"] == pytest.approx(80, rel=1e-12)


def test_box_between_the_middles_of_two_faces_takes_one_and_a_bow_tie_is_refused(swme):
    case = {"grid": {"x": [0, 200], "y": [0, 100], "cell_size": 20}, "initial": {"depth": 1}, "time": {"end": 10},
            "boundaries": {"lines": {"type": "inflow", "discharge": 5}}}
    box = [[-10, 32], [10, 32], [10, 47], [-10, 47], [-10, 32]]
    result = swme.run(case, boundaries__lines__lines=box)
    assert result.summary["volume"]["inflow"] == pytest.approx(50) and result.last["h"].argmax() == 10
    assert "crosses itself" in swme.refusal(case, boundaries__lines__lines=[box[k] for k in (0, 2, 1, 3, 4)])
