"""Times that a logger had too few bits or too few digits for."""

import numpy as np

from hxsim.inputs.arrays import Floats
from hxsim.trends.limits import MIN_ROWS

_WRAPS = (2**15, 2**16, 2**31, 2**32, 86_400, 86_400_000)  # integers; the seconds and ms of a day
_DIGITS = range(2, 7)


def unwrapped(values: Floats, notes: list[str]) -> Floats:
    """A counter that overflows carries on. Unlike one that is reset, it misses no beat."""
    known = ~np.isnan(values)
    steps = np.diff(values[known])
    usual = np.median(steps)
    carried = np.zeros(len(steps))
    for wrap in _WRAPS:
        if 0 < usual < wrap / MIN_ROWS:
            carried[np.abs(steps + wrap - usual) <= usual / 2] = wrap
    if not carried.any():
        return values
    notes.append(f"The clock overflows after {carried.max():,.0f} counts, and was carried on.")
    values = values.copy()
    values[known] += np.append(0, np.cumsum(carried))
    return values


def unrounded(values: Floats, notes: list[str]) -> Floats:
    """Written as 0.101E+04, even times run together as they grow. Gives them back, if they fit."""
    rows = np.flatnonzero(values > 0)
    times = values[rows]
    if len(times) < MIN_ROWS or np.all(np.diff(times)):
        return values
    decade = 10 ** np.floor(np.log10(times))
    last_places = (decade / 10 ** (digits - 1) for digits in _DIGITS)
    place = next((p for p in last_places if np.allclose(times / p, np.round(times / p), 0)), None)
    if place is None or not np.ptp(place):
        return values
    line = np.polynomial.Polynomial.fit(rows, times, 1, w=place.min() / place)
    even = line(rows)
    if np.any(np.abs(even - times) > place) or abs(even[1] - even[0]) >= place.max():
        return values
    notes.append("The times have too few digits to tell the later rows apart, so were evened out.")
    values = values.copy()
    values[rows] = even
    return values
