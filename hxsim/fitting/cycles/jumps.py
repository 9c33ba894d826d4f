"""The plainest sign of a sticking valve: PV stands while CO travels, and then jumps that way.

It needs no model, and so holds where the friction differs at every stroke.
"""

import numpy as np

from hxsim.fitting.cycles.oscillation import noise_of
from hxsim.fitting.cycles.signals import Signals, spread
from hxsim.inputs.arrays import Floats

_JUMP_TAKES = 2  # samples
_LEAST_JUMP, _LEAST_JUMP_IN_NOISE = 0.2, 7  # of PV's spread, and in standard deviations
_FEWEST_JUMPS = 8  # so many go CO's way by chance once in 256 records
_LEAST_TRAVEL = 0.15  # of CO's spread, from one jump to the next
_WELL_BEFORE = 0.7  # of the time to the next jump: later travel may be a step of SP, in dead time
_NEARLY_ALL = 0.85  # of the jumps follow such travel
_STANDS = 0.4  # of PV's movement (RMS), the most that may happen between jumps


def travel_between_jumps(signals: Signals, action: int) -> Floats | None:
    """How far CO went from each jump of PV to the next one back, if the record is of that kind."""
    co, pv = signals.co, signals.pv
    change = pv[_JUMP_TAKES:] - pv[:-_JUMP_TAKES]
    is_jumping = np.abs(change) > max(_LEAST_JUMP * spread(pv), _LEAST_JUMP_IN_NOISE * noise_of(pv))
    edges = np.diff(is_jumping.astype(int), prepend=0, append=0)
    before, after = np.flatnonzero(edges > 0), np.flatnonzero(edges < 0) + _JUMP_TAKES - 1
    if len(before) <= _FEWEST_JUMPS:
        return None

    rests = [pv[first : last + 1] for first, last in zip(after, before[1:], strict=False)]
    wobble = np.concatenate([rest - rest.mean() if len(rest) else rest for rest in rests])
    stands = len(wobble) > len(pv) / 2 and wobble.std() < _STANDS * pv.std()
    directions = action * np.sign(pv[after] - pv[before])
    well_before = (after[:-1] + _WELL_BEFORE * (before[1:] - after[:-1])).astype(int)
    travel = directions[1:] * (co[well_before] - co[after[:-1]])
    follows = np.mean(travel > _LEAST_TRAVEL * spread(co)) >= _NEARLY_ALL
    goes_back = np.diff(directions) != 0
    return (
        np.abs(np.diff(co[before]))[goes_back] if stands and follows and goes_back.any() else None
    )
