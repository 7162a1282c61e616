"""Runs swme, the solver of the shallow water moment equations, and opens its results with xarray.

    result = swme.run("avalanche.yaml", ranks=2, settings={"friction.mu": 0.25})
    result.peak_depth.plot()
    swme.open("river.out").swme.velocity(zeta=1)
"""
import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from swme.dataset import open
    from swme.errors import Error, InputError, Interrupted, ResultError, RunError, RunWarning
    from swme.runs import ensemble, run

__all__ = ["open", "run", "ensemble", "Error", "InputError", "RunError", "Interrupted", "ResultError", "RunWarning"]
_MODULES = {"open": "dataset", "run": "runs", "ensemble": "runs"}


def __getattr__(name: str) -> Any:
    """Imports on first use, because most commands need no xarray, and ParaView's Python has none."""
    if name not in __all__:
        raise AttributeError(f"module 'swme' has no attribute {name!r}")
    return getattr(importlib.import_module(f"swme.{_MODULES.get(name, 'errors')}"), name)


def __dir__() -> list[str]:
    return __all__
