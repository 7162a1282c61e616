"""Small cases in which the plain scheme goes wrong, each without one of its corrections."""
import numpy as np
import pytest

from support.exact import G
from support.measures import energy_above

PLAIN = {"order": 0}


def test_thin_bores_on_a_steep_plane_gain_the_momentum_of_free_fall(swme):
    """The bed falls by eight depths or more over each cell."""
    case = {"model": PLAIN, "gravity": {"direction": [0.6, 0, 0.8]}, "grid": {"x": [0, 20], "cells": 20},
            "initial": {"depth": "x < 10 ? 0.09 : 0.01"}, "boundaries": {"all": "periodic"}, "time": {"end": 2}}
    last = swme.run(case).last
    assert np.average(last["u"], weights=last["h"]) == pytest.approx(0.6 * G * 2, rel=1e-12)


def test_film_on_a_wavy_slope_has_the_normal_depth_of_each_place(swme, figure):
    """It is a millimetre deep, so friction alone balances the slope. A wave of the bed is twelve cells long."""
    q, n = 1e-4, 0.03
    case = {"model": PLAIN, "grid": {"x": [0, 100], "cells": 50}, "bed": "-0.1*x + 0.3*sin(x/4)",
            "initial": {"depth": 0}, "friction": {"law": "manning", "n": n}, "time": {"end": 2000},
            "boundaries": {"west": {"type": "inflow", "discharge": q}, "east": "open"}}
    last = swme.run(case).last
    exact = (q * n / np.sqrt(0.1 - 0.075 * np.cos(last["x"] / 4)))**0.6
    assert figure(np.abs(last["h"][0] / exact - 1)[3:-3].max()) < 0.05


def test_pond_drains_to_the_crest_of_its_dam(swme, figure):
    """With critical flow on the crest, the head would fall from 0.3 m to 7 mm. No flow passes more than that. The upper
    bound guards against regression: half the discharge would leave 21 mm."""
    case = {"model": PLAIN, "grid": {"x": [0, 12], "cells": 12}, "bed": "x < 5 ? 0 : x < 6 ? 1 : -3",
            "initial": {"depth": "x < 5 ? 1.3 : 0"}, "boundaries": {"east": "open"}, "time": {"end": 60}}
    head = (0.3**-0.5 + (2 / 3)**1.5 * G**0.5 * 60 / (2 * 5))**-2
    assert 0.95 < figure((swme.run(case).last["h"][0, :5].mean() - 1) / head) < 1.5


def test_water_caught_in_one_cell_at_the_foot_of_a_gully_stops(swme):
    case = {"model": PLAIN, "grid": {"x": [0, 11], "cells": 11}, "bed": "0.8*abs(x - 5.5)",
            "initial": {"depth": "x < 3 ? 0.02 : 0"}, "time": {"end": 100}}
    last = swme.run(case).last
    assert last["h"][0, 5] == pytest.approx(0.06, rel=1e-3) and abs(last["u"][0, 5]) < 1e-6


def test_still_water_falls_over_a_brink_at_the_discharge_of_a_dam_break(swme, figure):
    """Ritter's 8/27 of sqrt(g h^3) holds until the wave has come back from the wall."""
    case = {"model": PLAIN, "grid": {"x": [-10, 10], "cells": 40}, "bed": "x < 0 ? 5 : 0",
            "initial": {"depth": "x < 0"}, "time": {"end": 3}}
    fallen = 0.5 * swme.run(case).last["h"][0, 20:].sum()
    assert figure(fallen / (3 * 8 / 27 * G**0.5)) == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize("friction", [{"law": "none"}, {"law": "coulomb", "mu": 0.01}], ids=["water", "grains"])
def test_dam_break_has_its_exact_discharge_from_the_first_step(swme, friction, figure):
    """In so short a time, friction takes a thousandth of the speed."""
    case = {"model": PLAIN, "grid": {"x": [-10, 10], "cells": 40}, "initial": {"depth": "x < 0"}, "friction": friction,
            "time": {"end": 0.02}}
    passed = 0.5 * swme.run(case).last["h"][0, 20:].sum()
    assert figure(passed / (0.02 * 8 / 27 * G**0.5)) == pytest.approx(1, abs=0.02)


def test_ripple_beside_an_open_side_cannot_change_the_fast_stream_that_enters(swme):
    """No wave runs upstream, so all of the ripple is swept away."""
    ripple = "0.002*(x > 1 && x < 3)"
    case = {"model": PLAIN, "grid": {"x": [0, 20], "cells": 20}, "boundaries": {"all": "open"}, "time": {"end": 60},
            "initial": {"depth": f"1 + {ripple}", "u": 5, "v": ripple}}
    last = swme.run(case).last
    assert last["h"] == pytest.approx(1, abs=1e-10) and last["v"] == pytest.approx(0, abs=1e-10)


@pytest.mark.parametrize("side", [{"type": "inflow", "discharge": 0}, {"type": "level", "surface": 1}],
                         ids=["inflow", "level"])
def test_flow_that_enters_at_the_bed_and_leaves_at_the_surface_gains_no_energy(swme, side):
    case = {"model": {"order": 3}, "grid": {"x": [0, 20], "cells": 20}, "time": {"end": 200},
            "initial": {"depth": 1, "u": "0.55 - zeta"}, "output": {"interval": 20},
            "boundaries": {"west": side, "east": {"type": "level", "surface": 1}}}
    result = swme.run(case)
    first, *later = (energy_above(1, result, snapshot) for snapshot in result.snapshots)
    assert max(later) < first


def test_shear_carries_a_band_of_cross_flow_apart_and_adds_no_energy(swme):
    """The mean flow along x is zero, and v is only carried along, so it stays between 0 and 1."""
    case = {"model": {"order": 1}, "grid": {"x": [0, 40], "cells": 80}, "boundaries": {"all": "periodic"},
            "initial": {"u": "1 - 2*zeta", "v": "abs(x - 20) < 10"}, "time": {"end": 50}, "output": {"interval": 5}}
    snapshots = swme.run(case).snapshots
    first, *later = (np.sum(s["v"]**2 + s["beta1"]**2 / 3) for s in snapshots)
    assert max(later) < first and max(np.abs(s["v"] - 0.5).max() for s in snapshots) < 0.55


def test_faint_ripples_over_a_bed_of_steps_gain_no_energy(swme):
    case = {"model": PLAIN, "grid": {"x": [0, 8], "y": [0, 8], "cell_size": 1}, "time": {"end": 400},
            "bed": "0.5*sin(1.2*x + 1)*cos(1.56*y)",
            "initial": {"surface": 1, "u": "1e-6*sin(0.4*y + 0.2*x)", "v": "7e-7*sin(0.5*x)"}}
    result = swme.run(case)
    assert energy_above(1, result, result.last) < energy_above(1, result, result.first)


def test_water_far_ahead_of_a_wave_is_exactly_at_rest(swme):
    """The wave has run about 110 m."""
    case = {"model": PLAIN, "gravity": {"g": 1}, "grid": {"x": [0, 400], "cells": 400},
            "initial": {"depth": "x < 5 ? 1.1 : 1"}, "time": {"end": 100}}
    u = swme.run(case).last["u"][0]
    assert u[100] > 0.01 and not u[220:].any()


@pytest.mark.parametrize("friction", [
    {"law": "manning", "n": 0.03}, {"law": "newtonian", "viscosity": 0.01, "slip_length": 0}], ids=lambda f: f["law"])
def test_flow_with_friction_wets_dry_ground_at_a_fixed_step(swme, friction):
    """The step is a third of what the front of a dam break allows, and cannot be repeated."""
    case = {"grid": {"x": [-10, 30], "cells": 80}, "initial": {"depth": "x < 0"}, "friction": friction,
            "numerics": {"dt": 0.025}, "time": {"end": 4}}
    result = swme.run(case)
    assert result.last["h"][0, 30] > 0.01 and result.summary["min_depth"] >= 0 and result.imbalance < 1e-12


@pytest.mark.parametrize("bed, depth, mu", [("2*sin(0.6*x + 1.1*y) + cos(0.4*x + 1.3*y)", 0.2, 0.5),
                                            ("3*sin(1.1*x - 0.7*y) + cos(y - 0.6*x)", 0.5, 0.3)],
                         ids=["thin", "thick"])
def test_grains_caught_behind_a_bank_do_not_run_on_the_spot(swme, bed, depth, mu):
    case = {"model": PLAIN, "grid": {"x": [0, 10], "y": [0, 8], "cell_size": 1}, "bed": bed, "time": {"end": 60},
            "initial": {"depth": depth}, "friction": {"law": "coulomb", "mu": mu}}
    last = swme.run(case).last
    assert not last["u"].any() and not last["v"].any()
