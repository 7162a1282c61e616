"""The models, closures and schemes over which tests are repeated."""
import pytest

RECONSTRUCTIONS = ["cada-torrilhon", "weno5", "first-order"]
OTHER_MODELS = {
    "hyperbolic": {"order": 3, "variant": "hyperbolic"},
    "linearized": {"order": 2, "variant": "linearized"},
    "constrained": {"order": 3, "type": "constrained"},
    "reference": {"layers": 6, "type": "reference"},
}
MODELS = {**{f"order {n}": {"order": n} for n in (0, 1, 2, 3, 6)}, "reference": {"type": "reference", "layers": 8}}
FEW_MODELS = ["order 0", "order 2", "reference"]
FRAMES = ["terrain", "cartesian"]
K_EPSILON = {"model": "k-epsilon"}
MARGIN = {"cfl": 0.9}  # which leaves the viscosity room below the largest stable step


def constant(viscosity):
    return {"model": "constant", "viscosity": viscosity}


def every(mapping):
    return pytest.mark.parametrize("model", mapping.values(), ids=mapping.keys())
