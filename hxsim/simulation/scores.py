"""How well a run did. Every score uses the noise-free PV; one that does not exist is None."""

from dataclasses import dataclass

import numpy as np

from hxsim.inputs.arrays import Floats
from hxsim.simulation.time_grid import Step

SETTLING_BAND = 0.02  # of the setpoint step, or of the load step


@dataclass(frozen=True)
class StepScores:
    overshoot_pct: float
    rise_time: float | None
    settling_time: float | None


@dataclass(frozen=True)
class LoadScores:
    peak_deviation: float
    recovery_time: float | None


def step_scores(step: Step, time: Floats, pv: Floats) -> StepScores:
    """Measure overshoot, 10 to 90 % rise and settling, on the samples after a setpoint step."""
    size = step.after - step.before
    covered = (pv - step.before) / size
    risen = covered >= 0.9
    rise = float(time[risen.argmax()] - time[(covered >= 0.1).argmax()]) if risen.any() else None
    return StepScores(
        overshoot_pct=100 * max(0.0, float(covered.max()) - 1),
        rise_time=rise,
        settling_time=_time_to_settle(step, time, pv - step.after, size),
    )


def load_scores(step: Step, time: Floats, error: Floats, shift: float | None) -> LoadScores:
    """Measure the largest |SP − PV| after a load step, and the time until PV is back.

    `shift` is how far the step would move PV with CO held. Where PV would run away instead, the
    peak takes its place as the measure of being back.
    """
    peak = float(np.abs(error).max())
    return LoadScores(peak, _time_to_settle(step, time, error, peak if shift is None else shift))


def _time_to_settle(step: Step, time: Floats, error: Floats, size: float) -> float | None:
    outside = np.flatnonzero(np.abs(error) > SETTLING_BAND * abs(size))
    settled = outside[-1] + 1 if outside.size else 0
    return float(time[settled] - step.time) if settled < len(time) else None


def iae(error: Floats, dt: float) -> float:
    """Integrate the absolute error, in PV units times seconds."""
    return dt * float(np.abs(error[:-1]).sum())


def travel(co: Floats) -> float:
    """Add up all moves of the output, in its own units."""
    return float(np.abs(np.diff(co)).sum())
