"""Slabs on planes, and avalanches on hillsides."""
import numpy as np
import pytest

GRAINS = {"law": "mu-i", "mu_s": 0.38, "mu_2": 0.64, "i0": 0.279, "grain_diameter": 0.002, "solid_fraction": 0.6}
ASPECT = np.radians(35)
SNOW_LAWS = {"samos-at": {"law": "samos-at", "mu": 0.17},
             "cohesive samos-at": {"law": "samos-at", "mu": 0.2, "cohesion": 150},
             "cohesive voellmy": {"law": "voellmy", "mu": 0.2, "xi": 1000, "cohesion": 70},
             "cohesive coulomb": {"law": "coulomb", "mu": 0.3, "cohesion": 300}}
EROSION = {"law": "erosion-energy", "energy": 2000, "density": 120, "depth": 50}
AVALANCHE = {"grid": {"x": [0, 300], "y": [0, 200], "cells": [60, 40]}, "model": {"frame": "terrain"},
             "bed": "60*exp(-x/90) + 0.001*(y - 100)^2", "initial": {"depth": "(x - 30)^2 + (y - 70)^2 < 400 ? 2 : 0"},
             "friction": {"law": "voellmy", "mu": 0.3, "xi": 1000}, "boundaries": {"all": "open"},
             "time": {"end": 200, "stop_at_rest": True}, "output": {"interval": 7}}


def slab(frame, degrees, depth, model, friction, cell=1.0, boundary="periodic"):
    """On an endless plane that falls along ASPECT"""
    fall = np.tan(np.radians(degrees)) * np.array([np.cos(ASPECT), np.sin(ASPECT)])
    plane = ({"bed": f"900 - {fall[0]}*x - {fall[1]}*y"} if frame == "terrain" else
             {"gravity": {"direction": [*map(float, fall), 1]}})
    return {**plane, "model": {**model, "frame": frame}, "friction": friction, "initial": {"depth": depth},
            "grid": {"x": [0, 6 * cell], "y": [0, 4 * cell], "cells": [6, 5]}, "boundaries": {"all": boundary}}


def along_the_bed(snapshot, name, frame, degrees):
    """The true component of a field and its twin down the slope; there must be none across it."""
    u, v = snapshot[name], snapshot[name.replace("u", "v").replace("alpha", "beta")]
    assert v * np.cos(ASPECT) == pytest.approx(u * np.sin(ASPECT), abs=1e-8)
    return (u * np.cos(ASPECT) + v * np.sin(ASPECT)) / (np.cos(np.radians(degrees)) if frame == "terrain" else 1)


def hillside(**keys):
    """With all that snow can meet"""
    return {"model": {"order": 2, "frame": "terrain"}, "grid": {"x": [0, 280], "y": [0, 90], "cells": [140, 30]},
            "bed": "0.002*max(230 - x, 0)^2 + 0.004*(y - 40)^2 + 0.3*sin(x/7)*cos(y/5)",
            "solid": "(x - 150)^2 + (y - 50)^2 < 30", "friction": SNOW_LAWS["cohesive samos-at"],
            "initial": {"depth": "(x - 30)^2 + (y - 45)^2 < 400 ? 1.5 : 0"}, "boundaries": {"all": "open"},
            "entrainment": {**EROSION, "depth": "x > 60 ? 0.2 + 0.1*sin(y/9) : 0"},
            "forest": {"drag": "0.02*(x > 120 && y < 42)", "detrainment": "20*(x > 120 && y < 42)"},
            "barriers": {"lines": [[170, 0], [175, 45], [185, 90]], "height": 1.5},
            "releases": [{"depth": "0.4*(abs(x - 100) < 6)", "trigger": "flow"},
                         {"depth": "x < 10 && y < 30", "trigger": 9.5}],
            "time": {"end": 15}, "output": {"interval": 5}, **keys}


HILLSIDE_VARIANTS = {"order 2": {}, "strength": {"entrainment__law": "shear-strength", "entrainment__strength": 200},
                     "k-epsilon": {"turbulence__model": "k-epsilon"}, "order 5": {"model__order": 5},
                     "layers": {"model__type": "reference", "model__layers": 5},
                     "fourth order": {"numerics__time_order": 4}}
