"""One transfer function that holds all four process types, and its exact responses.

                slope · exp(−delay·s)
    G(s) = ─────────────────────────────
             lag·s² + s + decay

| Type | decay | lag | slope |
| first-order | 1/Tp | 0 | Kp/Tp |
| two lags | 1/(Tp + Tp2) | Tp·Tp2/(Tp + Tp2) | Kp·decay |
| oscillating | 1/(2ζ·Tp) | Tp/(2ζ) | Kp·decay |
| integrating | 0 | Tp2 | rate |

In these terms a short record fixes the slope though not the decay, and one type shades into the
next, so that their fits can be compared. The responses here are for a slope of 1.
"""

import cmath
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import get_lapack_funcs

from hxsim.inputs.arrays import Floats

_Signal = NDArray[Any]  # complex for a complex pole
_Pole = float | complex
_NEARLY_EQUAL_POLES = 1e-7
_HARDLY_OSCILLATING = 0.9  # the damping above which a step overshoots by under 0.2 %


class Dynamics(NamedTuple):
    decay: float
    lag: float
    delay: float

    @property
    def slow_time(self) -> float:
        """The time constant of the slowest decay; infinite for an integrating process."""
        if not self.decay:
            return float("inf")
        discriminant = 1 - 4 * self.decay * self.lag
        return (
            float((1 + discriminant**0.5) / (2 * self.decay)) if discriminant > 0 else 2 * self.lag
        )

    @property
    def overshoots(self) -> bool:
        return 4 * self.decay * self.lag * _HARDLY_OSCILLATING**2 > 1

    def step(self, since: Floats) -> Floats:
        """The response to a unit step, `since` seconds after it has passed the delay."""
        since = np.maximum(since, 0)
        return self._by_partial_fractions(lambda pole: _rise(pole, since))

    def impulse(self, since: Floats) -> Floats:
        """The slope of `step`, for times from 0 on."""
        return self._by_partial_fractions(lambda pole: np.exp(pole * since))

    def response(self, move_times: Floats, levels: Floats, time: Floats) -> Floats:
        """The response from rest, at any times, to an input that is held between its moves."""
        felt = time - self.delay
        move = np.maximum(np.searchsorted(move_times, felt, "right") - 1, 0)
        since = np.maximum(felt - move_times[move], 0)
        holds = move_times[1:] - move_times[:-1]

        def mode(pole: _Pole) -> _Signal:
            # dx/dt = pole·x + u, so while u is held:  x(t) = x(0) + rise(t)·(pole·x(0) + u)
            rise = _rise(pole, holds)
            at_moves = _recursion(1 + pole * rise, rise * levels[:-1])
            return at_moves[move] + _rise(pole, since) * (pole * at_moves + levels)[move]

        return self._by_partial_fractions(mode)

    def _by_partial_fractions(self, mode: Callable[[_Pole], _Signal]) -> Floats:
        """1/(lag·s² + s + decay) = (1/(s − slow) − 1/(s − fast))/root, and mode(p) is 1/(s − p)."""
        if not self.lag:
            return mode(-self.decay)
        discriminant = 1 - 4 * self.decay * self.lag
        root = cmath.sqrt(
            discriminant if abs(discriminant) > _NEARLY_EQUAL_POLES else _NEARLY_EQUAL_POLES
        )
        slow = -2 * self.decay / (1 + root)
        if root.imag:  # a conjugate pair, whose difference is twice the imaginary part
            return np.asarray(2 * mode(slow).imag / root.imag)
        fast = slow.real - root.real / self.lag
        return np.asarray((mode(slow.real) - mode(fast)) / root.real)


def lagged(time: Floats, signals: Floats, time_constant: float) -> Floats:
    """Sampled signals, one in each row, through a lag of gain 1 that starts at 0."""
    kept = np.exp(-np.diff(time) / time_constant)
    between_samples = (signals[..., 1:] + signals[..., :-1]) / 2
    return _recursion(kept, ((1 - kept) * between_samples).T).T


def _rise(pole: _Pole, time: Floats) -> _Signal:
    """The step response of 1/(s − pole)."""
    return np.expm1(pole * time) / pole if pole else time


def _recursion(kept: _Signal, push: _Signal) -> _Signal:
    """x(0) = 0 and x(k+1) = kept(k)·x(k) + push(k), solved as one bidiagonal system."""
    bands = np.ones((2, len(kept) + 1), kept.dtype, order="F")
    bands[1, :-1] = -kept
    solve: Any = get_lapack_funcs("tbtrs", (bands,))
    pushes = np.concatenate((np.zeros((1, *push.shape[1:])), push))
    states: _Signal = solve(bands, pushes, uplo="L", diag="U")[0]
    return states
