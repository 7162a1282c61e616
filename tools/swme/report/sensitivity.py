"""The share of the variance of an outcome that each varied key explains alone: its first-order index (Sobol' 1993).

The outcome is fitted by least squares as a sum of one function of each key. That is a constant for each item of a
list, and a polynomial for a distribution. Where every combination of some lists has run, the shares are exact."""
from collections.abc import Mapping
from typing import Any

import numpy as np

from swme.results import Array

HIGHEST_DEGREE = 3
MEMBERS_A_TERM = 3  # with fewer, a fit to a sample would explain chance


def terms_of(values: Any, is_list: bool, degree: int) -> Array:
    """As [member][term], each with a mean of 0"""
    if is_list:
        items = np.unique(values.astype(str), return_inverse=True)[1]
        terms = (items[:, None] == np.arange(1, items.max() + 1)).astype(float)
    else:
        numbers = values.astype(float)
        terms = ((numbers - numbers.mean()) / (numbers.std() or 1))[:, None] ** np.arange(1, degree + 1)
    return np.asarray(terms - terms.mean(axis=0))


def shares(keys: Mapping[str, Any], lists: set[str], outcome: Array, is_sample: bool) -> dict[str, float] | None:
    """None if the members are too few to tell the keys apart. What is left to 1 is due to keys acting together."""
    for degree in range(HIGHEST_DEGREE, 0, -1):
        terms = {key: terms_of(values, key in lists, degree) for key, values in keys.items()}
        count = sum(own.shape[1] for own in terms.values())
        if len(outcome) >= (MEMBERS_A_TERM * count if is_sample else count + 1):
            break
    else:
        return None
    matrix, centred = np.hstack(list(terms.values())), outcome - outcome.mean()
    if not count or np.linalg.matrix_rank(matrix) < count:
        return None
    fit = np.linalg.lstsq(matrix, centred, rcond=None)[0]
    ends = np.cumsum([own.shape[1] for own in terms.values()])[:-1]
    variances = {key: float(np.var(own @ part)) for (key, own), part in zip(terms.items(), np.split(fit, ends))}
    total = sum(variances.values()) + float(np.var(centred - matrix @ fit))
    return {key: variance / total for key, variance in variances.items()}
