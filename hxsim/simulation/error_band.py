"""How far PV spreads when the plant's gain, lags and dead time are each in error."""

from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from hxsim.inputs.arrays import Floats
from hxsim.simulation.run import ControlledRun

# The signs of the errors in the gain, all lags together, and θ.
_CORNERS = list(product((1, -1), (1, -1), (1, -1)))
_HARDEST_AND_EASIEST = [(1, -1, 1), (-1, 1, -1)]
# Past this many samples in all runs together, eight corners would take too long.
MOST_SAMPLES_FOR_ALL_CORNERS = 300_000


@dataclass(frozen=True)
class Band:
    low: Floats
    high: Floats
    unstable_corners: int  # of all eight
    drawn_corners: int


def bands(runs: list[ControlledRun], percent: float) -> list[Band]:
    """Give each run the spread of PV over the plants that are off by this many percent."""
    affordable = sum(run.grid.size for run in runs) <= MOST_SAMPLES_FOR_ALL_CORNERS
    return [_band(run, percent / 100, affordable) for run in runs]


def _band(run: ControlledRun, error: float, all_corners: bool) -> Band:
    corners = {
        (gain, lags, theta): replace(
            run.loop,
            plant=run.plant.scaled(
                gain=1 + gain * error, lags=1 + lags * error, theta=1 + theta * error
            ),
        )
        for gain, lags, theta in _CORNERS
    }
    drawn = _CORNERS if all_corners else _HARDEST_AND_EASIEST
    low = high = run.true_pv
    for signs in drawn:
        pv = corners[signs].signals(run.grid).pv
        low, high = np.minimum(low, pv), np.maximum(high, pv)
    unstable = sum(corner.margins is None for corner in corners.values())
    return Band(low, high, unstable, len(drawn))
