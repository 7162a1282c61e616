"""Boundaries along lines, and ratings."""
import numpy as np
import pytest

from test_gis import write_raster
from test_granular import G, MODELS

SLOPE, N, LENGTH, WIDTH = 1e-3, 0.03, 200, 40


class Reach:
    """A straight channel at an angle, 1 m deep at most. Its section is a parabola with dry banks, or a rectangle."""

    def __init__(self, swme, degrees, edge="nodata", banks=True, size=2):
        self.c, self.s = float(np.cos(np.radians(degrees))), float(np.sin(np.radians(degrees)))
        self.rise = 1 / (0.4 * WIDTH)**2 if banks else 0
        across = (np.arange(4000) + 0.5) / 4000 * WIDTH - WIDTH / 2
        self.discharge = float(np.mean(self.depth(across)**(5 / 3)) * WIDTH * np.sqrt(SLOPE) / N)
        half = [size * int((abs(a) * LENGTH + abs(b) * WIDTH) / 2 / size + 3) for a, b in
                ((self.c, self.s), (self.s, self.c))]
        a, b = f"({self.c}*x + {self.s}*y)", f"({self.c}*y - {self.s}*x)"
        self.case = {
            "grid": {"x": [-half[0], half[0]], "y": [-half[1], half[1]], "cell_size": size},
            "bed": f"-{SLOPE}*{a} + {self.rise}*{b}^2", "friction": {"law": "manning", "n": N},
            "initial": {"surface": f"0.8 - {SLOPE}*{a}"}, "time": {"end": 1500},
            "boundaries": {"all": "wall", "lines": [
                {"lines": self.line(-LENGTH / 2), "type": "inflow", "discharge": self.discharge},
                {"lines": self.line(LENGTH / 2)[::-1], "type": "normal-depth", "slope": SLOPE}]},
            "output": {"gauge_interval": 500, "sections": {"middle": self.line(0, 1.5)}}}
        if edge == "solid":
            self.case["solid"] = f"abs({a}) > {LENGTH / 2} || abs({b}) > {WIDTH / 2}"
        if edge == "nodata":
            along, across = self.turned(*np.meshgrid(*(np.arange(-h + size / 2, h, size) for h in half)))
            bed = np.where((abs(along) < LENGTH / 2) & (abs(across) < WIDTH / 2),
                           -SLOPE * along + self.rise * across**2, np.nan)
            self.case["bed"] = write_raster(swme.directory / "dem.tif", bed, -half[0], -half[1], size)

    def depth(self, across):
        return np.maximum(1 - self.rise * across**2, 0)

    def turned(self, x, y):
        return self.c * x + self.s * y, self.c * y - self.s * x

    def line(self, along, widths=1):
        return [[self.c * along - self.s * b, self.s * along + self.c * b]
                for b in (-widths * WIDTH / 2, widths * WIDTH / 2)]

    def outlet(self, **keys):
        self.case["boundaries"]["lines"][1] = {"lines": self.line(LENGTH / 2, 1.3), **keys}

    def errors(self, result):
        """Where the water is half a metre deep: of the depth, and of the velocity along and across the channel"""
        last = result.last
        depth = self.depth(self.turned(*last.mesh())[1])
        deep = np.isfinite(result.bed) & (depth > 0.5)
        along, across = (w[deep] for w in self.turned(last["u"], last["v"]))
        speed = depth[deep]**(2 / 3) * np.sqrt(SLOPE) / N
        return [np.abs(last["h"] - depth)[deep].max(), np.abs(along / speed - 1).max(), np.abs(across / speed).max()]
