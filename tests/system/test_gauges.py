"""Gauges, cross-sections and the stress on the bed."""
import numpy as np
import pytest
from scipy.integrate import trapezoid

from support.models import OTHER_MODELS

WAVE = {"grid": {"x": [0, 12], "y": [0, 8], "cells": [24, 16]}, "bed": "0.02*x*y/8",
        "solid": "(x - 6)^2 + (y - 4)^2 < 1",
        "initial": {"surface": "1 + 0.2*exp(-(x - 3)^2 - (y - 3)^2)", "u": "0.3*zeta", "v": "0.1*zeta^2"},
        "friction": {"law": "manning", "n": 0.03}, "time": {"end": 1}, "output": {"interval": 0.5}}
GAUGES = {"near": [3.2, 2.7], "corner": [12, 8]}


def column(rows, name, **match):
    return np.array([float(row[name]) for row in rows if all(row[key] == value for key, value in match.items())])


@pytest.mark.sampled(2)
@pytest.mark.parametrize("model", [{"order": 0}, {"order": 3}, OTHER_MODELS["reference"],
                                   {"order": 2, "frame": "terrain"}], ids=str)
def test_gauges_read_their_cells_and_leave_the_fields_alone(swme, model):
    result = swme.run(WAVE, model=model, output__gauges=GAUGES, output__gauge_interval=0.01,
                      output__sections={"s": [[2, 0], [9, 8]]}, ranks=2)
    swme.run(WAVE, model=model).assert_same_bits(result)
    rows = result.rows("gauges.csv")
    assert list(rows[0])[:6] == ["time", "gauge", "h", "u", "v", "level"]
    assert [(float(row["time"]), row["gauge"]) for row in rows] == [(k / 100,
                                                                     name) for k in range(101) for name in GAUGES]
    for name, cell in (("near", (5, 6)), ("corner", (15, 23))):
        for field in {*result.first.fields(), "bed_stress", "bed_stress_y"} - {"u_layers", "v_layers"}:
            assert list(column(rows, field, gauge=name)[::50]) == [s[field][cell] for s in result.snapshots]
        level = result.bed + result.last["h"] / result.gamma
        assert column(rows, "level", gauge=name)[-1] == pytest.approx(level[cell], rel=1e-14)


@pytest.mark.parametrize("model", [{"order": 2}, OTHER_MODELS["reference"]], ids=str)
def test_velocities_at_the_surface_and_the_bed(swme, model):
    result = swme.run(WAVE, model=model, initial__v="0.1*zeta^2 - 0.5", output__gauges=GAUGES, time__end=0)
    row = result.rows("gauges.csv")[0]
    assert [float(row[name]) for name in ("u_surface", "v_surface", "u_bed",
                                          "v_bed")] == pytest.approx([0.3, -0.4, 0, -0.5], abs=1e-13)


def test_readings_between_steps_follow_a_travelling_wave(swme):
    """Ten fall in each step; the line between two states is off by at most (omega dt)^2 / 8."""
    case = {"gravity": {"g": 1}, "grid": {"x": [0, 1], "cells": 100}, "boundaries": {"all": "periodic"},
            "initial": {"depth": "1 + 1e-6*sin(2*pi*x)", "u": "1e-6*sin(2*pi*x)"}, "time": {"end": 0.3005},
            "output": {"gauges": {"x": 0.305}, "gauge_interval": 0.001}}
    rows = swme.run(case).rows("gauges.csv")
    times = column(rows, "time")
    assert len(rows) == 302 and times[-1] == 0.3005
    assert (column(rows, "h") - 1) * 1e6 == pytest.approx(np.sin(2 * np.pi * (0.305 - times)), abs=7e-4)


def test_default_interval_is_that_of_the_snapshots_or_else_every_step(swme):
    assert list(column(swme.run(WAVE, output__gauges=GAUGES).rows("gauges.csv"), "time", gauge="near")) == [0, 0.5, 1]
    result = swme.run({**WAVE, "output": {"gauges": GAUGES}})
    assert len(result.rows("gauges.csv")) == 2 * (result.summary["steps"] + 1)


@pytest.mark.sampled(1)
@pytest.mark.parametrize("frame", ["cartesian", "terrain"])
def test_sections_account_for_the_volume_between_them(swme, frame):
    box = [[1, 1], [5, 1], [5, 6], [1, 6], [1, 1]]
    result = swme.run({**WAVE, "output": {"sections": {"out": box, "in": box[::-1]}}}, model__frame=frame,
                      numerics__dt=0.002, ranks=3)
    rows = result.rows("sections.csv")
    lost = ((result.first["h"] - result.last["h"]) * result.volumes)[2:12, 2:10].sum() / 4
    assert trapezoid(column(rows, "discharge", section="out"), dx=0.002) == pytest.approx(lost, rel=1e-4)
    assert np.array_equal(column(rows, "discharge", section="in"), -column(rows, "discharge", section="out"))


def test_any_section_across_a_steady_river_carries_its_discharge(swme):
    """It is read before the last steps, which are shorter, and so disturb the steady state of a stiff friction."""
    sections = {"inlet": [[0, 0], [0, 8]], "outlet": [[12, -1], [12, 9]], "oblique": [[1.3, -2], [10.9, 11]],
                "through the pier": [[6, 0], [6, 8]], "bent": [[9, 0], [3, 2], [8, 7], [8, 8]]}
    case = {**WAVE, "grid": {"x": [0, 12], "y": [0, 8], "cells": [12, 8]}, "friction": {"law": "manning", "n": 0.3},
            "time": {"end": 610},
            "boundaries": {"west": {"type": "inflow", "discharge": 2}, "east": {"type": "level", "surface": 0.5}},
            "numerics": {"reconstruction": "first-order"},  # or the wake would never be quite steady
            "initial": {"surface": 0.5}, "output": {"sections": sections, "gauge_interval": 600}}
    rows = swme.run(case, ranks=2).rows("sections.csv")
    assert column(rows, "discharge", time="600") == pytest.approx([2] * 5, rel=1e-9)


def test_names_stay_text(swme):
    names = ['=1+1', '@home', '-3 m', 'a, "b"', 'Brücke\nSüd', '%s']
    rows = swme.run(WAVE, time__end=0, output__gauges={name: [1, 1] for name in names}).rows("gauges.csv")
    assert [row["gauge"] for row in rows] == ["'" + name for name in names[:3]] + names[3:]


def test_overwriting_starts_the_tables_afresh(swme):
    first = swme.run(WAVE, output__gauges=GAUGES, output__sections={"s": [[2, 0], [2, 8]]})
    before = first.rows("gauges.csv")
    swme.run(WAVE, "--overwrite", output=first.directory, output__gauges=GAUGES)
    assert first.rows("gauges.csv") == before and not (first.directory / "sections.csv").exists()


def test_failed_run_keeps_its_readings(swme):
    result = swme.run({**WAVE, "output": {"gauges": GAUGES}}, numerics__dt=0.3, time__end=99, status=1)
    assert column(result.rows("gauges.csv"), "time")[-1] == result.last.time


@pytest.mark.parametrize("model", [{"order": 1}, {"order": 3}, OTHER_MODELS["reference"]], ids=str)
@pytest.mark.parametrize("friction", [{"law": "chezy", "c": 20}, {"law": "newtonian", "viscosity": 0.05,
                                                                  "slip_length": 0.1}], ids=["chezy", "newtonian"])
def test_stress_on_the_bed_is_what_slows_the_flow(swme, model, friction):
    case = {"grid": {"x": [0, 100], "cells": 2}, "boundaries": {"all": "periodic"}, "friction": friction,
            "model": model, "density": 1025,
            "initial": {"depth": 0.5, "u": "1 + zeta", "v": "0.5 - 2*zeta^2"}, "numerics": {"dt": 0.001},
            "time": {"end": 1},
            "output": {"gauges": {"g": [50]}}}
    rows = swme.run(case).rows("gauges.csv")
    for mean, stress in (("u", "bed_stress_x"), ("v", "bed_stress_y")):
        lost = 1025 * 0.5 * (column(rows, mean)[0] - column(rows, mean)[-1])
        assert trapezoid(column(rows, stress), dx=0.001) == pytest.approx(lost, rel=1e-4)


@pytest.mark.parametrize("output, words", [
    ({"gauges": {"far": [13, 1]}}, ["output.gauges.far", "x = 13 lies outside"]),
    ({"gauges": {"pier": [6, 4]}}, ["pier", "solid"]),
    ({"gauges": [[1, 1]]}, ["output.gauges", "mapping"]), ({"gauges": {"a": 1}}, ["a point [x, y]"]),
    ({"sections": {"s": [1, 1]}}, ["output.sections.s", "a line"]),
    ({"sections": {"s": [[20, 0], [20, 8]]}}, ["misses the domain"]),
    ({"gauge_interval": 1e-12}, ["output.gauge_interval", "fewer"])], ids=str)
def test_refusals(swme, output, words):
    message = swme.refusal({**WAVE, "output": output}, ranks=2)
    assert all(word in message for word in words), message


def test_long_name_stays_whole(swme):
    name = "x" + "é" * 150
    result = swme.run({"grid": {"x": [0, 1], "cells": 2}, "initial": {"depth": 1}, "time": {"end": 0},
                       "output": {"gauges": {name: 0.5}}})
    assert all(name in (result.directory / file).read_text(encoding="utf-8") for file in ("gauges.csv", "case.yaml"))
