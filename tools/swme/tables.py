"""Reads the CSV tables of a result."""
from pathlib import Path

import pandas as pd

from swme.results import Fields, reading

TEXT_COLUMNS = ("gauge", "section", "status", "error", "warnings")
# Later versions of pandas round correctly by themselves.
EXACT = {"float_precision": "round_trip"} if tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1) else {}


def unprotected(text: object) -> object:
    """Without the apostrophe that keeps a spreadsheet from taking it for a formula"""
    return text[1:] if isinstance(text, str) and text[:2] in ("'=", "'+", "'-", "'@") else text


def read_table(path: Path) -> pd.DataFrame:
    """A name such as NA or 007 stays text, and a number keeps its last bit."""
    with reading(path):
        table = pd.read_csv(path, encoding="utf-8-sig", keep_default_na=False, na_values=[""], low_memory=False,
                            dtype=dict.fromkeys(TEXT_COLUMNS, str), **EXACT)
    for name in table:
        if name in TEXT_COLUMNS:
            table[name] = table[name].fillna("")
        if not pd.api.types.is_numeric_dtype(table[name]):
            table[name] = table[name].map(unprotected)
        elif name not in ("member", "steps", "barrier", "line") and "." not in name:  # a varied key may be a count
            table[name] = table[name].astype(float)
    return table


def read_stations(path: Path, key: str) -> dict[str, Fields]:
    """The columns of each gauge or section; none if there is no such file."""
    if not path.exists():
        return {}
    with reading(path):
        return {name: {column: rows[column].to_numpy(float) for column in rows if column != key}
                for name, rows in read_table(path).groupby(key, sort=False)}
