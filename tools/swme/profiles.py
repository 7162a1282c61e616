"""The velocity at the height zeta above the bed, in depths, from the moments or the layers of a snapshot."""
from collections.abc import Collection

import numpy as np
from numpy.polynomial import Legendre

from swme.results import Array, Fields

MOMENTS = {"u": "alpha", "v": "beta"}


def order_of(names: Collection[str]) -> int:
    return sum(name.startswith("alpha") for name in names)


def moment_names(mean: str, order: int) -> list[str]:
    return [mean, *(f"{MOMENTS[mean]}{j}" for j in range(1, order + 1))]


def moment_weights(order: int, zeta: Array) -> Array:
    """phi_j(zeta) = P_j(1 - 2 zeta), as [level][j] (Kowalski and Torrilhon)"""
    return np.array([Legendre(unit)(1 - 2 * zeta) for unit in np.eye(order + 1)]).T


def layer_weights(layers: int, zeta: Array) -> Array:
    """Linear between the centres of the layers, and on to the bed and the surface, as [level][layer]"""
    if layers == 1:
        return np.ones((len(zeta), 1))
    place = zeta * layers - 0.5
    below = np.clip(np.floor(place), 0, layers - 2).astype(int)
    share = (place - below)[:, None]
    return np.asarray((1 - share) * np.eye(layers)[below] + share * np.eye(layers)[below + 1])


def levels(fields: Fields, intervals: int) -> Array:
    """Heights zeta at which to evaluate the profile; those of a reference run are the sides of its layers."""
    return np.linspace(0, 1, (len(fields["u_layers"]) if "u_layers" in fields else intervals) + 1)


def profile(fields: Fields, mean: str, zeta: Array) -> tuple[Array, Array]:
    """The component "u" or "v" at levels(), and its integral from the bed; the first index is the level."""
    if "u_layers" in fields:
        layers = fields[f"{mean}_layers"]
        integral = np.cumsum(np.insert(layers, 0, 0, axis=0), axis=0) / len(layers)
        return np.tensordot(layer_weights(len(layers), zeta), layers, 1), integral
    moments = np.array([fields[name] for name in moment_names(mean, order_of(fields))])
    phi = moment_weights(len(moments), zeta).T
    integrals = [zeta, *((phi[j - 1] - phi[j + 1]) / (4 * j + 2) for j in range(1, len(moments)))]
    return np.tensordot(phi[:-1], moments, (0, 0)), np.tensordot(integrals, moments, (0, 0))
