"""Simulate a process with dead time under PID control, and fit one to data.

The names in `__all__` are the public interface. Every module in the package is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from hxsim.control.tuning import Tuning
from hxsim.inputs.errors import InputError
from hxsim.study.scenario import Scenario
from hxsim.study.simulation import Result, simulate

if TYPE_CHECKING:
    from hxsim.fitting.api import Fit, fit_file

__all__ = ["Fit", "InputError", "Result", "Scenario", "Tuning", "fit_file", "simulate"]


def __getattr__(name: str) -> object:
    """Fitting needs scipy and pandas, which take a second to import, so it loads on first use."""
    if name in ("Fit", "fit_file"):
        return getattr(import_module("hxsim.fitting.api"), name)
    raise AttributeError(f"module 'hxsim' has no attribute {name!r}")
