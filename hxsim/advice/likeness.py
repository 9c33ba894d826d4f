"""Where a simulated controller differs from the user's own in a way that shows."""

from hxsim.advice.wording import listed
from hxsim.control.controller import ANTI_WINDUP
from hxsim.design.proposals import works
from hxsim.inputs.numerals import readable
from hxsim.simulation.run import ControlledRun
from hxsim.vendor.algorithm import in_controller, unlike

_OPTIONS = {
    "alpha": "D filter",
    "tf": "D filter time",
    "wp": "P weight",
    "wd": "D weight",
    "aw": "anti-windup",
    "zone": "control zone",
}


def differences(run: ControlledRun) -> str:
    """Empty if there are none. Weights show only in a setpoint change, and windup at a limit."""
    tuning, has_step, has_d = run.tuning, bool(run.setpoint_steps), bool(run.controller.td)
    shows = {"alpha": has_d, "tf": has_d, "wp": has_step, "wd": has_step and has_d, "zone": True}
    shows["aw"] = bool(run.controller.ti and run.saturated.any())
    found = [
        f"{_OPTIONS[key]} {_text(getattr(tuning, key))} (yours: {_text(own)})"
        for key, own in unlike(run.scenario, tuning).items()
        if shows[key]
    ]
    if (period := in_controller(run.scenario, tuning).dt) and period != run.grid.dt:
        found.append(f"sample period {run.grid.dt:g} s (yours: {period:g} s)")
    return f"Simulated with {listed(found)}, so the real loop will differ." if found else ""


def fails_in_controller(run: ControlledRun) -> bool:
    """Robust as it is simulated, but not under the law of the controller that the link names."""
    own = in_controller(run.scenario, run.tuning)
    return own != run.tuning and run.verdict == "robust" and not works(run.scenario, own)


def _text(value: float | str | None) -> str:
    if isinstance(value, str):
        return ANTI_WINDUP[value].lower()
    return "none" if value is None else readable(value)
