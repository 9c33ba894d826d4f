"""A step, a duration and a sample period that suit a process, whatever its size and speed."""

import math
from collections.abc import Collection
from dataclasses import replace
from typing import Any

from hxsim.control.forms import FORMS
from hxsim.control.tuning import closed_loop_time
from hxsim.inputs.numerals import decade, round_down, rounded
from hxsim.inputs.parameters import Changes, replace_valid
from hxsim.scenario.checks import MAX_SAMPLES
from hxsim.scenario.parts import change_times, is_heat_exchanger, model_of, unused_schedule
from hxsim.scenario.provenance import Origin, is_given, with_origin
from hxsim.scenario.scenario import DEFAULT, Scenario
from hxsim.scenario.units import Units
from hxsim.scenario.values import NO_ZOOM
from hxsim.vendor.algorithm import has_makers_fixed_period

RUN_KEYS = ("sp", "co", "duration", "dt", "time_unit")
ASSUMED = "assumed"
_PERIODS_PER_DELAY = 25  # holding the output for T then adds only 2 % to the dead time
_TYPICAL_MOVE = 0.1  # of the output's range
_CLEAR_OF_SENSOR = 50  # a step of so many times its noise has that within the settling band
_HEAT_UP = 0.7  # of the power that is left: a printing temperature takes less
_NEAR_PV0 = 5  # further from the example's, its setpoint means nothing
_ALIKE = 2.5  # the factor within which a gain or a time is still the example's
_MANY_SAMPLES = 50_000
_LONGEST_IN_SECONDS = 900


def aggressive_tc(scenario: Scenario) -> float:
    """Return the aggressive preset's Tc in seconds. A bare integrator is given a round one."""
    return model_of(scenario).aggressive_tc or 10.0


def _settling_time(scenario: Scenario) -> float:
    """Estimate the seconds that the moderate tuning takes, or a fit's slower one."""
    model = model_of(scenario)
    tc = max([aggressive_tc(scenario) * model.preset_ratio, *_fitted_tcs(scenario)])
    return max(4.5 * (tc + model.delay), 3 * (model.imc(tc, "pi").ti or 0))


def _fitted_tcs(scenario: Scenario) -> list[float]:
    """List the Tc of a fitted model's tunings, which its uncertainty may have made slow."""
    times = (closed_loop_time(tuning, model_of(scenario)) for tuning in scenario.tunings)
    return [time for time in times if time] if scenario.source_dt else []


def open_run_keys(scenario: Scenario) -> list[str]:
    """List those of `RUN_KEYS` that the page may choose, as nobody has given them."""
    return [key for key in RUN_KEYS if not is_given(scenario, key)]


def with_suited_run(scenario: Scenario, keys: Collection[str]) -> Scenario:
    """Choose these of `RUN_KEYS` for the process, and mark them as the page's choice.

    A default that suits the process stays. A zoom into a run that changes is dropped.
    """
    settling = _settling_time(scenario)
    fixed = [key for key in ("sp", "co", "load") if key not in (*keys, unused_schedule(scenario))]
    last_fixed = max((time for key in fixed for time, _ in getattr(scenario, key)), default=0)

    ((start, default_sp),), ((_, default_co),) = Scenario.sp, Scenario.co
    duration = Scenario.duration if "duration" in keys else scenario.duration
    suits = 0.3 < (duration - start) / settling < 6 and _is_like_the_example(scenario)
    if last_fixed >= duration or not suits:
        start = _round_time(min(settling, duration if "duration" not in keys else math.inf) / 8)
        if "duration" in keys:
            duration = rounded(start * math.ceil((max(start, last_fixed) + settling) / start), 6)
    dt = _period(scenario, duration) if "dt" in keys else _period_in_force(scenario)
    if "duration" in keys:
        duration = min(max(duration, 50 * dt), MAX_SAMPLES * dt)

    step, move = suitable_moves(scenario)
    is_near = abs(scenario.pv0 - Scenario.pv0) < _NEAR_PV0 and not scenario.source
    keeps_sp = (
        is_near
        and not _heats_through_zone(scenario)
        and _is_moderate(scenario, default_sp - scenario.pv0, step)
    )
    is_in_range = scenario.co_min <= default_co <= scenario.co_max and not scenario.source
    keeps_co = is_in_range and 0 < abs(default_co - scenario.co0) <= 3 * abs(move)
    values: dict[str, Any] = {
        "sp": _change(start, default_sp if keeps_sp else scenario.pv0 + step),
        "co": _change(start, default_co if keeps_co else scenario.co0 + move),
        "duration": duration,
        "dt": dt,
        "time_unit": "min" if duration > _LONGEST_IN_SECONDS else "s",
    }
    suited, _ = replace_valid(scenario, {key: values[key] for key in RUN_KEYS if key in keys})
    if (suited.duration, suited.sp) != (scenario.duration, scenario.sp):
        suited = replace(suited, **NO_ZOOM)
    return with_origin(suited, keys, Origin.PAGE)


def _period_in_force(scenario: Scenario) -> float:
    """Return the period that the user's own leads to, whether or not the run suits it yet."""
    period = FORMS[scenario.form].period
    return period.nearest(scenario.dt) if scenario.law == "maker" else scenario.dt


def with_added_change(scenario: Scenario, key: str) -> Scenario:
    """Add a change to a schedule, halfway through what is left of the run.

    It is a suitable step away from rest, or else the way back.
    """
    step, move = suitable_moves(scenario)
    cancelled = move / model_of(scenario).steady_output(0, scenario.load_kp)  # by that move
    load = math.copysign(round_down(max(abs(cancelled), 1e-30)), cancelled)
    rest, size = {"sp": (scenario.pv0, step), "co": (scenario.co0, move), "load": (0, load)}[key]
    changes = getattr(scenario, key)
    is_at_rest = not changes or max(changes)[1] == rest
    last = max([0, *change_times(scenario), *(time for time, _ in changes)])
    added = _change(_halfway_from(last, scenario), rest + size if is_at_rest else rest)
    more: dict[str, Any] = {key: (*changes, *added)}
    return with_origin(replace(scenario, **more), [key], Origin.USER)


def _halfway_from(time: float, scenario: Scenario) -> float:
    """Find the time halfway to the end of the run, as a round number in the unit shown."""
    seconds = Units.of(scenario).seconds
    wait = max((scenario.duration - time) / 2, scenario.duration / 100)
    mark = seconds * decade(wait / seconds)
    return rounded(mark * round((time + wait) / mark), 12)


def is_ill_suited(scenario: Scenario) -> bool:
    """Tell whether the response is a mere spike, or the setpoint is some other process's."""
    is_spike = scenario.duration > 30 * _settling_time(scenario) and len(scenario.sp) < 2
    step, _ = suitable_moves(scenario)
    is_foreign = scenario.sp == Scenario.sp and not _is_moderate(
        scenario, Scenario.sp[0][1] - scenario.pv0, step
    )
    return is_spike or (is_foreign and scenario.pv0 != Scenario.pv0 and scenario.mode == "closed")


def _is_like_the_example(scenario: Scenario) -> bool:
    """Tell whether the process is near enough to the heat exchanger to keep its run.

    The long wait for the step comes from the article on it, and is no use to another process.
    """
    example = model_of(DEFAULT).outline
    pairs = zip(model_of(scenario).outline, example, strict=True)
    is_near = all(1 / _ALIKE < own / usual < _ALIKE for own, usual in pairs)
    return is_near and is_heat_exchanger(scenario)


def _change(time: float, level: float) -> Changes:
    return ((time, rounded(level, 12)),)


def _round_time(seconds: float) -> float:
    """Round a time down to a round number of seconds or of minutes."""
    return 60 * round_down(seconds / 60) if seconds > 60 else round_down(seconds)


def _period(scenario: Scenario, duration: float) -> float:
    """Choose the controller's own period if it is known, but none faster than a log's rows."""
    own, harmless = FORMS[scenario.form].period, _harmless_period(scenario, duration)
    if scenario.source_dt:
        return own.nearest(max(scenario.source_dt, harmless))
    return own.nearest(own.usual or harmless)


def period_origin(scenario: Scenario) -> str:
    """Complete the sentence "The sample period is …". It is empty for the user's own period."""
    own = FORMS[scenario.form].period
    if has_makers_fixed_period(scenario) or (own.is_fixed and scenario.dt == own.usual):
        return "the controller's own"
    if is_given(scenario, "dt"):
        return ""
    if scenario.dt == own.usual and not scenario.source_dt:
        return "the controller's default"
    if not scenario.source_dt:
        return ASSUMED
    longer = "" if own.nearest(scenario.source_dt) == scenario.dt else "longer than "
    return f"assumed to be {longer}the log's"


def _harmless_period(scenario: Scenario, duration: float) -> float:
    """Choose a period so short that it hardly changes a response, a margin or the best tuning."""
    model = model_of(scenario)
    by_delay = model.delay / _PERIODS_PER_DELAY or aggressive_tc(scenario) / 5
    harmless = min(by_delay, model.longest_period[0])
    if duration / _MANY_SAMPLES <= Scenario.dt <= min(1.5 * by_delay, model.longest_period[0]):
        return Scenario.dt
    shortest = duration / MAX_SAMPLES
    return round_down(harmless) if round_down(harmless) >= shortest else round_down(2.5 * shortest)


def _largest_move(scenario: Scenario) -> float:
    """Estimate the aggressive tuning's largest move of CO, for a setpoint step of 1."""
    model, tc = (
        model_of(scenario),
        max(aggressive_tc(scenario), min(_fitted_tcs(scenario), default=0)),
    )
    return max(abs(model.imc(tc, "pi").kc), 1 / abs(model.outline.kp))


def _is_moderate(scenario: Scenario, step: float, suitable: float) -> bool:
    """Tell whether a setpoint step is large enough to see, and leaves CO room to answer."""
    limit = scenario.co_max if step * model_of(scenario).gain > 0 else scenario.co_min
    return abs(suitable) / 30 < abs(step) < abs(limit - scenario.co0) / _largest_move(scenario)


def suitable_moves(scenario: Scenario) -> tuple[float, float]:
    """Choose a setpoint step and an output step, towards the side with more room."""
    kp = model_of(scenario).outline.kp
    room = max(scenario.co_max - scenario.co0, scenario.co_min - scenario.co0, key=abs)
    typical = abs(kp) * _TYPICAL_MOVE * (scenario.co_max - scenario.co_min)
    visible = _CLEAR_OF_SENSOR * max(scenario.noise, scenario.resolution) * bool(scenario.source)
    step = max(min(abs(room) / (2 * _largest_move(scenario)), max(typical, visible)), 1e-30)
    move = math.copysign(round_down(max(step / abs(kp), 1e-30)), room)
    if _heats_through_zone(scenario):
        return rounded(_HEAT_UP * kp * room, 2), move
    return math.copysign(round_down(step), kp * room), move


def _heats_through_zone(scenario: Scenario) -> bool:
    """Tell whether the step must be a heat-up, as a smaller one would hide the control zone."""
    model, room = model_of(scenario), scenario.co_max - scenario.co0
    is_heater = model.gain > 0 and model.lag > 0 and room >= scenario.co0 - scenario.co_min
    return is_heater and bool(FORMS[scenario.form].zone)
