"""The frame of the page, and its controls."""
import base64
import hashlib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from markupsafe import Markup

from swme.report.markup import join, number, tag

Sections = dict[str, Any]  # the content under each heading
PRINTED_FRAMES = 4
START = "<!DOCTYPE html>\n<!-- swme-report -->"  # by this the program knows a report that a new run outdates


def key_figures(figures: Sequence[tuple[str, Any, str]]) -> Markup:
    """Each is a name, a number that may be None, and a unit."""
    return tag("dl", (tag("div", tag("dt", name), tag("dd", f"{number(value, 3)} {unit}".replace(" °", "°")))
                      for name, value, unit in figures if value is not None and np.isfinite(value)), class_="figures")


def viewer(layers: Mapping[str, Sequence[Markup]], times: Sequence[str] = (), choice: str = "Layer") -> Markup:
    """Shows one picture at a time, chosen by its layer and its time. Paper gets each layer, or a few of the times."""
    last = max(len(times) - 1, 0)
    printed = {round(last * (k + 1) / PRINTED_FRAMES) for k in range(PRINTED_FRAMES)}
    menu = tag("label", f"{choice} ", tag("select", (tag("option", name) for name in layers)))
    slider = [tag("button", "Play", type="button"), tag("output"),
              tag("input", type="range", min=0, max=last, value=last // 2, aria_label="Time")]
    figures = (tag("figure", tag("figcaption", name, f" at {times[frame]}" if times else ""), picture,
                   data_layer=layer, data_frame=frame, data_time=times[frame] if times else None,
                   class_="printed" if frame in printed and (layer == 0 or not times) else None)
               for layer, (name, pictures) in enumerate(layers.items()) for frame, picture in enumerate(pictures))
    return tag("div", tag("div", menu, slider if times else None, class_="controls"), figures, class_="viewer")


def page(result: xr.Dataset, sections: Sections) -> str:
    style, script = (Path(__file__).with_name(f"report.{kind}").read_text(encoding="utf-8") for kind in ("css", "js"))
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    title = result.attrs["title"] or result.swme.directory.name
    shown = {heading: markup for heading, content in sections.items() if (markup := join(content))}
    anchors = {heading: heading.lower().replace(" ", "-") for heading in shown}
    head = [tag("meta", charset="utf-8"), tag("meta", name="viewport", content="width=device-width, initial-scale=1"),
            tag("meta", http_equiv="Content-Security-Policy",
                content=f"default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'sha256-{digest}'"),
            tag("title", title), tag("link", rel="icon", href="data:,"), tag("style", Markup(style))]
    body = [tag("h1", title), tag("nav", (tag("a", heading, href=f"#{anchors[heading]}") for heading in shown)),
            (tag("section", tag("h2", heading), content, id=anchors[heading]) for heading, content in shown.items()),
            tag("script", Markup(script))]
    return f"{START}\n{tag('html', tag('head', head), tag('body', body), lang='en')}\n"
