"""What a scenario's values must satisfy together. Each check raises InputError."""

import math

from hxsim.control.sampling import periods
from hxsim.control.tuning import MAX_TUNINGS, Tuning, gains
from hxsim.inputs.errors import InputError
from hxsim.inputs.numerals import readable
from hxsim.scenario.parts import model_of
from hxsim.scenario.values import Values

MAX_SAMPLES = 200_000


def check_scenario(scenario: Values) -> None:
    _check_limits(scenario)
    _check_valve(scenario)
    _check_samples(scenario.duration, scenario.dt)
    tunings: object = scenario.tunings
    if not isinstance(tunings, tuple | list) or not all(isinstance(t, Tuning) for t in tunings):
        raise InputError("tunings", "Tunings must be a list of Tuning objects.")
    if not 1 <= len(tunings) <= MAX_TUNINGS:
        raise InputError("tunings", f"A comparison has 1 to {MAX_TUNINGS} tunings.")
    for tuning in tunings:
        check_tuning(scenario, tuning)


def check_tuning(scenario: Values, tuning: Tuning) -> None:
    """Check that the tuning is defined for the scenario's process, and suits its duration."""
    gains(tuning, model_of(scenario))
    _check_samples(scenario.duration, tuning.dt or scenario.dt)


def _check_limits(scenario: Values) -> None:
    low, high = readable(scenario.co_min, 8), readable(scenario.co_max, 8)
    if scenario.co_min >= scenario.co_max:
        raise InputError(
            "co_min", f"Lower output limit ({low}) must be below the upper output limit ({high})."
        )
    if not scenario.co_min <= scenario.co0 <= scenario.co_max:
        raise InputError(
            "co0",
            f"Initial output CO0 ({readable(scenario.co0, 8)}) must lie within the output "
            f"limits, {low} to {high}.",
        )


def _check_valve(scenario: Values) -> None:
    if scenario.valve_slip > scenario.valve_band:
        raise InputError(
            "valve_slip",
            f"The valve's slip jump ({readable(scenario.valve_slip, 8)}) must not be larger than "
            f"its dead band ({readable(scenario.valve_band, 8)}).",
        )


def can_run_at(scenario: Values, dt: float) -> bool:
    """Tell whether the run has an allowed number of samples at this period, in seconds."""
    return 1 <= math.floor(periods(scenario.duration, dt)) <= MAX_SAMPLES


def _check_samples(duration: float, dt: float) -> None:
    samples = math.floor(periods(duration, dt))
    if samples < 1:
        raise InputError("dt", "Sample period T must not be longer than the duration.")
    if samples > MAX_SAMPLES:
        raise InputError(
            "duration",
            f"This duration and sample period T (dt) need {samples:,} samples, and the limit is "
            f"{MAX_SAMPLES:,}. Shorten the run or lengthen T.",
        )
