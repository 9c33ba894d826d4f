"""From a trend to whether its loop cycles, and why, step by step."""

import math
from collections import Counter
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.ndimage import maximum_filter1d

from hxsim.fitting.cycles.accounts import Accounts
from hxsim.fitting.cycles.causes import Answer, Band, Cause, of_steady_cycle, without_steady_cycle
from hxsim.fitting.cycles.oscillation import (
    FEWEST_CYCLES,
    Oscillation,
    steady_cycle,
    turning_points,
    uneven_cycle,
)
from hxsim.fitting.cycles.signals import Signals
from hxsim.fitting.cycles.switching import is_two_level, on_off_cycle
from hxsim.trends.trend import Trend

_FEWEST_MOVES = 20  # of CO, for a controller that is not on-off
_FOLLOWS_SP = 0.7  # SP's swing, as a share of PV's, from which the cycle is SP's own
_STEPS_IN_A_CYCLE = 3  # an SP that changes less often is stepped by hand
_LEAP, _UNPROVOKED = 0.2, 4  # of CO's swing in one sample; times PV's own move, and CO's usual one
_RESTS = 0.05  # of the samples: CO that stays so long at one end is at its limit
_NO_NOISE, _PERFECT_TIME = 0.02, 0.001  # of PV's noise, and of the period
_NOISY = 0.005  # of PV's swing, in its fourth differences, which a smooth wave hardly has
_LEAD_IN = 3  # periods before the first cycle, which may hold the step that set it off
_COARSE_LOG = 7  # samples in a period: fewer do not show a cycle's shape
_COARSE_SENSOR = 3.5  # steps of the sensor in a cycle: with fewer, PV stands and jumps by itself
_STROKE_IN_BANDS = 0.7  # CO reverses by at least this between two moves of the valve

# The stretches that are fitted:
_SAMPLES_IN_A_PERIOD, _FEWEST_SAMPLES, _MOST_SAMPLES = 30, 400, 800
_MOST_STRETCHES = 3

Detail = Literal["", "through-sp", "coarse-log", "coarse-sensor"]


@dataclass(frozen=True)
class Diagnosis:
    cause: Cause
    cycle: Oscillation | None  # None for a valve that sticks without making the loop cycle
    band: Band | None = None
    detail: Detail = ""


def diagnose(trend: Trend, *, is_on_off: bool = False) -> Diagnosis | None:
    """None for a quiet loop, or a test in manual. `is_on_off` says that this is known already."""
    is_switched = is_two_level(trend.co)
    if np.count_nonzero(np.diff(trend.co)) < (FEWEST_CYCLES if is_switched else _FEWEST_MOVES):
        return None
    signals = Signals.of(trend)
    if len(signals) < _FEWEST_MOVES or not np.ptp(signals.co) or not np.ptp(signals.pv):
        return None
    if is_switched:
        cycle = on_off_cycle(signals, is_known=is_on_off)
        return Diagnosis("on-off", cycle) if cycle else None
    cycle = steady_cycle(signals)
    if cycle and _is_generated(signals, cycle):
        return None
    if cycle and not _is_stepped_by_hand(signals, cycle):
        found: Diagnosis | None = _why_it_cycles(signals, cycle)
    else:
        found = _whether_it_sticks(signals)
    if found and found.cycle and found.cause in ("valve", "unknown"):
        sensor_step = np.median(np.diff(np.unique(trend.pv)))
        if found.cycle.pv_size < _COARSE_SENSOR * sensor_step:
            return Diagnosis("unknown", found.cycle, detail="coarse-sensor")
    return found


def _why_it_cycles(signals: Signals, cycle: Oscillation) -> Diagnosis:
    through_sp = _follows_sp(cycle)
    if cycle.period < _COARSE_LOG * signals.step and not through_sp:
        return Diagnosis("unknown", cycle, detail="coarse-log")
    cycling = signals.between(
        cycle.starts[0] - _LEAD_IN * cycle.period, cycle.starts[-1] + cycle.period
    )
    answers = [of_steady_cycle(each, cycle.pv_size) for each in _stretches(cycling, cycle.period)]
    cause, band = _agreed(answers)
    if cause != "valve" and through_sp:
        return Diagnosis("outside", cycle, detail="through-sp")
    return Diagnosis(cause, cycle, band)


def _whether_it_sticks(signals: Signals) -> Diagnosis | None:
    strokes = max(len(turning_points(signals.co)), 2)
    pace = signals.step * max(2 * len(signals) / strokes, _COARSE_LOG)
    stretches = _stretches(signals, pace)
    answers = [answer for each in stretches if (answer := without_steady_cycle(each))]
    if not answers or 2 * len(answers) < len(stretches):
        return None
    cause, band = _agreed(answers)
    cycle = uneven_cycle(signals, _STROKE_IN_BANDS * band.size if band else None)
    if cycle and not _follows_sp(cycle) and not _is_stepped_by_hand(signals, cycle):
        return Diagnosis(cause, cycle, band)
    return Diagnosis(cause, None, band) if band else None


def _stretches(signals: Signals, period: float) -> list[Accounts]:
    """All of a short record, or samples from the start, the middle and the end of a long one."""
    step = min(period / _SAMPLES_IN_A_PERIOD, signals.step * len(signals) / _FEWEST_SAMPLES)
    coarse = signals.averaged(step)
    count = min(math.ceil(len(coarse) / _MOST_SAMPLES / 1.5), _MOST_STRETCHES)
    firsts = np.linspace(0, max(len(coarse) - _MOST_SAMPLES, 0), count).astype(int)
    parts = (coarse.part(first, _MOST_SAMPLES) for first in firsts)
    stretches = [Accounts(part, period / coarse.step) for part in parts if np.ptp(part.pv)]
    return [each for each in stretches if each.stroke]  # else CO stands still, as in manual


def _agreed(answers: list[Answer]) -> Answer:
    """What at least half of the stretches say, if fewer say the opposite."""
    blaming = sorted(answer.band for answer in answers if answer.band)
    clearing = Counter(a.cause for a in answers if a.cause not in ("valve", "unknown"))
    if len(blaming) > clearing.total() and 2 * len(blaming) >= len(answers):
        return Answer("valve", blaming[len(blaming) // 2])
    if clearing.total() > len(blaming) and 2 * clearing.total() >= len(answers):
        named = set(clearing) - {"not-valve"}
        return Answer(named.pop() if len(named) == 1 else "not-valve")
    return Answer("unknown")


def _follows_sp(cycle: Oscillation) -> bool:
    return cycle.sp_size >= _FOLLOWS_SP * cycle.pv_size > 0


def _is_generated(signals: Signals, cycle: Oscillation) -> bool:
    """Whether CO is a test signal: it keeps perfect time, and has none of PV's noise."""
    sizes = ((signals.co, cycle.co_size), (signals.pv, cycle.pv_size))
    in_co, in_pv = (np.median(np.abs(np.diff(values, 4))) / size for values, size in sizes)
    keeps_time = np.median(np.abs(np.diff(cycle.starts) / cycle.period - 1)) < _PERFECT_TIME
    return bool(keeps_time and in_pv > _NOISY and in_co < _NO_NOISE * in_pv)


def _is_stepped_by_hand(signals: Signals, cycle: Oscillation) -> bool:
    """Whether it is only a test, repeated: SP steps, or CO leaps before PV has moved."""
    if signals.sp is not None and _follows_sp(cycle):
        return bool(np.count_nonzero(np.diff(signals.sp)) < _STEPS_IN_A_CYCLE * len(cycle.starts))
    co, pv = signals.co, signals.pv
    at_limit = np.isin(co, [end for end in (co.min(), co.max()) if np.mean(co == end) > _RESTS])
    leaps = np.abs(np.diff(co)) * ~(at_limit[1:] | at_limit[:-1]) / cycle.co_size
    pv_moves = maximum_filter1d(np.abs(np.diff(pv)), 3, origin=1) / cycle.pv_size
    unprovoked = (
        (leaps > _LEAP)
        & (leaps > _UNPROVOKED * pv_moves)
        & (leaps > _UNPROVOKED * np.percentile(leaps, 75))
    )
    return bool(np.count_nonzero(unprovoked) >= len(cycle.starts))
