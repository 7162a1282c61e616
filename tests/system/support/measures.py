"""Measures of convergence, energy and smoothness."""
import numpy as np

from support.cases import SMOOTH_1D
from support.exact import G


def observed_orders(errors):
    """For errors on grids that each halve the spacing."""
    return np.log2(np.array(errors[:-1]) / np.array(errors[1:]))


def self_convergence(swme, grids, *options, **overrides):
    """The order of each conserved variable, from the differences between successive grids."""
    runs = [swme.run(SMOOTH_1D, *options, grid__cells=cells, **overrides).last for cells in grids]
    orders = []
    for name in runs[0].fields():
        conserved = [run["h"][0] * (1 if name == "h" else run[name][0]) for run in runs]
        orders.append(observed_orders([np.abs(coarse - fine.reshape(-1, 2).mean(axis=1)).mean()
                                       for coarse, fine in zip(conserved, conserved[1:])]))
    return np.array(orders)


def energy_above(level, result, snapshot):
    """Kinetic, and potential relative to still water at the level. Of a reference run, it has three moments."""
    terrain, gamma = result.terrain, result.gamma
    h, still = snapshot["h"] / gamma, level - result.bed
    total = G / 2 * ((h - still)**2 - np.minimum(still, 0)**2)
    for j in range(1 + sum(name.startswith("alpha") for name in snapshot)):
        u, v = (snapshot[f"alpha{j}"], snapshot[f"beta{j}"]) if j else (snapshot["u"], snapshot["v"])
        total += h * (u**2 + v**2 + (u * terrain.get("slope_x", 0) + v * terrain.get("slope_y", 0))**2) / (4 * j + 2)
    return np.nansum(gamma**2 * total)


def odd_even_share(h):
    """The volume in teeth, where five successive differences alternate in sign, over the whole volume. A single crease
    of the bed can make four alternate."""
    def teeth(rows):
        rises = np.lib.stride_tricks.sliding_window_view(np.diff(rows), 5, axis=1) * [1, -1, 1, -1, 1]
        return np.sum(np.maximum(rises.min(axis=2), 0) - np.minimum(rises.max(axis=2), 0))
    return (teeth(h) + teeth(h.T)) / h.sum()
