#!/usr/bin/env -S sh -c 'exec "$(dirname "$(realpath "$0")")/python.sh" "$0" "$@"'
"""An example: recovers Voellmy's mu and xi from the outline of a run-out and one measured speed.

It is a twin experiment. A run with known values, and random errors, stand in for the survey and the radar."""
import contourpy
import numpy as np
from numpy.typing import NDArray
from scipy.optimize import least_squares

import swme

Array = NDArray[np.float64]

# A long gully at 35 degrees, in which the speed tells of xi, and a fan at 8 degrees, on which mu stops the flow
CASE = {"model": {"order": 0, "frame": "terrain"}, "grid": {"x": [0, 1600], "y": [-250, 250], "cell_size": 10},
        "bed": "28*log(1 + exp((900 - x)/50)) - 0.14*x + 0.002*y^2/(1 + exp((x - 850)/60))",
        "initial": {"depth": "((x - 130)/80)^2 + (y/70)^2 < 1 ? 1.5 : 0"}, "time": {"end": 400, "stop_at_rest": True}}
TRUTH, GUESS = np.array([0.22, 1500.0]), np.array([0.32, 700.0])
FAN, RADAR = 900, {"x": 700, "y": 0}  # the outline is surveyed beyond this x; where the speed is measured
OUTLINE_ERROR, SPEED_ERROR = 5.0, 1.0  # standard deviations, in m and m/s


def observe(mu: float, xi: float) -> tuple[Array, float]:
    """The distance of the outline from the apex of the fan on 15 bearings, and the peak speed at the radar"""
    run = swme.run(CASE, settings={"friction": {"law": "voellmy", "mu": mu, "xi": xi}}, progress=False)
    outline = max(contourpy.contour_generator(run.x, run.y, run.peak_depth.values).lines(0.1), key=len)
    points = outline[outline[:, 0] > FAN] @ [1, 1j] - FAN
    points = points[np.argsort(np.angle(points))]
    distances = np.interp(np.linspace(-0.7, 0.7, 15), np.angle(points), np.abs(points))
    return distances, float(run.peak_speed.interp(RADAR))


def scaled(logarithms: Array) -> Array:
    """The observations in units of their errors. Logarithms keep mu and xi positive, and of like size."""
    distances, speed = observe(*np.exp(logarithms))
    return np.append(distances / OUTLINE_ERROR, speed / SPEED_ERROR)


def jacobian(logarithms: Array) -> Array:
    """Steps of 10% move the front by a few cells. With much smaller ones, the grid would show in the derivative."""
    return np.transpose([(scaled(logarithms + step) - scaled(logarithms - step)) / 0.2 for step in 0.1 * np.eye(2)])


measured = scaled(np.log(TRUTH)) + np.random.default_rng(1).normal(size=16)
fit = least_squares(lambda logarithms: scaled(logarithms) - measured, np.log(GUESS), jacobian, xtol=1e-3, ftol=1e-3)
mu, xi = np.exp(fit.x)
print(f"truth        mu = {TRUTH[0]:.3f}, xi = {TRUTH[1]:.0f} m/s²")
print(f"fit          mu = {mu:.3f}, xi = {xi:.0f} m/s², with chi² = {2 * fit.cost:.1f} for {len(measured) - 2} "
      "degrees of freedom")
for data, rows in (("all data", fit.jac), ("outline only", fit.jac[:-1])):
    covariance = np.linalg.inv(rows.T @ rows)
    errors = np.sqrt(np.diag(covariance))
    print(f"{data:12} standard errors: mu {errors[0]:.1%}, xi {errors[1]:.1%}; "
          f"correlation {covariance[0, 1] / errors.prod():.2f}")
