"""The four process types as the search sees them: the dynamics and the parameters of each."""

import math
from abc import ABC, abstractmethod

import numpy as np

from hxsim.fitting.models.record import Record
from hxsim.fitting.models.transfer_function import Dynamics
from hxsim.inputs.arrays import Floats

Bounds = list[tuple[float, float]]
_LEAST_DAMPING, _MOST_DAMPING = 0.01, 1e3


def lag_limits(record: Record) -> tuple[float, float]:
    """The shortest and longest time constants that are tried."""
    return min(record.period, record.watched) / 20, 100 * max(record.watched, record.period)


class ProcessType(ABC):
    """A search moves dynamics by their *coordinates*: logarithms, in which the bounds are a box."""

    key: str
    penalty: int  # on a candidate's score, so that a simpler type is preferred

    @abstractmethod
    def dynamics(self, coordinates: Floats, delay: float) -> Dynamics: ...

    @abstractmethod
    def coordinates(self, dynamics: Dynamics) -> list[float]:
        """Those of dynamics of any type. They may lie outside the bounds."""

    @abstractmethod
    def bounds(self, record: Record) -> Bounds: ...

    @abstractmethod
    def parameters(self, slope: Floats, decay: Floats, lag: Floats) -> dict[str, Floats]:
        """By their names in a link, for many models at once. Without a decay, Kp and Tp are ∞."""


def _log(value: float) -> float:
    return math.log(max(value, 1e-300))


class _FirstOrder(ProcessType):
    key, penalty = "first-order", 0

    def dynamics(self, coordinates: Floats, delay: float) -> Dynamics:
        return Dynamics(math.exp(-coordinates[0]), 0.0, delay)

    def coordinates(self, dynamics: Dynamics) -> list[float]:
        return [-_log(dynamics.decay)]

    def bounds(self, record: Record) -> Bounds:
        shortest, longest = lag_limits(record)
        return [(_log(shortest), _log(longest))]

    def parameters(self, slope: Floats, decay: Floats, lag: Floats) -> dict[str, Floats]:
        return {"kp": slope / decay, "tp": 1 / decay}


class _Integrating(ProcessType):
    key, penalty = "integrating", 0

    def dynamics(self, coordinates: Floats, delay: float) -> Dynamics:
        return Dynamics(0.0, math.exp(coordinates[0]), delay)

    def coordinates(self, dynamics: Dynamics) -> list[float]:
        return [_log(dynamics.lag)]

    def bounds(self, record: Record) -> Bounds:
        return [(_log(lag_limits(record)[0]), _log(max(record.watched, record.period)))]

    def parameters(self, slope: Floats, decay: Floats, lag: Floats) -> dict[str, Floats]:
        return {"rate": slope, "tp2": lag}


class _PureIntegrator(_Integrating):
    def dynamics(self, coordinates: Floats, delay: float) -> Dynamics:
        return Dynamics(0.0, 0.0, delay)

    def coordinates(self, dynamics: Dynamics) -> list[float]:
        return []

    def bounds(self, record: Record) -> Bounds:
        return []


class _SecondOrder(ProcessType):
    """Kp/(T²·s² + 2ζ·T·s + 1), by log T and log ζ."""

    penalty = 3
    damping: tuple[float, float]

    def dynamics(self, coordinates: Floats, delay: float) -> Dynamics:
        natural, zeta = math.exp(coordinates[0]), math.exp(coordinates[1])
        return Dynamics(1 / (2 * zeta * natural), natural / (2 * zeta), delay)

    def coordinates(self, dynamics: Dynamics) -> list[float]:
        decay, lag = _log(dynamics.decay), _log(dynamics.lag)
        return [(lag - decay) / 2, -(lag + decay) / 2 - math.log(2)]

    def bounds(self, record: Record) -> Bounds:
        shortest, longest = lag_limits(record)
        return [
            (_log(shortest), _log(longest / 10)),
            (_log(self.damping[0]), _log(self.damping[1])),
        ]


class _TwoLags(_SecondOrder):
    key, damping = "two-lags", (1.0, _MOST_DAMPING)

    def parameters(self, slope: Floats, decay: Floats, lag: Floats) -> dict[str, Floats]:
        # Tp + Tp2 = 1/decay and Tp·Tp2 = lag/decay
        larger_share = (1 + np.sqrt(np.maximum(1 - 4 * decay * lag, 0))) / 2
        return {"kp": slope / decay, "tp": larger_share / decay, "tp2": lag / larger_share}


class _Oscillating(_SecondOrder):
    key, damping = "oscillating", (_LEAST_DAMPING, 1.0)

    def parameters(self, slope: Floats, decay: Floats, lag: Floats) -> dict[str, Floats]:
        zeta = np.clip(0.5 / np.sqrt(decay * lag), *self.damping)
        return {"kp": slope / decay, "tp": np.sqrt(lag / decay), "zeta": zeta}


FIRST_ORDER, TWO_LAGS, OSCILLATING = _FirstOrder(), _TwoLags(), _Oscillating()
INTEGRATING, PURE_INTEGRATOR = _Integrating(), _PureIntegrator()
PROCESS_TYPES = {
    process_type.key: process_type
    for process_type in (FIRST_ORDER, TWO_LAGS, OSCILLATING, INTEGRATING)
}
