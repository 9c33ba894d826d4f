"""Residuals as white noise plus a slow wander. Rows that wander together count as one."""

from dataclasses import dataclass

import numpy as np
from scipy import fft
from scipy.signal import lfilter

from hxsim.inputs.arrays import Floats

_FEWEST_SAMPLES = 4  # however smooth the residuals are


def slow_part(residuals: Floats) -> float:
    """What is left of residuals without their row-to-row scatter (RMS)."""
    return float(max(np.mean(residuals**2) - np.diff(residuals).var() / 2, 0) ** 0.5)


def slow_share(residuals: Floats, signal: Floats) -> float:
    """The misfit: the slow part of the residuals, beside a signal's standard deviation."""
    return slow_part(residuals) / max(float(signal.std()), 1e-150)


@dataclass(frozen=True)
class Noise:
    """The covariance of rows k apart is  wander·memory^k,  plus `white` for k = 0."""

    white: float
    wander: float
    memory: float
    samples: float  # how many independent ones the residuals are worth

    @staticmethod
    def of(residuals: Floats, unknowns: int) -> "Noise":
        rows = len(residuals)
        length = fft.next_fast_len(2 * rows, real=True)
        covariance = fft.irfft(np.abs(fft.rfft(residuals, length)) ** 2, length)[:rows] / rows
        variance = float(covariance[0]) + 1e-300
        # Past its first fall to zero, an estimated covariance is mostly chance.
        tail = float(covariance[1 : max(int(np.argmax(covariance <= 0)), 1)].sum())
        # Σ wander·memory^k over k ≥ 1 is the tail, and wander·memory is the first covariance.
        memory = 1 - float(covariance[1]) / tail if tail else 0.0
        wander = min(float(covariance[1]) / memory, variance) if memory > 0 else 0.0
        memory = tail / (tail + wander) if wander else 0.0
        # The fit took up one independent sample for each unknown, and its share of the variance.
        independent = rows * variance / (variance + 2 * tail)
        samples = max(independent - unknowns, _FEWEST_SAMPLES)
        regained = (samples + unknowns) / samples
        return Noise(regained * (variance - wander), regained * wander, memory, samples)

    def lasting(self, rows: float) -> float:
        """The variance of the part that stays the same over so many rows."""
        return float(self.wander * self.memory**rows)

    def covariance(self, columns: Floats) -> Floats:
        """The covariance of columns @ noise."""
        forwards = lfilter([1], [1, -self.memory], columns)  # Σ memory^k·column(row − k), k ≥ 0
        one_way = columns @ forwards.T
        own = columns @ columns.T
        return np.asarray(self.white * own + self.wander * (one_way + one_way.T - own))
