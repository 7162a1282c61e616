"""The meaning and the unit of each field and map, and how the maps are drawn."""
import re
from typing import NamedTuple


class Map(NamedTuple):
    meaning: str
    unit: str  # as UDUNITS spells it
    colours: str

    @property
    def shown_unit(self) -> str:
        return {"Pa": "kPa", "m s-1": "m/s", "m2 s-1": "m²/s"}.get(self.unit, self.unit)

    @property
    def scale(self) -> float:
        """The stored value of one shown unit"""
        return 1000 if self.unit == "Pa" else 1

    @property
    def label(self) -> str:
        return f"{self.meaning} ({self.shown_unit})"


MAPS = {"peak_depth": Map("peak depth", "m", "viridis"),
        "peak_speed": Map("peak speed", "m s-1", "plasma"),
        "peak_pressure": Map("peak pressure", "Pa", "YlOrRd"),
        "arrival_time": Map("arrival time", "s", "YlGnBu"),
        "final_depth": Map("final depth", "m", "viridis"),
        "peak_level": Map("peak level", "m", "viridis"),
        "peak_unit_discharge": Map("peak of depth times speed", "m2 s-1", "YlOrRd"),
        "duration": Map("duration", "s", "YlGnBu"),
        "eroded_depth": Map("eroded depth", "m", "viridis"),
        "detrained_depth": Map("detrained depth", "m", "viridis"),
        "infiltrated_depth": Map("infiltrated depth", "m", "viridis")}

FIELDS = {"h": ("depth", "m"),
          "level": ("elevation of the water surface", "m"),
          "u": ("x-component of the mean velocity", "m s-1"),
          "v": ("y-component of the mean velocity", "m s-1"),
          "alpha": ("moment of u", "m s-1"),
          "beta": ("moment of v", "m s-1"),
          "u_layers": ("x-component of the velocity of the layer", "m s-1"),
          "v_layers": ("y-component of the velocity of the layer", "m s-1"),
          "bed_stress": ("magnitude of the bed stress", "Pa"),
          "bed_stress_x": ("x-component of the bed stress", "Pa"),
          "bed_stress_y": ("y-component of the bed stress", "Pa"),
          "k": ("turbulent energy", "m2 s-2"),
          "epsilon": ("dissipation of turbulent energy", "m2 s-3"),
          "eddy_viscosity": ("eddy viscosity", "m2 s-1"),
          "unresolved": ("indicator of an unresolved profile", "1"),
          "nonhyperbolic": ("mark of complex wave speeds", "1"),
          "bed": ("elevation of the bed", "m"),
          "lowest_bed": ("elevation of the lowest ground in the cell", "m"),
          "slope_x": ("slope of the bed along x", "1"),
          "slope_y": ("slope of the bed along y", "1"),
          "open_share": ("share of the cell that is not solid", "1")}


def condition(of: str, threshold: str | float) -> str:
    """What the members that a probability counts have in common"""
    kind = MAPS[of]
    return f"{kind.meaning} {'≤' if of == 'arrival_time' else '≥'} {float(threshold) / kind.scale:g} {kind.shown_unit}"


def describe(name: str) -> dict[str, str]:
    """The attributes of a variable, after the CF conventions"""
    if match := re.fullmatch(r"(alpha|beta)(\d+)", name):
        meaning, unit = f"{FIELDS[match[1]][0]} of degree {match[2]}", FIELDS[match[1]][1]
    elif match := re.fullmatch(r"probability_(\w+)_(.+)", name):
        meaning, unit = f"probability of {condition(match[1], match[2])}", "1"
    elif match := re.fullmatch(r"envelope_(\w+)", name):
        extreme = "earliest" if match[1] == "arrival_time" else "largest"
        meaning, unit = f"{extreme} {MAPS[match[1]].meaning}", MAPS[match[1]].unit
    elif name in MAPS or name in FIELDS:
        meaning, unit = MAPS[name][:2] if name in MAPS else FIELDS[name]
    else:
        return {}
    return {"long_name": meaning, "units": unit}
