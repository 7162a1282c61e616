"""The volume balance."""
from collections.abc import Mapping
from typing import Any

from markupsafe import Markup

from swme.report.markup import join, number, remark, table, tag

# Each term of summary.json, with its sign
TERMS = {"initial": ("at the start", 1), "released": ("released later", 1), "inflow": ("inflow", 1),
         "rain": ("rain", 1), "entrained": ("entrained", 1), "outflow": ("outflow", -1),
         "infiltrated": ("infiltrated", -1), "detrained": ("detrained", -1), "final": ("at the end", -1)}


def residual(volume: Mapping[str, Any]) -> Any:
    """What is unaccounted for, as a share of all that was there or came. The terms may be columns."""
    gained, lost = (sum(volume.get(name, 0) for name, (_, sign) in TERMS.items() if sign == side) for side in (1, -1))
    return abs(gained - lost) / (gained + (gained == 0))


def balance(volume: Mapping[str, float], unit: str) -> Markup:
    rows = [(f"{'' if name == 'initial' else '=' if name == 'final' else '+' if sign > 0 else '−'} {meaning}",
             tag("td", number(volume[name], 5), class_="number"))
            for name, (meaning, sign) in TERMS.items() if volume.get(name) or name in ("initial", "final")]
    return join([table(("", f"volume ({unit})"), rows),
                 remark(f"The terms are counted separately. They differ from the final volume by a fraction of "
                        f"{number(residual(volume), 2)} of all that was there or came.")])
