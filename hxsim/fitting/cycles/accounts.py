"""The rival accounts of one stretch of a record, each fitted to PV.

| Account | PV is the process's response to |
| linear | CO |
| valve | the position of a valve that sticks |
| clocked | CO, plus a wave of any shape that keeps its own time, as one from outside does |
"""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy import fft
from scipy.ndimage import gaussian_filter1d

from hxsim.fitting.cycles.friction import Friction, positions
from hxsim.fitting.cycles.oscillation import swing
from hxsim.fitting.cycles.regression import ZOOMS, Match, Regression
from hxsim.fitting.cycles.signals import Signals, moving_mean, spread
from hxsim.fitting.models.noise import Noise
from hxsim.inputs.arrays import Floats

_BANDS = 11  # on the first grid
# Each as the slip's share of the band, and whether the valve slides on after it.
_FRICTIONS = (
    (0, True),
    (0.3, True),
    (1, True),
    (0.15, False),
    (0.35, False),
    (0.65, False),
    (1, False),
)
_VALVES_KEPT = 4  # from one grid for the next
_FEW_CYCLES = 8  # with more, where the valve started hardly counts
_ABOUT_AS_WELL = 10  # in evidence, behind the best valve
_HARMONICS = 7
_CLOCK_MEMORY = 1.5  # periods, over which a wave from outside keeps its time
_LAW_HOLDS = 0.6  # of CO's movement (RMS): a PI law that leaves more does not show the action
_AS_GOOD_AS_EXACT = 0.05  # a misfit that the grids, or a third lag, may leave by themselves
_LEAST_MISFIT = 0.1  # of the residuals' variance: any less cannot be told from their noise


class ValveFit(NamedTuple):
    valve: Friction
    position: Floats
    match: Match
    rival_bands: Floats  # those of the valves that fit about as well

    @property
    def reversals(self) -> int:
        moves = np.diff(self.position)
        return int(np.count_nonzero(np.diff(np.sign(moves[moves != 0]))))


class Lead(NamedTuple):
    """How far one account is ahead of another. Both figures are negative if it is behind."""

    size: float  # log of the ratio of their misfits' variances
    closer: float  # the same for their whole residuals, noise included
    evidence: float  # twice the log of the likelihood ratio, over independent samples

    @staticmethod
    def of(one: Match, other: Match) -> "Lead":
        exact = _AS_GOOD_AS_EXACT**2 * max(float(np.mean(each.pv**2)) for each in (one, other))
        slow = [_slow_variance(each.residuals) + exact for each in (one, other)]
        whole = [each.cost / len(each.pv) + exact for each in (one, other)]
        samples = _independent(min(one, other, key=lambda match: match.cost))
        closer = math.log(whole[1] / whole[0])
        return Lead(math.log(slow[1] / slow[0]), closer, samples * closer)


def misfit(match: Match) -> float:
    """The share of PV's movement (RMS) that is left, row-to-row noise apart."""
    return math.sqrt(_slow_variance(match.residuals) / _slow_variance(match.pv))


def _independent(match: Match) -> float:
    """How many independent samples its residuals are worth."""
    return Noise.of(match.residuals, unknowns=5).samples


def _slow_variance(values: Floats) -> float:
    whole = float(np.mean(values**2)) + 1e-300
    return max(whole - float(np.diff(values).var()) / 2, _LEAST_MISFIT * whole)


@dataclass(frozen=True)
class Accounts:
    signals: Signals
    period: float  # in samples: the cycle's, or the time that two strokes of CO take

    @cached_property
    def action(self) -> int:
        """The sign of the controller's gain, and so of the process's; 0 if it does not show.

        Without it, the controller's inverse would pass for the process.
        """
        signals, memory = self.signals, min(2 * self.period, len(self.signals) / 8)
        rows = np.array([signals.co, signals.error, np.cumsum(signals.error)])
        co, terms = np.split(rows - moving_mean(rows, memory), [1])
        gains = np.linalg.lstsq(terms.T, co[0])[0]
        holds = np.std(co - gains @ terms) < _LAW_HOLDS * co.std()
        return int(np.sign(gains @ terms.std(axis=1))) if holds else 0

    @cached_property
    def stroke(self) -> float:
        """How far CO travels one way."""
        co = self.signals.co
        has_drift = len(co) > 3 * self.period
        return spread(co - moving_mean(co, 2 * self.period) if has_drift else co)

    @cached_property
    def linear(self) -> Match:
        return self._regression.fit(self.signals.co)

    @cached_property
    def clocked(self) -> Match:
        phase = self._phase()
        orders = range(1, min(_HARMONICS + 1, math.ceil(self.period / 2)))
        waves = [wave(order * phase) for order in orders for wave in (np.sin, np.cos)]
        return Regression(self.signals.pv, self.period, self.action, waves).fit(self.signals.co)

    def valve(self, least_band: float) -> ValveFit:
        """The best of those whose band is at least this share of the stroke."""
        bands = self.stroke * np.linspace(least_band, 1, _BANDS)
        slacks = (-1, 0, 1) if len(self.signals) < _FEW_CYCLES * self.period else (0,)
        valves = [
            Friction(band, share * band, slack, slides)
            for band, (share, slides), slack in product(bands, _FRICTIONS, slacks)
        ]
        found = positions(self.signals.co, valves)
        match = self._regression.best(found, self._regression.first_grid())
        tried = [(valves, match.costs)]
        for zoom in ZOOMS:
            kept = [valves[index] for index in np.argsort(match.costs)[:_VALVES_KEPT]]
            valves = sorted({near for each in kept for near in self._around(each, zoom, bands[0])})
            found = positions(self.signals.co, valves)
            match = self._regression.best(found, self._regression.grid_around(match, zoom))
            tried.append((valves, match.costs))
        most = match.cost * math.exp(_ABOUT_AS_WELL / _independent(match))
        rivals = [v.band for grid in tried for v, cost in zip(*grid, strict=True) if cost <= most]
        valve = valves[match.input]
        return ValveFit(valve, found[match.input], match, np.array([valve.band, *rivals]))

    def _around(self, valve: Friction, zoom: float, least_band: float) -> list[Friction]:
        steps = (-zoom, 0, zoom)
        bands = [max(valve.band + 0.04 * step * self.stroke, least_band) for step in steps]
        shares = [min(max(valve.slip / valve.band + 0.1 * step, 0), 1) for step in steps]
        slacks = [min(max(valve.slack + 0.6 * step, -1), 1) for step in steps]
        return [
            Friction(band, share * band, slack, valve.slides)
            for band, share, slack in product(bands, shares, slacks)
        ]

    @cached_property
    def _regression(self) -> Regression:
        return Regression(self.signals.pv, self.period, self.action)

    def _phase(self) -> Floats:
        """Of the cycle at each sample, in radians, as a clock that strays only slowly has it."""
        wave, length = swing(self.signals.co, self.period), 16 * len(self.signals)
        frequencies = fft.rfftfreq(length)
        is_near = np.abs(frequencies * self.period - 1) < 0.3
        frequency = frequencies[np.argmax(np.abs(fft.rfft(wave, length)) * is_near)]
        steady = 2 * np.pi * frequency * np.arange(len(wave))
        beat = wave * np.exp(-1j * steady)
        stray = np.angle(gaussian_filter1d(beat, _CLOCK_MEMORY * self.period, mode="constant"))
        return np.asarray(steady + stray)
