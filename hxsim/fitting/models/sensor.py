"""The step in which a sensor reads PV."""

import numpy as np

from hxsim.inputs.arrays import Floats

_FEWEST_GAPS = 5  # between PV's levels, from which a grid can be ruled out
_MOSTLY = 0.8
_ONE_STEP = 1.6  # the factor by which gaps may differ and still be one step each
_SLACK = 0.002, 0.38  # of a step: the least and the most that a gap may be off an even grid
_CURVE = 0.01  # how much a thermistor's gap may grow from one level to the next


def level_spacing(pv: Floats) -> float:
    """Return the gap between PV's levels where they are close, whether or not they form a grid."""
    gaps = np.diff(np.unique(pv))
    if not len(gaps):
        return 0.0
    small_gap = np.quantile(gaps, 0.1, method="lower")
    return float(gaps[(gaps > small_gap / _ONE_STEP) & (gaps < small_gap * _ONE_STEP)].mean())


def sensor_step(pv: Floats) -> float:
    """Return the spacing of PV's levels, or 0 if they form no grid."""
    levels, step = np.unique(pv), level_spacing(pv)
    gaps = np.diff(levels)
    if len(gaps) < _FEWEST_GAPS:
        return step
    # The levels are rounded again when they are written, which alters a gap by less than a digit.
    decimals = (n for n in range(10) if np.allclose(levels, levels.round(n), rtol=0, atol=1e-11))
    digit = 10.0 ** -next(decimals, 10)
    slack = step * np.clip(0.9 * digit / step, *_SLACK)
    if np.mean(np.abs(gaps - step * np.round(gaps / step).clip(1)) < slack) >= _MOSTLY:
        return step
    # Unlike a historian's values, uneven levels come up again, or PV dwells on each of a curve.
    is_revisited = len(levels) < np.count_nonzero(np.diff(pv)) / 2
    is_curve = np.mean(np.abs(np.diff(gaps)) < 1.5 * digit + _CURVE * gaps[1:]) >= _MOSTLY
    is_uneven_grid = is_revisited or (is_curve and len(levels) < len(pv) / 2)
    return step if is_uneven_grid and gaps.min() > step / 3 else 0.0
