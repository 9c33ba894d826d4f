"""The exact sampled form of a process whose input is held between samples. Times are seconds."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hxsim.inputs.arrays import Floats

_TAYLOR_TERMS = 12  # exact to the last digit for a step of under a quarter of the fastest lag


def periods(time: float, dt: float) -> float:
    """time/dt, made whole where only rounding says otherwise: 0.3/0.1 is 3."""
    ratio = time / dt
    whole = round(ratio)
    return whole if math.isclose(ratio, whole, rel_tol=1e-12, abs_tol=1e-9) else ratio


def delayed(signal: Floats, samples: int, before: float) -> Floats:
    """The signal, later by whole samples, with `before` filling the start."""
    samples = min(samples, len(signal))
    return np.concatenate([np.full(samples, before), signal[: len(signal) - samples]])


@dataclass(frozen=True, eq=False)
class SampledProcess:
    """x(n+1) = A·x(n) + B_new·u(n−d) + B_old·u(n−d−1), in deviations from rest.

    There are one or two states, and the first is PV. A dead time that is no whole number of
    samples lets two outputs act within one period.
    """

    dt: float
    d: int
    change: Floats  # A − I, which keeps its digits where T is a millionth of the lag
    b_new: Floats
    b_old: Floats

    @property
    def a(self) -> Floats:
        return self.change + np.eye(len(self.change))

    @cached_property
    def scalars(self) -> list[list[float]]:
        """A row by row, B_new and B_old, with zeros for a second state that is lacking."""
        parts = self.a, self.b_new, self.b_old
        return [part.ravel().tolist() + [0.0] * (2**part.ndim - part.size) for part in parts]

    @cached_property
    def denominator(self) -> Floats:
        """det(zI − A), as a polynomial in w like `numerator`'s."""
        m = self._characteristic_matrix
        if len(m) == 1:
            return np.asarray(m[0, 0])
        return np.asarray(np.convolve(m[0, 0], m[1, 1]) - np.convolve(m[0, 1], m[1, 0]))

    @cached_property
    def numerator(self) -> Floats:
        """Of PV = (zI − A)⁻¹·(B_new·z + B_old), in rising powers of w = (z − 1)/(z + 1).

        Polynomials in z lose their digits near z = 1, where a slow process lives; in w they do not.
        """
        m = self._characteristic_matrix
        b = np.stack([self.b_new + self.b_old, self.b_new - self.b_old], axis=-1)
        if len(m) == 1:
            return np.asarray(b[0])
        return np.asarray(np.convolve(m[1, 1], b[0]) - np.convolve(m[0, 1], b[1]))  # Cramer's rule

    @property
    def _characteristic_matrix(self) -> Floats:
        """(zI − A)·(1 − w) = (I − A) + (I + A)·w. The last axis is the power of w."""
        return np.stack([-self.change, self.change + 2 * np.eye(len(self.change))], axis=-1)


def sample(a: Floats, b: Floats, theta: float, dt: float) -> SampledProcess:
    """dx/dt = a·x + b·u(t − θ) under a zero-order hold. The dead time is not rounded."""
    d, fraction = divmod(periods(theta, dt), 1)
    change, b_whole = _advance(a, b, dt)
    if fraction:
        # The older output acts for the first part of the period, the newer one for the rest.
        _, b_first = _advance(a, b, fraction * dt)
        change_in_rest, b_new = _advance(a, b, (1 - fraction) * dt)
        b_old = b_first + change_in_rest @ b_first
    else:
        b_new, b_old = b_whole, np.zeros(len(b))
    return SampledProcess(dt, int(d), change, b_new, b_old)


def _advance(a: Floats, b: Floats, time: float) -> tuple[Floats, Floats]:
    """exp(a·t) − I, and the states that a held input of 1 builds up in that time.

    Both are in exp(M) − I, with M = [[a, b], [0, 0]]·t. No library computes that without the I,
    beside which a slow lag's digits are lost.
    """
    doublings = max(math.ceil(math.log2(8 * np.abs(a).max() * time + 1e-300)), 0)
    m = np.zeros((len(b) + 1, len(b) + 1))
    m[:-1, :-1], m[:-1, -1] = a, b
    m *= time / 2**doublings
    change = term = m
    for power in range(2, _TAYLOR_TERMS + 1):
        term = term @ m / power
        change = change + term
    for _ in range(doublings):
        change = 2 * change + change @ change  # (I + change)² − I
    return change[:-1, :-1], change[:-1, -1]
