"""Reads the files of a run or an ensemble."""
import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import yaml
from numpy.typing import NDArray

from swme.errors import ResultError

FORMAT_VERSION = 1

Array = NDArray[np.float64]
Fields = dict[str, Array]
Case = dict[str, Any]


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """Names the file in any error."""
    try:
        yield
    except ResultError:
        raise
    except (OSError, KeyError, ValueError, yaml.YAMLError) as error:
        cause = " ".join(str(error).split()) if path.exists() else "there is no such file"
        raise ResultError(f"cannot read {path}: {cause}") from error


@contextmanager
def open_hdf5(path: Path) -> Iterator[Any]:
    with reading(path), h5py.File(path) as file:
        if (version := int(file.attrs.get("format_version", 0))) > FORMAT_VERSION:
            raise ResultError(f"{path} has the format version {version}, and needs a newer swme")
        yield file


def read(path: Path, rows: slice = slice(None), columns: slice = slice(None)) -> Fields:
    with open_hdf5(path) as file:
        keys = {"x": columns, "y": rows}
        fields = {name: values[keys.get(name, (..., rows, columns))] for name, values in file.items()}
        return fields | {name: np.asarray(value) for name, value in file.attrs.items()}


def snapshots(result: Path) -> list[Path]:
    return sorted(path for path in (result / "fields").glob("*.h5") if path.stem.isdigit())


def snapshot_time(path: Path) -> float:
    with open_hdf5(path) as file:
        return float(file.attrs["time"])


def read_summary(result: Path) -> dict[str, Any]:
    """Empty while the run is under way"""
    path = result / "summary.json"
    with reading(path):
        return dict(json.loads(path.read_text(encoding="utf-8"))) if path.exists() else {}


def lower_keys(value: Any, parent: str = "") -> Any:
    """The program takes keys in either case. The names of gauges, sections and classes stay as they are."""
    if isinstance(value, list):
        return [lower_keys(item) for item in value]
    if not isinstance(value, dict) or parent in ("gauges", "sections", "table"):
        return value
    return {key.lower(): lower_keys(item, key.lower()) for key, item in value.items()}


def read_case(result: Path) -> Case:
    """The case as it was run. Its values stay text, which PyYAML would read by other rules than swme."""
    path = result / "case.yaml"
    if not path.is_file():
        cause = "it has no case.yaml" if result.is_dir() else "it is no directory"
        raise ResultError(f"{result} is not the output of swme: {cause}")
    with reading(path):
        case = yaml.load(path.read_text(encoding="utf-8"), yaml.BaseLoader)
        if not isinstance(case, dict):
            raise ValueError("it is not a case")
    return dict(lower_keys(case))


def title_of(result: Path) -> str:
    return str(read_summary(result).get("title", ""))
