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
