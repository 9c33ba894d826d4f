"""Whether a loop cycles: its period, its size, and where each cycle starts.

A signal cycles steadily if it is like itself one period later, and unlike itself in between. That
is read from its autocorrelation, with drift and noise filtered out around each likely period.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import fft
from scipy.signal import find_peaks

from hxsim.fitting.cycles.signals import Signals, moving_mean, spread
from hxsim.inputs.arrays import Floats

FEWEST_CYCLES = 3
_FEWEST_SAMPLES = 5  # in a period: anything faster looks like noise
_ENOUGH_SAMPLES = 40  # in a period, to time a cycle
_PERIODS_TRIED = 3  # for each of CO and the error
# Filtered noise seems to repeat too, by up to  a + b/√cycles.  Here are a and b for the peak of
# its autocorrelation, and for half the rise from trough to peak, which ringing shows better.
_OF_NOISE = (0.2, 1.3), (0.33, 1.05)
_LOOKING_AGAIN = 0.15  # more is asked of a part of the record, as there are ten to choose from
_UNLIKE = -0.3  # the correlation between periods, that tells a cycle from a slow wander
_LEAST_SHARE = 0.4  # of the signal's movement, noise included, that is at the cycle's period
_NOTICEABLE = 0.1  # of the range of CO or of PV: any less is a ripple on some other event
_STROKE = 0.5  # of CO's usual swing: a smaller reversal is jitter


@dataclass(frozen=True)
class Oscillation:
    starts: Floats  # of each cycle, and of the one after the last, in seconds
    period: float
    pv_size: float  # peak to peak
    co_size: float
    sp_size: float
    is_steady: bool

    @staticmethod
    def of(signals: Signals, starts: Floats, *, is_steady: bool) -> "Oscillation":
        lengths = np.diff(starts)
        low, high = np.percentile(lengths, [25, 75], method="nearest")
        period = float(
            lengths[(lengths >= low) & (lengths <= high)].mean()
        )  # an upset loses a beat
        rows = np.round((starts - signals.start) / signals.step).astype(int)
        pv, co, sp = (
            0.0 if values is None else _size(values, rows, period / signals.step)
            for values in (signals.pv, signals.co, signals.sp)
        )
        return Oscillation(starts, period, pv, co, sp, is_steady)


def _size(values: Floats, starts: NDArray[np.intp], period: float) -> float:
    """The median cycle's, smoothed only as far as noise would add to its peaks."""

    def median_range(signal: Floats) -> float:
        return float(
            np.median([np.ptp(signal[first : last + 1]) for first, last in pairwise(starts)])
        )

    rough = median_range(values)
    samples = (30 * noise_of(values) / rough) ** 2 if rough else 0  # leaves a thirtieth of it
    return median_range(moving_mean(values, min(samples, period / 6)))


def noise_of(values: Floats) -> float:
    """The standard deviation of white noise, from second differences, which jumps hardly sway."""
    return float(np.median(np.abs(np.diff(values, 2))) / (0.6745 * math.sqrt(6)))


def swing(values: Floats, period: float) -> Floats:
    """Without what is much slower or faster than `period` samples."""
    return moving_mean(values - moving_mean(values, period), period / 8)


def turning_points(co: Floats, stroke: float | None = None) -> NDArray[np.intp]:
    """The samples at which CO ends one stroke and starts the next, of at least this size."""
    smooth = moving_mean(co, 3)
    stroke = stroke or _STROKE * spread(smooth - moving_mean(smooth, len(co) / 3))
    levels, turns = smooth.tolist(), []
    lowest = highest = direction = 0
    for row, level in enumerate(levels):
        lowest = row if level < levels[lowest] else lowest
        highest = row if level > levels[highest] else highest
        if direction <= 0 and level - levels[lowest] > stroke:
            turns.append(lowest)
            direction, highest = 1, row
        elif direction >= 0 and levels[highest] - level > stroke:
            turns.append(highest)
            direction, lowest = -1, row
    return np.array(turns, np.intp)


def steady_cycle(signals: Signals) -> Oscillation | None:
    """In the whole record, or else in a half or a quarter of it."""
    for part, margin in _parts(signals):
        trials = [
            _Trial.of(part, name, period)
            for name in ("co", "error")
            for period in _likely_periods(getattr(part, name))
        ]
        for trial in sorted(trials, key=lambda trial: -trial.clarity):
            if trial.repeats(margin) and len(starts := trial.starts()) >= FEWEST_CYCLES:
                cycle = Oscillation.of(signals, starts, is_steady=True)
                shares = cycle.co_size / np.ptp(signals.co), cycle.pv_size / np.ptp(signals.pv)
                if (
                    min(shares) > 0
                    and max(shares) > _NOTICEABLE
                    and cycle.period >= _FEWEST_SAMPLES * signals.step
                ):
                    return cycle
    return None


def uneven_cycle(signals: Signals, stroke: float | None = None) -> Oscillation | None:
    """CO's strokes to and fro, however long each takes. The first may have begun before the log."""
    starts = signals.time[turning_points(signals.co, stroke)[1::2]]
    if len(starts) <= FEWEST_CYCLES:
        return None
    cycle = Oscillation.of(signals, starts, is_steady=False)
    return cycle if cycle.pv_size and cycle.co_size else None


def _parts(signals: Signals) -> Iterator[tuple[Signals, float]]:
    yield signals, 0
    for count in (len(signals) // 2, len(signals) // 4):
        if count > 2 * _ENOUGH_SAMPLES:
            for first in range(0, len(signals) - count + 1, count // 2):
                yield signals.part(first, count), _LOOKING_AGAIN


def _likely_periods(values: Floats) -> Floats:
    """In samples: those of the spectrum's highest peaks, by the power within 10 % of each."""
    length = fft.next_fast_len(2 * len(values), real=True)
    level = values - moving_mean(values, len(values) / 2)
    power = np.cumsum(np.abs(fft.rfft(level, length)) ** 2)
    shortest, longest = 0.9 * _FEWEST_SAMPLES, 1.2 * len(values) / FEWEST_CYCLES
    periods = np.exp(np.arange(math.log(shortest), math.log(longest), 0.05))
    low, high = (np.interp(e * length / periods, np.arange(len(power)), power) for e in (0.9, 1.1))
    peaks = find_peaks(high - low, distance=8)[0]
    return np.asarray(periods[peaks[np.argsort((low - high)[peaks])[:_PERIODS_TRIED]]])


class _Trial(NamedTuple):
    """One signal, at one period."""

    time: Floats
    wave: Floats
    cycles: float
    peak: float  # of the autocorrelation, a period on
    trough: float  # before that
    share: float

    @staticmethod
    def of(signals: Signals, name: str, samples: float) -> "_Trial":
        coarse = signals.averaged(samples * signals.step / _ENOUGH_SAMPLES)
        values, period = getattr(coarse, name), samples * signals.step / coarse.step
        wave = swing(values, period)
        usual = float(np.percentile(np.abs(wave), 75))
        if usual <= 1e-9 * np.ptp(values):
            return _Trial(coarse.time, wave, 0, 0, 0, 0)
        wave = np.clip(wave, -usual, usual)  # so that an upset counts for no more than a cycle
        likeness = _autocorrelation(wave)
        first = math.ceil(0.75 * period)
        lag = first + int(np.argmax(likeness[first : math.ceil(1.3 * period) + 1]))
        whole = np.percentile(np.abs(values - moving_mean(values, 4 * period)), 75)
        share = usual / max(float(whole), usual)
        return _Trial(
            coarse.time, wave, len(wave) / lag, likeness[lag], likeness[:lag].min(), share
        )

    @property
    def clarity(self) -> float:
        return (self.peak - self.trough) * self.share

    def repeats(self, margin: float) -> bool:
        if self.cycles < FEWEST_CYCLES or self.trough > _UNLIKE or self.share < _LEAST_SHARE:
            return False
        likenesses = self.peak, (self.peak - self.trough) / 2
        return any(
            likeness > always + by_chance / math.sqrt(self.cycles) + margin
            for likeness, (always, by_chance) in zip(likenesses, _OF_NOISE, strict=True)
        )

    def starts(self) -> Floats:
        """Where the wave rises through zero, on its way from well below to well above."""
        wave, time = self.wave, self.time
        clear = np.flatnonzero(np.abs(wave) > 0.3 * np.abs(wave).max())
        risen = clear[1:][np.diff(np.sign(wave[clear])) > 0]
        crossings = np.flatnonzero((wave[:-1] <= 0) & (wave[1:] > 0))
        last = crossings[np.searchsorted(crossings, risen) - 1]
        return np.asarray(time[last] + np.diff(time)[last] * wave[last] / -np.diff(wave)[last])


def _autocorrelation(values: Floats) -> Floats:
    length = fft.next_fast_len(2 * len(values), real=True)
    power = np.abs(fft.rfft(values - values.mean(), length)) ** 2
    covariance = fft.irfft(power, length)[: len(values)] / np.arange(len(values), 0, -1)
    return np.asarray(covariance / (covariance[0] + 1e-300))
