"""Simulate a process with dead time under PID control, and fit one to data.

The names in `__all__` are the public interface. Every module in the package is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from hxsim.control.tuning import Tuning
    from hxsim.fitting.api import Fit, fit_file
    from hxsim.inputs.errors import InputError
    from hxsim.scenario.scenario import Scenario
    from hxsim.simulation.result import Result, simulate

__all__ = ["Fit", "InputError", "Result", "Scenario", "Tuning", "fit_file", "simulate"]

_HOMES = {
    "control.tuning": ["Tuning"],
    "fitting.api": ["Fit", "fit_file"],
    "inputs.errors": ["InputError"],
    "scenario.scenario": ["Scenario"],
    "simulation.result": ["Result", "simulate"],
}


def __getattr__(name: str) -> object:
    """Names load on first use, as their libraries take up to a second to import."""
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"hxsim.{module}"), name)
    raise AttributeError(f"module 'hxsim' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*globals(), *__all__]
