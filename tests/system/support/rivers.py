"""Channels, weirs and rivers."""
import numpy as np

SLOPE, MANNING, Q = 1e-3, 0.03, 1.5
CHANNEL = {"grid": {"x": [0, 1000], "cells": 50}, "bed": f"-{SLOPE}*x", "initial": {"depth": 0},
           "friction": {"law": "manning", "n": MANNING}, "time": {"end": 12000},
           "boundaries": {"west": {"type": "inflow", "discharge": Q}, "east": {"type": "normal-depth", "slope": SLOPE}}}
RIVER = {"grid": {"x": [0, 30], "y": [-9, 9], "cells": [20, 18]},
         "bed": "-0.02*x + 0.02*(y - 1)^2 + 0.05*sin(x)*cos(y)",
         "solid": "(x - 14)^2 + (y - 2)^2 < 5", "initial": {"surface": "x > 20 ? 0.2 : -9"}, "time": {"end": 6},
         "friction": {"law": "newtonian", "viscosity": "0.01 + 0.001*x", "slip_length": 0.05},
         "boundaries": {"all": "open", "west": {"type": "inflow", "discharge": "3 + 2*sin(t)", "range": [-3, 6]}},
         "sources": [{"area": "(x - 8)^2 + y^2 < 9", "discharge": "t"}],
         "output": {"interval": 1, "gauge_interval": 0.07, "gauges": {"a": [3, 1], "b": [25, -2]},
                    "sections": {"s": [[3, -12], [27, 12]]}}}
ENDLESS = {**RIVER, "time": {"end": 1e7}, "output": {**RIVER["output"], "interval": 1000, "gauge_interval": 3}}
HYDROGRAPH = np.array([[0, 0], [3.3, 0], [7.1, 12.5], [7.2, 3], [15.9, 8.2], [31, 0.5], [60, 0.5]])
VALLEY = {"grid": {"x": [0, 30], "y": [-9, 9], "cells": [15, 18]}, "initial": {"depth": 0}, "time": {"end": 40},
          "bed": "-0.005*x + 0.02*(y - 1)^2 + 0.05*sin(x)*cos(y)", "solid": "(x - 14)^2 + (y - 2)^2 < 5",
          "friction": {"law": "manning", "n": "0.02 + 0.002*abs(y)"},
          "boundaries": {"west": {"type": "inflow", "discharge": {"file": "flood.csv"}},
                         "east": {"type": "normal-depth", "slope": 0.005}}}
EVERYTHING = {**VALLEY, "time": {"end": 20}, "initial": {"surface": 0.1},
              "sources": [{"area": "(x - 8)^2 + y^2 < 9", "discharge": "1 + sin(t)"},
                          {"area": "exp(-x/9)", "discharge": 0.4}],
              "boundaries": {"west": [{"type": "inflow", "discharge": {"file": "flood.csv"}, "range": [-4, 5]},
                                      {"type": "inflow", "discharge": 1, "depth": 0.05, "range": [6, 9],
                                       "profile": "zeta^0.2"}],
                             "east": [{"type": "level", "surface": "0.2 + 0.3*sin(t/3)", "range": [0, 9]},
                                      {"type": "normal-depth", "slope": 0.01}],
                             "south": {"type": "inflow", "discharge": 0.5, "range": [20, 26]}, "north": "open"},
              "output": {"gauges": {"a": [5, 1], "b": [25, -2]}, "gauge_interval": 0.7,
                         "sections": {"skew": [[3, -12], [9, 0], [27, 12]], "outlet": [[30, -9], [30, 9]]}}}


def write_hydrograph(swme):
    np.savetxt(swme.directory / "flood.csv", HYDROGRAPH, delimiter=",", header="time,discharge", comments="")


DYKE_HEIGHT, DYKE_LEVEL = 2, 2.5


def dyke(spacing, width, batter=0.0, offset=0.0, x="x"):
    """Its crest begins `offset` cells past x = 30, and its sides run out by `batter` for each metre that they fall."""
    start, end = 30 + offset * spacing, 30 + (offset + width) * spacing
    beside = f"max(max({start} - {x}, {x} - {end}), 0)"
    return f"max(0, {DYKE_HEIGHT} - {beside}/{batter})" if batter else f"{beside} > 0 ? 0 : {DYKE_HEIGHT}"


def weir(spacing, width, tailwater, **shape):
    return {"grid": {"x": [0, 60 + width * spacing], "cell_size": spacing}, "bed": dyke(spacing, width, **shape),
            "initial": {"surface": f"x < 30 ? {DYKE_LEVEL} : {tailwater}"}, "time": {"end": 500},
            "boundaries": {"west": {"type": "level", "surface": DYKE_LEVEL},
                           "east": {"type": "level", "surface": tailwater}},
            "output": {"gauge_interval": 1, "sections": {"crest": 30}}}


def late_discharges(result, seconds=60):
    return np.array([float(row["discharge"]) for row in result.rows("sections.csv")[-seconds:]])


def trapezoid(distance):
    """A formula for the bed of a channel 14 m wide and 2 m deep, whose floor is 8 m wide"""
    return f"min(2, max(0, (abs({distance}) - 4)/1.5))"


def trapezoid_discharge(slope):
    """Of uniform flow 1.5 m deep with n = 0.035, summed strip by strip"""
    return (8 * 1.5**(5 / 3) + 2 * 1.5 * 1.5**(8 / 3) * 3 / 8) / 0.035 * slope**0.5


def oblique_channel(rise, size, slope=0.002, offset=0):
    """It rises by this much for each metre along x, is periodic, and is driven by a tilt."""
    cosine, y = 1 / (1 + rise**2)**0.5, f"(y + {offset} - {rise}*x)"
    return {"model": {"order": 0}, "gravity": {"direction": [slope * cosine, slope * cosine * rise, 1]},
            "grid": {"x": [0, 40 / (rise or 1)], "y": [0, 40], "cell_size": size}, "boundaries": {"all": "periodic"},
            "bed": trapezoid(f"{cosine}*({y} - 40*floor({y}/40) - 20)"), "initial": {"surface": 1.5},
            "friction": {"law": "manning", "n": 0.035}, "time": {"end": 400 * (0.002 / slope)**0.5},
            "output": {"sections": {"across": [[20, 0], [20, 40]]}, "gauge_interval": 50, "maps": False}}


def carried_share(result, slope=0.002):
    return result.hydrograph("across")[1][-1] / trapezoid_discharge(slope)
