"""The terrain frame."""
import numpy as np
import pytest
from scipy.integrate import solve_ivp

from support.cases import ISLANDS, lake
from support.exact import G
from support.measures import observed_orders
from support.models import FEW_MODELS, MODELS, RECONSTRUCTIONS


@pytest.mark.sampled(1)
@pytest.mark.parametrize("model", FEW_MODELS)
@pytest.mark.parametrize("aspect", [0, 0.6, 2.2])
@pytest.mark.parametrize("friction", [{"law": "newtonian", "viscosity": 0.05, "slip_length": 0.2},
                                      {"law": "voellmy", "mu": 0.1, "xi": 300}], ids=lambda friction: friction["law"])
def test_plane_of_any_aspect_converges_to_tilted_gravity(swme, model, aspect, friction, figure):
    """A wave that crosses the slope obliquely. The tilted run is 1D, along the wave's normal within the plane."""
    slope = 0.7 * np.array([np.cos(aspect), np.sin(aspect)])
    up = np.append(-slope, 1) / np.hypot(0.7, 1)
    gradient = np.pi / 10 * np.array([1, 1, 0])
    normal = gradient - up * (gradient @ up)
    k = np.linalg.norm(normal)
    axes = np.array([normal / k, np.cross(up, normal / k)])

    def initial(phase, basis):
        parts = (f"(1 + 0.3*cos({phase}))*(1 + zeta)", f"(2 + sin({phase}))*(1 + zeta^2)/3")
        return {"depth": f"1 + 0.2*sin({phase})",
                **{name: f"({basis[0, a]})*{parts[0]} + ({basis[1, a]})*{parts[1]}" for a, name in enumerate("uv")}}

    common = {"friction": friction, "boundaries": {"all": "periodic"}, "time": {"end": 0.8}}
    tilted = swme.run({**common, "model": MODELS[model], "initial": initial(f"{k}*x", np.eye(2)),
                       "gravity": {"direction": [*map(float, -axes[:, 2]), float(up[2])]},
                       "grid": {"x": [0, float(2 * np.pi / k)], "cells": 768}}).last
    errors = []
    for cells in (24, 48):
        last = swme.run({**common, "model": {**MODELS[model], "frame": "terrain"},
                         "bed": f"({slope[0]})*x + ({slope[1]})*y", "initial": initial("pi/10*(x + y)", axes),
                         "grid": {"x": [0, 20], "y": [0, 20], "cells": [cells, cells]}}).last
        x, y = last.mesh()
        waves = np.arange(16)
        shape = np.sinc(waves / cells)**2 * np.exp(1j * waves * ((x + y)[..., None] * np.pi / 10 - np.pi / 768))
        pairs = [("u", "v"), ("alpha1", "beta1"), ("alpha2", "beta2")][:1 if model == "order 0" else 3]
        expected = {"h": 1, **{pair[a]: axes[0, a] * tilted[pair[0]] + axes[1, a] * tilted[pair[1]]
                               for pair in pairs for a in range(2)}}
        errors.append(max(np.abs(last["h"] * (1 if name == "h" else last[name]) - (
            shape @ (np.fft.rfft(tilted["h"] * values)[0, :16] * np.where(waves, 2, 1) / 768)).real).mean()
            for name, values in expected.items()))
    assert figure(observed_orders(figure(errors))) > 2


def test_bore_on_a_steep_plane_has_the_speed_of_the_tilted_frame(swme, figure):
    common = {"model": {"order": 0}, "initial": {"depth": "x < 0 ? 3 : 1"}, "boundaries": {"all": "open"},
              "time": {"end": 1}}
    tilted = swme.run({**common, "gravity": {"direction": [4, 0, 3]}, "grid": {"x": [-10, 15], "cells": 500}}).last
    terrain = swme.run({**common, "bed": "-4/3*x", "grid": {"x": [-6, 9], "cells": 500}}, model__frame="terrain").last
    assert figure(np.abs(terrain["h"] - tilted["h"]).mean()) < 1e-3


def point_mass(mu, curvature, end):
    """On b = 0.02 x^2 + 0.03 y^2, released with a velocity across the slope"""
    hessian = np.array([0.04, 0.06])

    def rate(_, state):
        w, slope = state[2:], hessian * state[:2]
        gamma2, bend = 1 + slope @ slope, hessian @ w**2
        load = (G + bend * curvature) / np.sqrt(gamma2)
        return [*w, *(-(G + bend) * slope / gamma2 - mu * load * w / np.hypot(np.linalg.norm(w), w @ slope))]
    return solve_ivp(rate, (0, end), [-20, 0, 0, 3], rtol=1e-10, atol=1e-10).y[:2, -1]


@pytest.mark.parametrize("model, mu, curvature", [
    ("order 0", 0, True), ("order 0", 0.25, False), ("order 2", 0.25, True)])
def test_small_mass_follows_the_point_mass_equation(swme, model, mu, curvature, figure):
    case = {"model": {**MODELS[model], "frame": "terrain"}, "bed": "0.02*x^2 + 0.03*y^2",
            "grid": {"x": [-24, 24], "y": [-4, 8]}, "time": {"end": 4}, "numerics": {"dry_depth": 1e-9},
            "initial": {"depth": "0.002*max(0, 1 - (x + 20)^2 - y^2)", "v": 3},
            "friction": {"law": "coulomb", "mu": mu, "curvature": curvature}}
    exact, errors = point_mass(mu, curvature, 4), []
    for size in (0.5, 0.25, 0.125, 0.0625):
        result = swme.run(case, grid__cell_size=size)
        centre = [np.average(axis, weights=result.last["h"] * result.gamma) for axis in result.last.mesh()]
        errors.append(np.linalg.norm(centre - exact) / np.linalg.norm(exact - [-20, 0]))
    assert figure(errors)[-1] < min(errors[0] / 8, 0.005)
    assert mu == 0 or np.linalg.norm(point_mass(mu, not curvature, 4) - exact) > 0.02 * np.linalg.norm(exact - [-20, 0])


def energy(result, snapshot):
    """Of the mean flow and of the moments; those of the reference are its first three."""
    terrain, gamma = result.terrain, result.gamma
    total = G * (result.bed + snapshot["h"] / gamma / 2)
    for j in range(1 + sum(name.startswith("alpha") for name in snapshot)):
        u, v = (snapshot[f"alpha{j}"], snapshot[f"beta{j}"]) if j else (snapshot["u"], snapshot["v"])
        total += (u**2 + v**2 + (u * terrain["slope_x"] + v * terrain["slope_y"])**2) / (4 * j + 2)
    return np.nansum(gamma * snapshot["h"] * total)


def test_sheared_flow_over_a_wavy_bed_keeps_its_energy_and_agrees_with_the_reference(swme, figure):
    """Only if the bed turns every moment, not just the mean"""
    case = {"bed": "2*sin(pi*x/10)", "grid": {"x": [0, 20], "cells": 400}, "boundaries": {"all": "periodic"},
            "initial": {"depth": 0.3, "u": "12 + 4*zeta", "v": "3*zeta^2"}, "time": {"end": 0.5}}
    moments = swme.run(case, model={"order": 6, "frame": "terrain"})
    layers = swme.run(case, model={"type": "reference", "layers": 48, "frame": "terrain"}).last
    start = energy(moments, moments.first)
    in_shear = start - energy(moments, {name: moments.first[name] for name in "huv"})
    assert figure(abs(energy(moments, moments.last) - start) / in_shear) < 0.01
    assert figure(np.abs(moments.last["alpha1"] - layers["alpha1"]).max() / np.ptp(layers["alpha1"])) < 0.01


@pytest.mark.sampled(1)
@pytest.mark.parametrize("reconstruction", RECONSTRUCTIONS)
@pytest.mark.parametrize("boundary", ["wall", "open"])
def test_lake_stays_still_in_the_terrain_frame(swme, reconstruction, boundary, figure):
    result = swme.run(lake(0), model__frame="terrain", numerics__reconstruction=reconstruction,
                      boundaries__all=boundary, solid="abs(x - 50) < 2 && y < 20")
    under_surface = np.nansum(np.maximum(1.3 - result.bed, 0) * result.volumes / result.gamma)
    assert np.sum(result.first["h"] * result.volumes) == pytest.approx(under_surface, rel=1e-12)
    assert figure(result.summary["max_speed"]) < 1e-10


def test_eddy_on_a_steep_oblique_bed_does_not_grow(swme, figure):
    case = {"model": {"order": 0, "frame": "terrain"}, "bed": "x + 1.2*y",
            "grid": {"x": [0, 8], "y": [0, 8], "cells": [16, 16]},
            "initial": {"surface": 200, "u": "1e-6*sin(7*x*y)", "v": "1e-6*cos(5*x + 3*y^2)"}, "time": {"end": 60},
            "output": {"interval": 20}}
    speeds = figure([np.hypot(snapshot["u"], snapshot["v"]).mean() for snapshot in swme.run(case).snapshots])
    assert np.all(np.diff(speeds) < 0)


@pytest.mark.sampled(1)
@pytest.mark.parametrize("model", FEW_MODELS)
@pytest.mark.parametrize("bed", [f"{ISLANDS} - 0.84*x", "x + 0.6*y < 56 ? 20 : 0", "10 - 10*tanh((x - 50)/2) - 0.1*y"],
                         ids=["rough", "cliff", "steep"])
def test_rough_ground_adds_no_energy(swme, bed, model, figure):
    case = {"model": {**MODELS[model], "frame": "terrain"}, "grid": {"x": [0, 90], "y": [0, 50], "cells": [61, 37]},
            "bed": bed, "initial": {"depth": "x < 40 ? 0.3 : 0", "u": "zeta"}, "time": {"end": 30},
            "solid": "abs(x - 60) < 3 && abs(y - 20) < 4"}
    result = swme.run(case, output__interval=2)
    energies = [energy(result, snapshot) for snapshot in result.snapshots]
    assert np.all(np.diff(energies) < 0) and result.imbalance < 1e-12
    fall = np.nanmax(result.bed) - np.nanmin(result.bed) + 1
    assert figure(result.summary["max_speed"] / np.sqrt(2 * G * fall)) < 1.2


def steep_pits(model):
    """The slope changes by up to 8 from one cell to the next."""
    return {"model": {**model, "frame": "terrain"}, "grid": {"x": [0, 258.41], "y": [0, 217.38], "cells": [16, 15]},
            "bed": "85.9672*sin(-0.0674*x + 0.0389*y + 0.7) + 70.8337*sin(-0.0611*x - 0.0078*y + 1.61)",
            "initial": {"depth": "0.2519*sin(0.0123*x - 0.0305*y + 3.74) + 0.8169*sin(-0.0322*x - 0.0183*y + 1.05) > 0 "
                                 "? 35.7024 : 10.71072", "u": "2.93203*zeta",
                        "v": "1.588*sin(-0.0098*x + 0.0291*y + 1.28) + 0.1304*sin(-0.0316*x + 0.0108*y + 0.38)"},
            "time": {"end": 40}, "output": {"interval": 4}}


def test_hyperbolic_variant_gets_through_steep_pits(swme):
    """It has no law of energy, and may gain some."""
    result = swme.run(steep_pits({"order": 3, "variant": "hyperbolic"}), numerics__cfl=0.9)
    assert result.summary["time"] == 40 and result.summary["min_depth"] >= 0 and result.imbalance < 1e-12


@pytest.mark.parametrize("model", [{"order": 1}, {"order": 3}, MODELS["reference"]], ids=str)
def test_sheared_water_gains_no_energy_in_steep_pits(swme, model):
    result = swme.run(steep_pits(model))
    first, *later = (energy(result, snapshot) for snapshot in result.snapshots)
    assert max(later) < first


def test_slopes_at_a_cliff_an_edge_and_an_obstacle(swme):
    case = {"model": {"frame": "terrain"}, "grid": {"x": [0, 12], "y": [0, 3], "cell_size": 1}, "time": {"end": 0},
            "bed": "0.5*y - 0.125*x + (x < 4 ? 30 : 0)", "solid": "x > 8 && x < 9", "initial": {"depth": 2}}
    result = swme.run(case)
    inside = ~np.isnan(result.bed)
    assert result.terrain["slope_y"][inside] == pytest.approx(0.5)
    assert result.terrain["slope_x"][1, inside[1]] == pytest.approx([-0.125] * 3 + [-0.375] * 2 + [-0.125] * 6)
    assert result.first["h"][inside] == pytest.approx(2)
    assert result.summary["volume"]["initial"] == pytest.approx(2 * result.gamma[inside].sum())


def test_steep_ground_in_the_cartesian_frame_gets_a_warning(swme):
    def warns(*settings):
        case = {"grid": {"x": [0, 100], "y": [0, 10], "cells": [50, 5]}, "initial": {"depth": 1}, "time": {"end": 1}}
        result = swme.call("check", swme.write(case), *(f"--set={setting}" for setting in settings), ranks=2)
        return "model.frame: terrain" in result.stdout

    assert warns("bed=0.3*x + 0.3*y") and warns("bed=max(0, 6 - x)", "initial.depth=x < 4")
    assert not warns("bed=0.2*x") and not warns("bed=max(0, 6 - x)") and not warns("bed=x", "model.frame=terrain")
