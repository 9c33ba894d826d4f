"""What the record is. That is said first, and decides whether its model is worth judging."""

from typing import NamedTuple

import numpy as np

from hxsim.fitting.finding import Finding
from hxsim.fitting.models.candidate import Candidate, response_time
from hxsim.fitting.models.record import Record
from hxsim.fitting.search.controller import Feedback, setpoint_moves
from hxsim.inputs.arrays import Floats
from hxsim.trends.trend import Trend

_SHARP = 0.1  # of a signal's range, within two rows: a step, as against a wander
_FOLLOWS_CLOSELY = 0.12  # the misfit up to which PV is plainly the response to CO
_FOLLOWS_ROUGHLY = 0.35  # the same for a CO that leaps at random, as no controller's would
_FEW_TURNS = 10  # a signal that changes direction more often is a controller's, not a person's
_SELDOM = 0.2  # of its rows: a signal that steps more often is not held
_CREEP = 0.3  # of its range: how far a held signal may move between its steps
_EARLY = 0.15  # of the record: by then a warm-up is under way
_STEADY_PACE = 0.25  # of a cycle's period: how much it may vary
_STRAIGHT = 0.03  # of its range: how far a ramp may depart from a line

_STEP_BACK = "use a larger bump, wait for PV to settle, and step back"
_IN_MANUAL = "put the loop in manual, step CO, wait for PV to settle, and step back"
_BUMP_IT = "change the setpoint, or bump CO in manual"


class Experiment(NamedTuple):
    name: str  # the verdict's first words
    better_test: str = _IN_MANUAL  # what to do if this one does not show the process
    refusals: tuple[Finding, ...] = ()  # where it is no test: then nothing else is worth saying


BUMP_TEST = Experiment("A bump test in manual", _STEP_BACK)
DESIGNED_INPUT = Experiment("A test with a ramped or varied CO", _STEP_BACK)
SETPOINT_TEST = Experiment("A setpoint test in automatic")
WARM_UP = Experiment("A warm-up in automatic")
ON_OFF = Experiment("On-off control, in which each switch is a bump")
RAMP = Experiment(
    "A ramp test",
    refusals=(
        Finding(
            "only a ramp",
            "CO only ramps, and a ramp alone cannot tell a curved gain from a lag",
            "hold CO until PV settles and ramp back, or step it",
            disqualifies=True,
        ),
    ),
)


def identify(
    trend: Trend, record: Record, feedback: Feedback | None, best: Candidate
) -> Experiment:
    """`best` is the likeliest candidate."""
    co = np.append(record.first_co, trend.co)
    follows = best.misfit < _FOLLOWS_CLOSELY
    if feedback is None:
        if _is_stepped_setpoint(trend) and not _is_held(co):
            return SETPOINT_TEST
        if _is_stepped(co) and _is_held(co):
            return BUMP_TEST
        if _is_stepped(co) and best.misfit < _FOLLOWS_ROUGHLY:
            return DESIGNED_INPUT
        if follows and (not best.is_upset or _turns(co) < _FEW_TURNS):
            return RAMP if _is_one_ramp(record, best) else DESIGNED_INPUT
    elif feedback.is_on_off:
        return ON_OFF
    elif feedback.is_excited and not best.is_backwards:
        if _is_stepped_setpoint(trend):
            return SETPOINT_TEST
        if follows:
            is_switched_on = record.knows_earlier_co and record.bump_time <= record.origin
            return WARM_UP if is_switched_on else SETPOINT_TEST
    return _no_test(trend, record, feedback)


def _no_test(trend: Trend, record: Record, feedback: Feedback | None) -> Experiment:
    if _cycles(trend.co):
        fact = "CO and PV swing in a limit cycle, with no bump from outside the loop"
        return Experiment("A cycle", refusals=(Finding("limit cycle", fact, _BUMP_IT, True),))
    if not feedback or feedback.is_excited:
        fact = "There is no bump: CO only wanders, as in routine operation"
        return Experiment("Routine operation", refusals=(Finding("no bump", fact, _BUMP_IT, True),))
    fact = "This is the controller, not the process, as CO only answers PV"
    if record.knows_earlier_co or not _starts_far_off(trend.pv):
        routine = f"{fact} in routine operation, with no bump from outside the loop"
        only_the_controller = Finding("only the controller", routine, _BUMP_IT, True)
        return Experiment("Routine operation", refusals=(only_the_controller,))
    switched_on = Finding(
        "warm-up",
        "If the controller was switched on at the first row, with PV at rest, that is a bump",
        "give the CO before the first row",
        asks="initial_co",
    )
    only_the_controller = Finding("only the controller", fact, _BUMP_IT, True)
    return WARM_UP._replace(refusals=(only_the_controller, switched_on))


def _starts_far_off(pv: Floats) -> bool:
    """Whether PV leaves its first value early, and for good."""
    away = np.abs(pv - pv[0]) / np.ptp(pv)
    return bool(away[int(_EARLY * len(pv))] > _SHARP / 2 and away[len(pv) // 2 :].min() > 1 / 3)


def _is_stepped(signal: Floats) -> bool:
    """Whether most of its movement comes in sharp moves."""
    moves = np.abs(signal[2:] - signal[:-2]) if len(signal) > 4 else np.abs(np.diff(signal))
    sharp = moves[moves > _SHARP * np.ptp(signal)]
    return bool(sharp @ sharp > moves @ moves / 2)


def _is_held(signal: Floats) -> bool:
    """Whether it rests between steps, but for jitter. It may be logged only when it changes."""
    moves, span = np.diff(signal), np.ptp(signal)
    is_sharp = np.abs(moves) > _SHARP * span
    is_rare = is_sharp.mean() < _SELDOM or len(np.unique(signal)) < 1 / _SHARP
    creep = np.abs(np.cumsum(moves * ~is_sharp)).max(initial=0)
    return bool(is_rare and creep < _CREEP * span)


def _is_stepped_setpoint(trend: Trend) -> bool:
    """Stepped or ramped by a person, as against moved by another loop."""
    if trend.sp is None or not setpoint_moves(trend):
        return False
    return _turns(trend.sp) < _FEW_TURNS or _is_held(trend.sp)


def _turns(signal: Floats) -> int:
    moves = np.diff(signal)
    return int(np.count_nonzero(np.diff(np.sign(moves[moves != 0]))))


def _is_one_ramp(record: Record, best: Candidate) -> bool:
    """From its first move to the end of the record, and not in stairs that PV can follow."""
    time, levels = record.move_times, record.levels
    longest_hold = np.diff(time, append=record.time[-1]).max()
    if longest_hold > response_time(record, best.dynamics) / 2:
        return False
    line = np.interp(time, time[[0, -1]], levels[[0, -1]])
    return bool(np.std(levels - line) < _STRAIGHT * np.ptp(levels))


def _cycles(co: Floats) -> bool:
    """Whether CO swings between its high and low values at a steady pace."""
    low, high = np.percentile(co, [30, 70])
    sides = (co >= high)[(co <= low) | (co >= high)]
    intervals = np.diff(np.flatnonzero(np.diff(sides))[::2])
    return len(intervals) >= 2 and bool(intervals.std() < _STEADY_PACE * intervals.mean())
