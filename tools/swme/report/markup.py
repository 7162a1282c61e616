"""Builds HTML and SVG. Every string is escaped unless it is Markup, so a user's text cannot become anything else."""
import base64
import math
import re
from collections.abc import Iterable, Sequence
from numbers import Real
from typing import Any

import numpy as np
from markupsafe import Markup, escape

MOST_ROWS = 500
MOST_CHARACTERS = 2000  # in a cell of a table


def printable(text: str) -> str:
    """Without the characters that HTML and XML forbid"""
    return re.sub("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]", "\ufffd", text)


def join(content: Any) -> Markup:
    """Of text, Markup and sequences of these. None and False add nothing."""
    if isinstance(content, str):
        return content if isinstance(content, Markup) else escape(printable(content))
    return Markup().join(map(join, content or ()))


def tag(name: str, /, *content: Any, **attributes: object) -> Markup:
    """Write class_ for class, and data_frame for data-frame. An attribute that is None is left out."""
    texts = {key.rstrip("_").replace("_", "-"): f"{value:.2f}" if isinstance(value, float) else str(value)
             for key, value in attributes.items() if value is not None}
    start = f"""<{name}{"".join(f' {key}="{join(text)}"' for key, text in texts.items())}>"""
    return Markup(start if name in ("img", "input", "meta", "link") else f"{start}{join(content)}</{name}>")


def data_url(kind: str, content: bytes) -> str:
    return f"data:image/{kind};base64,{base64.b64encode(content).decode()}"


def number(value: Any, digits: int = 4) -> str:
    """Rounded, but never in its whole part, whose thousands are set apart. A missing value is a dash."""
    if value is None or math.isnan(value):
        return "–"
    text = f"{value + 0.0:.{digits}g}"
    if 10 ** min(digits, 4) <= abs(float(text)) < 1e15:
        text = f"{value:,.0f}".replace(",", "\u202f" if abs(value) >= 9999.5 else "")
    return re.sub("^-", "−", text)


def shortened(text: str, length: int) -> str:
    return text if len(text) <= length else f"{text[:length - 1]}…"


def cell(value: Any) -> Markup:
    if value is None or isinstance(value, (Real, np.number)):
        return tag("td", number(value), class_="number")
    if isinstance(value, Markup):
        return value
    return tag("td", shortened(value, MOST_CHARACTERS), class_="long" if len(value) > 30 else None)


def table(headings: Sequence[str], rows: Iterable[Sequence[Any]], source: str = "summary.json") -> Markup:
    """Nothing if there are no rows. The file `source` has those that are too many to show."""
    listed = list(rows)
    if not listed:
        return Markup("")
    kinds = ("number" if 'class="number"' in cell(value) else None for value in listed[0])
    head = tag("thead", tag("tr", (tag("th", text, class_=kind) for text, kind in zip(headings, kinds))))
    body = tag("tbody", (tag("tr", map(cell, row)) for row in listed[:MOST_ROWS]))
    rest = len(listed) - MOST_ROWS
    return join([tag("div", tag("table", head, body, class_="wide" if len(headings) > 9 else None), class_="table"),
                 remark(f"{rest} more rows are in {source}.") if rest > 0 else None])


def remark(text: str) -> Markup:
    return tag("p", text, class_="remark")


def bullets(texts: Sequence[str], kind: str | None = None) -> Markup:
    rest = [f"There are {len(texts) - MOST_ROWS} more."] * (len(texts) > MOST_ROWS)
    items = (tag("li", shortened(text, MOST_CHARACTERS)) for text in (*texts[:MOST_ROWS], *rest))
    return tag("ul", items, class_=kind) if texts else Markup("")
