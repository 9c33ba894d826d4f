"""A signal's samples in the order of time, each with a time of its own."""

import numpy as np
from numpy.typing import NDArray

from hxsim.inputs.arrays import Floats
from hxsim.inputs.numerals import readable
from hxsim.trends.limits import MIN_ROWS

_HOUR = 3600.0


def in_order(
    time: Floats, values: Floats, notes: list[str], *, by_clock: bool
) -> tuple[Floats, Floats]:
    """One signal's rows that have a time, oldest first. Rows with one stamp keep their order."""
    known = ~np.isnan(time)
    time, values = time[known], values[known]
    if np.sum(np.sign(np.diff(time))) < 0:
        time, values = time[::-1], values[::-1]
    back = np.flatnonzero(np.diff(time) < 0) + 1
    if by_clock and _summer_time_ends(time, back):
        notes.append("The clock goes back one hour, which was taken as the end of summer time.")
        time = time + _HOUR * (np.arange(len(time)) >= back[0])
    elif len(back):
        notes.append("Some rows were out of time order, and were sorted.")
        order = np.argsort(time, kind="stable")
        time, values = time[order], values[order]
    return time, values


def _summer_time_ends(time: Floats, back: NDArray[np.intp]) -> bool:
    steps = np.diff(time)
    return len(back) == 1 and bool(
        np.isclose(steps[back[0] - 1] - np.median(steps), -_HOUR, atol=2)
    )


def record_starts(time: Floats, pause: float, *, by_clock: bool) -> NDArray[np.intp]:
    """The rows at which the clock starts again, or comes back after `pause` periods or more."""
    rows = np.flatnonzero(~np.isnan(time))
    if len(rows) <= MIN_ROWS:
        return rows[:0]
    time = time[rows] * (-1 if np.sum(np.sign(np.diff(time[rows]))) < 0 else 1)
    steps = np.diff(time)
    back = np.flatnonzero(steps < 0) + 1
    is_shuffled = len(back) > len(time) / MIN_ROWS
    if is_shuffled or (by_clock and _summer_time_ends(time, back)):
        return rows[:0]
    starts = [row for row in back.tolist() if _starts_again(time, row)]
    if by_clock:  # the time of day goes part of the way back where two exports overlap
        starts = [row for row in starts if time[row] <= time[MIN_ROWS - 1]]
    if np.any(steps > 0):
        starts += list(np.flatnonzero(steps > pause * np.median(steps[steps > 0])) + 1)
    return rows[sorted(starts)]


def _starts_again(time: Floats, row: int) -> bool:
    """Unlike a stray row, a new record goes well back, and carries on from there."""
    before, after = time[max(row - MIN_ROWS, 0) : row], time[row : row + MIN_ROWS]
    goes_back = after[0] <= before.min()
    return bool(goes_back and len(after) > 1 and after[1] < before[-1] and min(np.diff(after)) >= 0)


def spread_repeats(time: Floats, values: Floats, notes: list[str]) -> Floats:
    """Where the stamps are coarser than the sampling, space the rows of each stamp evenly."""
    distinct, first, group, counts = np.unique(
        time, return_index=True, return_inverse=True, return_counts=True
    )
    if len(distinct) < 3 or np.median(counts) < 2 or not np.any(values != values[first][group]):
        return time
    tick = np.median(np.diff(distinct))
    notes.append(f"The time stamps are only good to {readable(tick)} s: rows were spread evenly.")
    slots = counts.astype(float)
    slots[[0, -1]] = np.maximum(slots[[0, -1]], np.median(counts))  # these may be cut short
    place = np.arange(len(time)) - first[group] + (slots[0] - counts[0]) * (group == 0)
    return np.asarray(
        time + np.minimum(np.diff(distinct, append=np.inf), tick)[group] * place / slots[group]
    )
