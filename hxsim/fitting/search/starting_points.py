"""Where descents should start. The error has many dips along a delay, so every delay is tried."""

from collections.abc import Iterable

import numpy as np
from scipy import fft
from scipy.signal import find_peaks

from hxsim.fitting.models.candidate import LONGEST_DELAY
from hxsim.fitting.models.record import Record
from hxsim.fitting.models.transfer_function import Dynamics
from hxsim.inputs.arrays import Floats

_FEWEST_DELAYS, _MOST_DELAYS = 256, 2**18
_DISTINCT_DIP = 0.2  # of the error's range: a peak this high parts two dips


class DelayScan:
    """Fits PV ≈ slope·x(t − delay) + background for all delays on an even grid at once.

    With the background projected out of PV, and q its orthonormal columns, a delay explains

        match² / energy,   match = Σ PV·x,   energy = Σ x² − Σ over q of (Σ q·x)²

    of Σ PV². Each sum, as a function of the delay, is a cross-correlation, and so one FFT.
    """

    def __init__(self, record: Record) -> None:
        most = min(max(4 * len(record.time), _FEWEST_DELAYS), _MOST_DELAYS)
        steps = int(np.clip(record.watched / record.period, _FEWEST_DELAYS, most))
        origin = record.move_times[0]
        self._record = record
        self._step = record.watched / steps
        self._grid = origin + self._step * np.arange(steps + 1)
        self._delays = int(LONGEST_DELAY * steps) + 1
        self._length = fft.next_fast_len(2 * steps + 2, real=True)  # padded, so nothing wraps round
        self._moved = record.time >= origin  # x is 0 in the rows before
        self._bins = np.rint((record.time[self._moved] - origin) / self._step).astype(int)
        self._rows = self._spectrum(np.ones(len(record.time)))

    def starts(self, trials: Iterable[Dynamics], *, moving: bool) -> list[Dynamics]:
        """Each trial with its best delay, the best fits first."""
        found = []
        for dynamics in trials:
            left, signs = self._by_delay(dynamics, moving)
            best = int(np.argmin(np.where(signs * self._record.sign < 0, np.inf, left)))
            found.append((left[best], dynamics._replace(delay=best * self._step)))
        return [dynamics for _, dynamics in sorted(found)]

    def echo(self, dynamics: Dynamics, *, moving: bool) -> Dynamics | None:
        """The dynamics at the second-best dip. A CO that repeats fits again half a cycle on."""
        left = self._by_delay(dynamics, moving)[0]
        peaks = find_peaks(left, prominence=_DISTINCT_DIP * np.ptp(left))[0]
        dips = np.searchsorted(peaks, np.arange(len(left)))
        elsewhere = np.flatnonzero(dips != np.searchsorted(peaks, dynamics.delay / self._step))
        if not len(elsewhere):
            return None
        return dynamics._replace(delay=float(elsewhere[np.argmin(left[elsewhere])] * self._step))

    def _by_delay(self, dynamics: Dynamics, moving: bool) -> tuple[Floats, Floats]:
        """Σ residuals², and the sign of the gain."""
        record = self._record
        background = [np.ones(len(record.time))]
        if moving:
            background.append(dynamics.step(record.time - record.origin))
        basis = np.linalg.qr(np.transpose(background))[0].T
        pv = record.pv - (basis @ record.pv) @ basis

        x = dynamics._replace(delay=0).response(record.move_times, record.levels, self._grid)
        linear, squared = fft.rfft([x, x**2], self._length)
        match = self._sums(self._spectrum(pv), linear)
        energy = self._sums(self._rows, squared)
        least_energy = 1e-9 * energy.max() + 1e-300
        for column in basis:
            energy -= self._sums(self._spectrum(column), linear) ** 2
        return pv @ pv - match**2 / np.maximum(energy, least_energy), np.sign(match)

    def _spectrum(self, by_row: Floats) -> np.ndarray:
        return fft.rfft(np.bincount(self._bins, by_row[self._moved]), self._length)

    def _sums(self, weights: np.ndarray, signal: np.ndarray) -> Floats:
        """Σ weights(t)·signal(t − delay) for each delay, from their spectra."""
        return np.asarray(fft.irfft(weights * signal.conj(), self._length)[: self._delays])


def strongest_frequency(record: Record, signal: Floats) -> float:
    """In rad/s: where a signal's spectrum peaks, among swings that fit twice into the record."""
    even = np.linspace(record.time[0], record.time[-1], len(record.time))
    padding = 4
    power = np.abs(fft.rfft(np.interp(even, record.time, signal), padding * len(even)))
    peak = 2 * padding + int(np.argmax(power[2 * padding :]))
    return 2 * np.pi * peak / (padding * record.duration)
