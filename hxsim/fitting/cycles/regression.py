"""A quick fit of PV to each of many inputs, through two lags and a dead time.

    PV = gain · delay · lags · input + whatever the start leaves + a wandering load

A valve that jumps makes the error a staircase, which no descent can follow. So the fits are made
on grids, each finer than the last. Times here are in samples.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.signal import lfilter

from hxsim.inputs.arrays import Floats

# The first grid, as shares of the period. The longest lag is an integrator.
_FIRST_LAGS = (0, 0.015, 0.05, 0.13, 0.3, 1, 1000)
_SECOND_LAGS = (0, 0.025, 0.1)
_DELAYS = (0, 0.01, 0.02, 0.04, 0.06, 0.08, 0.11, 0.14, 0.18, 0.22, 0.26, 0.3, 0.35, 0.4, 0.45)
ZOOMS = (1, 0.5, 0.25)  # the spacing of the later grids
_MOST_REPEATS, _WORTH_REPEATING = 4, 0.95  # of a grid, while it cuts the cost to this share
_LOAD_MEMORY = 0.25  # of the period: what is much slower is put down to the load

_Lags = tuple[float, float]


class Grid(NamedTuple):
    lags: list[_Lags]
    delays: list[int]


@dataclass(frozen=True)
class Match:
    """The closest fit on a grid."""

    input: int  # which one
    lags: _Lags
    delay: int
    pv: Floats  # without the start and the load
    residuals: Floats
    costs: Floats  # the least Σ residuals² of each input

    @property
    def cost(self) -> float:
        return float(self.residuals @ self.residuals) + 1e-300


class Regression:
    """`action` is the sign that the gain must have, or 0. `others` are rows that may add to PV."""

    def __init__(
        self, pv: Floats, period: float, action: int, others: Iterable[Floats] = ()
    ) -> None:
        self._period, self._action, self._others = period, action, list(others)
        self._pv = self._without_load(pv - pv[0])

    def first_grid(self) -> Grid:
        period = self._period
        pairs = product(_FIRST_LAGS, _SECOND_LAGS)
        lags = [(first * period, second * period) for first, second in pairs if second <= first]
        return Grid(lags, self._whole([share * period for share in _DELAYS]))

    def grid_around(self, match: Match, zoom: float) -> Grid:
        least = self._period / 125  # so that a lag of 0 has neighbours too
        near = [
            {max((lag + least) * 2 ** (zoom * step) - least, 0) for step in (-1, 0, 1)}
            for lag in match.lags
        ]
        stride = max(zoom * self._period / 40, 1)
        steps = [stride * step for step in (-2, -1, -0.5, -0.25, 0, 0.25, 0.5, 1, 2)]
        delays = self._whole([match.delay + step for step in steps])
        return Grid(sorted(product(near[0], near[1])), delays)

    def fit(self, signal: Floats) -> Match:
        """Of one input, through all the grids."""
        match = self.best(signal[None], self.first_grid())
        for zoom in ZOOMS:
            for _ in range(_MOST_REPEATS):
                before, match = match.cost, self.best(signal[None], self.grid_around(match, zoom))
                if match.cost > _WORTH_REPEATING * before:
                    break
        return match

    def best(self, inputs: Floats, grid: Grid) -> Match:
        moves = self._without_load(inputs - inputs[:, :1])
        matches = [self._with_lags(moves, lags, np.array(grid.delays)) for lags in grid.lags]
        best = min(matches, key=lambda match: match.cost)
        costs = np.min([match.costs for match in matches], axis=0)
        return Match(best.input, best.lags, best.delay, best.pv, best.residuals, costs)

    def _with_lags(self, moves: Floats, lags: _Lags, delays: np.ndarray) -> Match:
        rows = len(self._pv)
        denominator = np.convolve([1, -_pole(lags[0])], [1, -_pole(lags[1])])
        free = self._free_responses(denominator)
        pv = self._pv - free @ self._pv @ free
        responses = lfilter([1], denominator, moves)

        # To delay a response is to advance what it is multiplied with: one product does them all.
        later = np.minimum(np.arange(rows) + delays[:, None], rows)
        advanced = np.pad(np.vstack([pv, free]), ((0, 0), (0, 1)))[:, later]
        products = (responses @ advanced.reshape(-1, rows).T).reshape(len(moves), -1, len(delays))
        energy = np.cumsum(responses**2, axis=1)[:, rows - 1 - delays]
        own_energy = (1 + 1e-9) * energy - np.sum(products[:, 1:] ** 2, axis=1) + 1e-300
        gains = products[:, 0] / own_energy
        gains *= gains * self._action >= 0
        costs = pv @ pv - gains * products[:, 0]

        which, when = np.unravel_index(costs.argmin(), costs.shape)
        delay = int(delays[when])
        response = gains[which, when] * np.pad(responses[which], (delay, 0))[:rows]
        residuals = pv - (response - free @ response @ free)
        return Match(int(which), lags, delay, pv, residuals, costs.min(axis=1))

    def _free_responses(self, denominator: Floats) -> Floats:
        """Orthonormal rows that span what PV may do with the input at rest."""
        step = np.ones(len(self._pv))
        starts = np.array([step, np.diff(step, prepend=0)])
        rows = self._without_load(
            np.vstack([starts, lfilter([1], denominator, starts), *self._others])
        )
        rows /= np.linalg.norm(rows, axis=1, keepdims=True)
        sizes, directions = np.linalg.eigh(rows @ rows.T)
        kept = sizes > 1e-10
        return np.asarray((directions[:, kept] / np.sqrt(sizes[kept])).T @ rows)

    def _without_load(self, signal: Floats) -> Floats:
        return np.asarray(lfilter([1, -1], [1, -_pole(_LOAD_MEMORY * self._period)], signal))

    def _whole(self, delays: list[float]) -> list[int]:
        """A dead time of over half a period would only turn the gain's sign around."""
        longest = min(self._period, len(self._pv)) / 2
        return sorted({int(min(max(round(delay), 0), longest)) for delay in delays})


def _pole(lag: float) -> float:
    return math.exp(-1 / lag) if lag > 0.01 else 0.0
