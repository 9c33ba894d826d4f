"""What one stretch of a record says of the cause. A wrong one is worse than none."""

from typing import Literal, NamedTuple

import numpy as np

from hxsim.fitting.cycles.accounts import Accounts, Lead, ValveFit, misfit
from hxsim.fitting.cycles.jumps import travel_between_jumps

Cause = Literal["valve", "tuning", "outside", "not-valve", "on-off", "unknown"]

# Bands, as shares of CO's stroke.
_NARROWEST = 0.3  # that is tried: any less hardly differs from no band
_NARROW = 0.34  # a fit that ends here wanted no band at all
_WIDE = 0.55  # as most valves' are, when they make a loop cycle
_BAND_DOUBT = 0.2  # of itself, at least: real valves follow no rule exactly

# Evidence, and the size of a lead: see `Lead`.
_SOME, _CLEAR, _STRONG = 4, 10, 20
_WELL_AHEAD, _FAR_AHEAD = 0.3, 1.0
# The log of how much closer the clocked account may be than a valve's. Its wave is free, so it is
# always a little closer, and more so where the valve is unlike the model. Beyond, it is clockwork.
_CLOCK_ABOUT_AS_CLOSE, _CLOCKWORK = 0.2, 0.9

# Misfits.
_VERY_CLOSE, _CLOSE, _ROUGH, _NO_FIT = 0.15, 0.3, 0.6, 0.8
_MANY_REVERSALS = 6  # more than a load could mimic by chance
_FEW_STEPS = 0.1  # of the samples: an SP that changes more often is another loop's output


class Band(NamedTuple):
    """In CO's units."""

    size: float
    low: float
    high: float
    slip: float

    @staticmethod
    def around(size: float, others: np.ndarray, slip: float) -> "Band":
        low = min(float(others.min()), (1 - _BAND_DOUBT) * size)
        return Band(size, low, max(float(others.max()), (1 + _BAND_DOUBT) * size), slip)


class Answer(NamedTuple):
    cause: Cause
    band: Band | None = None


def _blame(fit: ValveFit) -> Answer:
    return Answer(
        "valve", Band.around(float(fit.valve.band), fit.rival_bands, float(fit.valve.slip))
    )


def of_steady_cycle(accounts: Accounts, pv_size: float) -> Answer:
    fit = accounts.valve(_NARROWEST)
    lead, share = Lead.of(fit.match, accounts.linear), fit.valve.band / accounts.stroke
    behind_clock = Lead.of(accounts.clocked, fit.match).closer
    is_plain = share > _WIDE and lead.size > _WELL_AHEAD
    allowed = _CLOCKWORK if is_plain else _CLOCK_ABOUT_AS_CLOSE if share > _NARROW else 0
    if behind_clock < allowed and lead.evidence > (_CLEAR if behind_clock > 0 else _SOME):
        return _blame(fit)

    # To clear the valve, the record must be good enough to have shown one.
    if share > _WIDE or misfit(accounts.linear) > _NO_FIT:
        is_cleared = False
    elif lead.evidence < -_SOME or behind_clock > _CLOCKWORK:
        is_cleared = True
    elif lead.evidence > _CLEAR and behind_clock < _CLOCK_ABOUT_AS_CLOSE:
        is_cleared = False
    else:
        leaves_no_room = lead.evidence < _CLEAR / 2 and misfit(accounts.linear) < _VERY_CLOSE
        wide = Lead.of(accounts.valve(_WIDE).match, accounts.linear)
        is_cleared = wide.evidence < (0 if leaves_no_room else -_SOME)
    return Answer(_tuning_or_outside(accounts, pv_size) if is_cleared else "unknown")


def _has_setpoint_steps(accounts: Accounts, least: float = 0) -> bool:
    sp = accounts.signals.sp
    return bool(sp is not None and np.ptp(sp) > least and np.mean(np.diff(sp) != 0) < _FEW_STEPS)


def _tuning_or_outside(accounts: Accounts, pv_size: float) -> Cause:
    """A step of SP shows the process. Does that process ring so by itself, or need a wave too?"""
    if not _has_setpoint_steps(accounts, least=pv_size):
        return "not-valve"
    wave = Lead.of(accounts.clocked, accounts.linear)
    if wave.size > _FAR_AHEAD and misfit(accounts.linear) > _VERY_CLOSE:
        return "outside"
    return "tuning" if wave.size < _WELL_AHEAD and misfit(accounts.linear) < _ROUGH else "not-valve"


def without_steady_cycle(accounts: Accounts) -> Answer | None:
    """A valve may also make a loop hunt unevenly, or be late after each change of SP."""
    fit = accounts.valve(_NARROWEST)
    lead, left = Lead.of(fit.match, accounts.linear), misfit(fit.match)
    reverses_often = fit.reversals >= _MANY_REVERSALS
    if reverses_often:
        enough = _CLEAR if lead.size > _FAR_AHEAD else _STRONG
        is_shown = lead.evidence > enough and lead.size > _WELL_AHEAD and left < _ROUGH
    else:  # A load that moves at the right moment looks much the same, so more is asked.
        is_shown = lead.evidence > 1.5 * _STRONG and lead.size > _FAR_AHEAD and left < _CLOSE
        is_shown &= fit.reversals >= (1 if _has_setpoint_steps(accounts) else _MANY_REVERSALS / 2)
    if is_shown:
        return _blame(fit)
    travel = travel_between_jumps(accounts.signals, accounts.action)
    if travel is not None and misfit(accounts.linear) > _CLOSE:
        return Answer(
            "valve", Band.around(float(np.median(travel)), np.percentile(travel, [25, 75]), 0)
        )
    return Answer("unknown") if reverses_often and lead.evidence > _CLEAR else None
