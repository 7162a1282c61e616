"""Small cases in which the plain scheme goes wrong, each without one of its corrections."""
import numpy as np
import pytest

from support.cases import ISLANDS, TOWN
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


def test_rollers_at_two_outlets_draw_no_energy_from_the_levels(swme, figure):
    """The mean flow leaves slowly at both ends, and its lowest part flows inward."""
    level = {"type": "level", "surface": 1}
    case = {"model": {"order": 5}, "grid": {"x": [-10, 10], "cells": 20}, "boundaries": {"west": level, "east": level},
            "initial": {"depth": 1, "u": "x/10*(0.61 - 3*(1 - zeta)^4)"}, "time": {"end": 5},
            "output": {"interval": 0.5}}
    result = swme.run(case)
    first, *later = (energy_above(1, result, snapshot) for snapshot in result.snapshots)
    assert figure(max(later) / first) < 1


def test_deposit_that_rises_from_a_crest_below_its_angle_of_repose_stays(swme, figure):
    case = {"model": PLAIN, "grid": {"x": [0, 100], "cell_size": 10}, "barriers": {"lines": 50, "crest": 5},
            "initial": {"depth": "x < 50 ? 5 + 0.24*min(50 - x, 20) : 0"}, "friction": {"law": "coulomb", "mu": 0.3},
            "time": {"end": 200}}
    assert figure(swme.run(case).summary["barriers"][0]["volume"]) == 0


def test_pools_against_curved_walls_do_not_outrun_their_fall(swme, figure):
    case = {"model": PLAIN, "grid": {"x": [0, 12], "y": [0, 12], "cell_size": 1}, "time": {"end": 60},
            "solid": "sin(0.42*x + 0.84*y)*sin(0.46*y - 0.42*x) > 0.25", "bed": "0.306*x + 0.739*y",
            "initial": {"depth": 0.01}}
    result = swme.run(case)
    fall = np.nanmax(result.bed) - np.nanmin(result.bed)
    assert figure(result.summary["max_speed"] / np.sqrt(2 * G * fall + 4 * G * 0.01)) < 1


def test_viscosity_among_cut_cells_only_slows_the_water(swme, figure):
    case = {"model": PLAIN, "grid": {"x": [0, 20], "y": [0, 20], "cell_size": 1}, "solid": TOWN["solid"],
            "initial": {"depth": 1, "u": "0.1*sin(x*y)", "v": "0.1*cos(2*x + y)"}, "time": {"end": 10},
            "turbulence": {"model": "constant", "viscosity": 1}}
    assert figure(swme.run(case).summary["max_speed"]) < 0.1 * np.sqrt(2)


def test_helix_of_a_bend_reaches_its_walls(swme, figure):
    """The channel is 22 depths wide, so the cut cells keep more than half of the helix of an endlessly wide bend."""
    nu, slip, radius, mean = 0.05, 0.2, 60, 0.5
    slope = nu * mean / (G * (slip + 1 / 3))
    last = swme.run({"model": {"order": 2}, "grid": {"x": [0, 72], "y": [-72, 72], "cell_size": 2},
                     "solid": f"abs(sqrt(x^2 + y^2) - {radius}) > 11", "bed": f"-{slope * radius}*atan2(y, x)",
                     "friction": {"law": "newtonian", "viscosity": nu, "slip_length": slip}, "initial": {"depth": 1},
                     "boundaries": {"west": [{"type": "inflow", "discharge": 22 * mean, "range": [-72, 0]},
                                             {"type": "normal-depth", "slope": slope, "range": [0, 72]}]},
                     "time": {"end": 150}}).last
    zeta = np.polynomial.Polynomial([0, 1])
    gradients = [force.integ(lbnd=1) for force in (-((slip + zeta - zeta**2 / 2) / (slip + 1 / 3))**2, zeta**0)]
    driven, levelled = (gradient.integ() + slip * gradient(0) for gradient in gradients)
    across = driven - levelled * driven.integ()(1) / levelled.integ()(1)
    x, y = last.mesh()
    r = np.hypot(x, y)
    beside = (last["h"] > 0) & (np.abs(y) < x) & (np.abs(r - radius) > 9.5)
    exact = 3 * (across * (1 - 2 * zeta)).integ()(1) * (last["u"]**2 + last["v"]**2) * last["h"]**2 / (nu * r)
    radial = (last["alpha1"] * x + last["beta1"] * y) / r
    assert figure(radial[beside].mean() / exact[beside].mean()) == pytest.approx(1, abs=0.5)


def test_wall_a_hair_off_the_grid_leaves_a_bore_straight(swme, figure):
    """It strays by a tenth of a millimetre, so the flow is that of one dimension."""
    case = {"model": PLAIN, "grid": {"x": [0, 100], "y": [0, 6], "cell_size": 1}, "solid": "y > 5.8 + 1e-6*x",
            "initial": {"depth": "x < 50 ? 1 : 0.3"}, "time": {"end": 10}}
    u = swme.run(case).last["u"]
    assert figure(np.ptp(u, axis=0).max() / u.max()) < 1e-3


def test_fast_flow_crosses_a_low_barrier_obliquely(swme, figure):
    """Across the line it has a head of 6.7 m, and needs 4.6 m."""
    case = {"model": PLAIN, "grid": {"x": [0, 60], "y": [0, 60], "cell_size": 2}, "boundaries": {"all": "periodic"},
            "initial": {"depth": 1, "u": 20, "v": 5}, "time": {"end": 2},
            "barriers": {"lines": [[14.4, 14.7], [45.6, 45.9]], "height": 1.2}}
    passed = abs(swme.run(case).summary["barriers"][0]["volume"])
    assert figure(passed / (2 * 31.2 * (20 - 5))) == pytest.approx(1, abs=0.05)


def test_grains_on_kinks_come_to_rest_for_good(swme, figure):
    case = {"model": {**PLAIN, "frame": "terrain"}, "grid": {"x": [0, 30], "y": [0, 20], "cell_size": 1.25},
            "bed": ISLANDS, "initial": {"depth": "1.5*(x < 20)"}, "friction": {"law": "coulomb", "mu": 0.3},
            "time": {"end": 300}, "output": {"interval": 150}}
    _, settled, last = swme.run(case).snapshots
    assert figure(np.abs(last["h"] - settled["h"]).max()) == 0


def test_sheet_does_not_speed_up_in_the_cells_that_a_wall_cuts(swme, figure):
    """Its limit is the speed of uniform flow, which the first long steps overshoot by a fifth."""
    case = {"model": PLAIN, "grid": {"x": [0, 40], "y": [0, 140], "cell_size": 10}, "solid": "y < 14", "bed": "0.3*y",
            "initial": {"depth": 0.02}, "friction": {"law": "manning", "n": 0.03}, "time": {"end": 80}}
    assert figure(swme.run(case).summary["max_speed"] / (0.02**(2 / 3) * 0.3**0.5 / 0.03)) < 1.5


def test_heavy_rain_on_a_film_turns_no_layer_round(swme, figure):
    """The rain only mixes water at rest into it."""
    case = {"model": {"type": "reference", "layers": 8}, "grid": {"x": [0, 400], "cells": 4}, "time": {"end": 300},
            "initial": {"depth": 1e-4, "u": "0.2*zeta"}, "rain": {"mm_per_hour": 100},
            "boundaries": {"all": "periodic"}}
    assert figure(swme.run(case).last["u_layers"].min()) > -0.002


def test_bore_into_a_film_keeps_the_range_of_its_layers(swme, figure):
    """In 1D v is only carried along, so it stays between 0 and 1."""
    case = {"model": {"type": "reference", "layers": 48}, "gravity": {"g": 1}, "grid": {"x": [-3, 3], "cells": 60},
            "initial": {"depth": "x < 0 ? 1 : 1e-3", "u": "3*zeta", "v": "zeta > 0.5"}, "time": {"end": 1},
            "output": {"interval": 0.1}}
    assert figure(max(np.abs(snapshot["v_layers"] - 0.5).max() for snapshot in swme.run(case).snapshots)) < 0.52
