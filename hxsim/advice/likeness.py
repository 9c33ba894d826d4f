"""Where a simulated controller differs from the user's own in a way that shows."""

from hxsim.advice.wording import listed
from hxsim.control.controller import ANTI_WINDUP
from hxsim.inputs.numerals import readable
from hxsim.simulation.run import ControlledRun
from hxsim.vendor.algorithm import as_simulated, departures

_OPTIONS = {
    "alpha": "D filter",
    "tf": "D filter time",
    "wp": "P weight",
    "wd": "D weight",
    "aw": "anti-windup",
    "zone": "control zone",
}


def differences(run: ControlledRun) -> str:
    """Say how the simulation departs from the user's controller, or nothing if that cannot show.

    Weights show only in a setpoint change, and anti-windup only at a limit.
    """
    has_step, has_d = bool(run.setpoint_steps), bool(run.controller.td)
    shows = {"alpha": has_d, "tf": has_d, "wp": has_step, "wd": has_step and has_d, "zone": True}
    shows["aw"] = bool(run.controller.ti and run.saturated.any())
    makers = departures(run.scenario, run.tuning)
    period = makers.pop("dt", None)
    simulated = as_simulated(run.scenario, run.tuning)
    found = [
        f"{_OPTIONS[key]} {_text(getattr(simulated, key))} (yours: {_text(value)})"
        for key, value in makers.items()
        if shows[key]
    ]
    if period:
        found.append(f"sample period {run.grid.dt:g} s (yours: {period:g} s)")
    return f"Simulated with {listed(found)}, so the real loop will differ." if found else ""


def _text(value: float | str | None) -> str:
    if isinstance(value, str):
        return ANTI_WINDUP[value].lower()
    return "none" if value is None else readable(value)
