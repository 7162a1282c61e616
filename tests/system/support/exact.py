"""Exact solutions, and the cases that they solve."""
import numpy as np
from scipy.optimize import brentq

G = 9.81


def depth_at_head(q, head, fast):
    critical = (q * q / G)**(1 / 3)
    if head <= 1.5 * critical:
        return critical
    return brentq(lambda h: h + q * q / (2 * G * h * h) - head, *((1e-6, critical) if fast else (critical, head)))


def film(slip_length, depth=0.01, viscosity=1e-3):
    return {"gravity": {"direction": [0.3, 0.4, 0.75**0.5]}, "grid": {"x": [0, 1], "y": [0, 1], "cells": [5, 3]},
            "initial": {"depth": depth}, "boundaries": {"all": "periodic"}, "time": {"end": 40},
            "friction": {"law": "newtonian", "viscosity": viscosity, "slip_length": slip_length}}


def film_error(snapshot, slip_length, depth=0.01, viscosity=1e-3):
    """The steady profile is (g e h^2 / nu) (lambda / h + zeta - zeta^2 / 2)."""
    errors = []
    for mean, moment, e in (("u", "alpha", 0.3), ("v", "beta", 0.4)):
        scale = G * e * depth**2 / viscosity
        exact = {mean: slip_length / depth + 1 / 3, f"{moment}1": -1 / 4, f"{moment}2": -1 / 12}
        errors += [np.abs(snapshot[name] / scale - exact.get(name, 0)).max()
                   for name in snapshot if name == mean or name.startswith(moment)]
    return max(errors)


def dam_break_depth(speed, right):
    """Stoker's solution for a depth of 1 on the left, as a function of x / t; Ritter's if the right is dry."""
    fan = np.clip((2 * np.sqrt(G) - speed) / 3, 0, np.sqrt(G)) ** 2 / G
    if right == 0:
        return fan
    middle = brentq(lambda h: 2 * (np.sqrt(G) - np.sqrt(G * h)) - (h - right) * np.sqrt(G / 2 * (1 / h + 1 / right)),
                    right, 1)
    shock = 2 * (np.sqrt(G) - np.sqrt(G * middle)) * middle / (middle - right)
    return np.where(speed > shock, right, np.maximum(fan, middle))


def dam_break_error(swme, cells, right, slope=0.0, **overrides):
    gravity = {"g": G * (1 + slope**2)**0.5, "direction": [slope, 0, 1]}
    case = {"grid": {"x": [-10, 10], "cells": cells}, "gravity": gravity,
            "initial": {"depth": f"x < 0 ? 1 : {right}"}, "boundaries": {"all": "open"}, "time": {"end": 1}}
    result = swme.run(case, **overrides)
    x = -10 + (np.arange(64 * cells) + 0.5) * 20 / (64 * cells) - G * slope / 2
    exact = dam_break_depth(x, right).reshape(cells, 64).mean(axis=1)
    assert result.summary["min_depth"] >= 0 and result.imbalance < 1e-12
    assert result.summary["max_speed"] <= 2 * np.sqrt(G) + G * slope
    return np.abs(result.last["h"][0] - exact).mean()


def thacker_error(swme, cells, **overrides):
    """A plane surface circles in the paraboloid b = 0.1 r^2, for one period."""
    omega = np.sqrt(0.2 * G)
    case = {"grid": {"x": [-2, 2], "y": [-2, 2], "cells": [cells, cells]}, "bed": "0.1*(x^2 + y^2)",
            "initial": {"depth": "max(0, 0.1*(1 - (x - 0.5)^2 - y^2))", "v": float(0.5 * omega)},
            "time": {"end": float(2 * np.pi / omega)}, "output": {"interval": float(np.pi / 2 / omega)}}
    result = swme.run(case, **overrides)
    fine = -2 + (np.arange(4 * cells) + 0.5) / cells
    worst = 0
    for snapshot in result.snapshots:
        x, y = np.meshgrid(fine - 0.5 * np.cos(omega * snapshot.time), fine - 0.5 * np.sin(omega * snapshot.time))
        exact = np.maximum(0, 0.1 * (1 - x**2 - y**2)).reshape(cells, 4, cells, 4).mean(axis=(1, 3))
        worst = max(worst, np.abs(snapshot["h"] - exact).sum() / exact.sum())
    assert result.summary["min_depth"] >= 0 and result.imbalance < 1e-12
    return worst
