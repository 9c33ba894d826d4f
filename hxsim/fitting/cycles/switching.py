"""On-off control: CO has two values, and switches when PV comes to a mark."""

import numpy as np

from hxsim.fitting.cycles.oscillation import FEWEST_CYCLES, Oscillation
from hxsim.fitting.cycles.signals import Signals, spread

_AT_AN_END = 0.95  # of the samples have CO at its lowest or its highest
_NEAR = 0.15  # of PV's spread: noise and a coarse log blur a mark by this much
_OVERDUE = 0.03  # of the samples, the most that may be past a mark with CO not yet switched
_ON_THE_CLOCK = 0.75  # samples: switches that keep time so well are a test signal


def is_two_level(co: np.ndarray) -> bool:
    return bool(np.mean((co == co.min()) | (co == co.max())) > _AT_AN_END)


def on_off_cycle(signals: Signals, *, is_known: bool) -> Oscillation | None:
    """`is_known` says that the marks have been found already, which takes a clean log."""
    is_on = signals.co > (signals.co.min() + signals.co.max()) / 2
    switches = np.diff(is_on.astype(int), prepend=int(is_on[0]))
    ons = np.flatnonzero(switches > 0)
    if len(ons) < FEWEST_CYCLES:
        return None
    count = np.arange(len(ons))
    keeps_time = np.abs(ons - np.polyval(np.polyfit(count, ons, 1), count)).max() < _ON_THE_CLOCK
    if is_known or (len(ons) > FEWEST_CYCLES and not keeps_time and _has_marks(signals, switches)):
        return Oscillation.of(signals, signals.time[ons], is_steady=True)
    return None


def _has_marks(signals: Signals, switches: np.ndarray) -> bool:
    rows = np.flatnonzero(switches)
    error, near = signals.error[rows[0] : rows[-1] + 1], _NEAR * spread(signals.error[rows[0] :])
    switches, rows = switches[rows[0] : rows[-1] + 1], rows - rows[0]
    is_on = np.repeat(switches[rows[:-1]] > 0, np.diff(rows))
    for action in (1, -1):
        need = action * error
        on_mark, off_mark = np.median(need[switches > 0]), np.median(need[switches < 0])
        to_go = np.where(is_on, need[:-1] - off_mark, on_mark - need[:-1])
        # After a step by hand, PV comes to rest and waits at what would pass for a mark.
        keeps_going = np.median(to_go[(rows[:-1] + rows[1:]) // 2]) > near / 2
        if on_mark > off_mark - near and keeps_going and np.mean(to_go < -near) < _OVERDUE:
            return True
    return False
