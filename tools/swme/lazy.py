"""Arrays that xarray reads only when their values are needed, and then only in the part that was selected."""
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from xarray.core import indexing

from swme.rasters import read_map
from swme.results import Array, open_hdf5

Key = tuple[Any, ...]  # for each axis an integer or a slice, or for one of them ascending indices


@dataclass
class LazyArray(xr.backends.BackendArray):  # type: ignore[misc]
    shape: tuple[int, ...]
    dtype: np.dtype[Any]
    read: Callable[[Key], Array]  # it gets no integers, so it drops no axis, and no empty selection
    owner: object = None  # what must last for as long as the files are needed

    def __getitem__(self, key: Any) -> Any:
        if not isinstance(key, indexing.VectorizedIndexer):  # xarray 2023.1 misplaces a slice with a step below -1
            key = indexing.OuterIndexer(tuple(
                np.arange(size)[part] if isinstance(part, slice) and (part.step or 1) < 0 else part
                for size, part in zip(self.shape, key.tuple)))
        return indexing.explicit_indexing_adapter(key, self.shape, indexing.IndexingSupport.OUTER_1VECTOR, self.select)

    def select(self, key: Key) -> Any:
        indices = [np.arange(size)[part] for size, part in zip(self.shape, key)]
        shape = [len(index) for index in indices if index.ndim]
        if 0 in shape:
            return np.empty(shape, self.dtype)
        parts = (part if index.ndim else slice(int(index), int(index) + 1) for part, index in zip(key, indices))
        return np.asarray(self.read(tuple(parts)), self.dtype).reshape(shape)

    def __deepcopy__(self, _: object) -> "LazyArray":
        return self

    def variable(self, dimensions: Sequence[str], attributes: dict[str, Any]) -> xr.Variable:
        data = indexing.MemoryCachedArray(indexing.CopyOnWriteArray(indexing.LazilyIndexedArray(self)))
        return xr.Variable(dimensions, data, attributes)


def read_dataset(path: Path, name: str, key: Key) -> Array:
    with open_hdf5(path) as file:
        return np.asarray(file[name][key])


def read_series(paths: Sequence[Path], name: str, key: Key) -> Array:
    """The first axis is that of the files."""
    return np.array([read_dataset(paths[k], name, key[1:]) for k in np.arange(len(paths))[key[0]]])


def read_window(path: Path, shape: tuple[int, ...], key: Key) -> Array:
    rows, columns = (np.arange(size)[part] for size, part in zip(shape, key))
    window = read_map(path, slice(rows[0], rows[-1] + 1), slice(columns[0], columns[-1] + 1))
    return window[np.ix_(rows - rows[0], columns - columns[0])]


def read_sum(weights: Array, terms: Sequence[xr.Variable], key: Key) -> Any:
    """The sum over j of weights[k, j] terms[j], whose first axis is k"""
    return sum(np.multiply.outer(own, term[key[1:]].values) for own, term in zip(weights[key[0]].T, terms))
