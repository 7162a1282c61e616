"""A straight river at any angle to the grid, and a project of works on it."""
import numpy as np

from support.gis import write_raster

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


def project(swme):
    """A levee runs beside an oblique river, in a DEM with nodata round it."""
    reach = Reach(swme, 30, banks=False, size=4)
    reach.outlet(type="rating", table=[[-0.1, 0], [0.4, 10], [1.5, 80]])

    def at(along, across):
        return [reach.c * along - reach.s * across, reach.s * along + reach.c * across]

    (swme.directory / "use.csv").write_text('WKT,use\n"POLYGON ((0 -99, 99 -99, 99 99, 9 99, 0 -99))",forest\n')
    return {**reach.case, "time": {"end": 40},
            "output": {"interval": 15, "gauge_interval": 2, "checkpoint_interval": 1e9},
            "initial": {"surface": f"{reach.c}*y - {reach.s}*x < 5 ? 0.8 : -1"},
            "friction": {"law": "manning", "n": {"polygons": "use.csv", "attribute": "use", "table": {"forest": 0.08},
                                                 "background": 0.03}},
            "barriers": {"lines": [at(-110, 5), at(110, 5)], "crest": 0.85, "coefficient": 1.5,
                         "breach": [{"at": at(30, 5), "time": 7, "width": 12, "duration": 25},
                                    {"at": at(-80, 5), "level": 0.9, "width": 5}]},
            "culverts": {"from": at(-20, -4), "to": at(-20, 13), "diameter": 0.8},
            "pumps": {"from": at(60, -10), "to": at(-50, 13), "discharge": 0.7, "start": 0.7, "stop": 0.2},
            "sinks": {"area": "abs(x - 50) < 9", "discharge": "t/20"},
            "rain": {"mm_per_hour": "t > 3 && t < 30 ? 900 : 0", "factor": "1 + x/200"},
            "infiltration": {"law": "green-ampt", "conductivity": 2e-5, "suction": 0.1, "deficit": "0.2 + y/900"}}


PROJECT_VARIANTS = {"k-epsilon": {"turbulence__model": "k-epsilon", "walls__roughness": 0.01},
                    "order 0": {"model__order": 0}, "order 5": {"model__order": 5, "numerics__time_order": 4},
                    "layers": {"model": {"type": "reference", "layers": 5, "frame": "terrain"}},
                    "forest": {"forest__detrainment": "x > 0", "solid": "x^2 + (y + 9)^2 < 30",
                               "entrainment": {"law": "erosion-energy", "energy": 50, "depth": 0.1}}}
