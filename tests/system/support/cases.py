"""Small cases that belong to no one field of use."""

TEXT = """\
title: small
model:
  order: 1
grid:
  x: [0, 4]
  y: [0, 2]
  cells: [8, 4]
initial:
  depth: 1 + 0.1*x
time:
  end: 0.1
"""
SMALL = {"title": 'a "quoted" <title>: ü\\\n\x1b%s', "grid": {"x": [10, 14], "y": [-8, 0], "cells": [8, 32]},
         "bed": "0.01*x*y", "initial": {"depth": "1 + 0.01*x + 0.002*y", "u": "zeta"},
         "time": {"end": 0.35}, "output": {"interval": 0.1}}
SMOOTH_1D = {
    "gravity": {"g": 1}, "grid": {"x": [-1, 1]}, "bed": "0.1*cos(pi*x + 1)", "boundaries": {"all": "periodic"},
    "initial": {"depth": "1 + 0.2*sin(pi*x)", "u": "(0.3 + 0.1*cos(pi*x))*(2*zeta - zeta^2)",
                "v": "0.2*zeta*sin(pi*x + 2)"},
    "friction": {"law": "newtonian", "viscosity": 0.05, "slip_length": 0.1}, "time": {"end": 0.3},
}
ISLANDS = "3*sin(x/7)*cos(y/5) + 2*exp(-((x - 30)^2 + (y - 20)^2)/40) + 0.8*sin(1.7*x + 2.3*y) + (x > 70 ? 2.5 : 0)"
TOWN = {"grid": {"x": [0, 40], "y": [0, 30], "cell_size": 1}, "bed": "0.4*sin(x/3)*cos(y/2) + 0.02*x",
        "solid": "sin(0.5*x + 0.3*y)*sin(0.6*y - 0.2*x) > 0.45 || abs(y - 20.02) + 0.02*abs(x - 20) < 0.31"}


def lake(datum=1500):
    return {"grid": {"x": [0, 90], "y": [0, 50], "cells": [61, 37]}, "bed": f"{datum} + {ISLANDS}",
            "initial": {"surface": datum + 1.3}, "time": {"end": 200}}


def flood(x="x", y="y", cells=(131, 23)):
    """Wet and dry, with an obstacle, tilt, varying friction and every kind of side, wider than a tile of the kernel."""
    return {
        "gravity": {"direction": [0.05, -0.02, 1]},
        "grid": {"x": [-8, 8], "y": [-2, 2], "cells": list(cells)},
        "bed": f"0.3*sin({x})*cos(2*{y} + 1) + 0.05*{x}",
        "solid": f"({x} - 1)^2 + ({y} - 0.5)^2 < 0.3",
        "initial": {"depth": f"{x} + 0.4*{y} < -1 || {x} > 7 ? 0.8 + 0.1*sin(3*{y}) : 0",
                    "u": f"0.5*zeta*cos({y})", "v": f"0.1*{x}*zeta^2"},
        "friction": {"law": "newtonian", "viscosity": f"0.01*(2 + sin({x}))", "slip_length": 0.05},
        "boundaries": {"west": "wall", "east": "open", "south": "periodic", "north": "periodic"},
        "time": {"end": 1}, "output": {"interval": 0.5},
    }
