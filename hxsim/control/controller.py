"""The PID controller's settings, in ideal form, and its transfer function. Times are seconds."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hxsim.inputs.arrays import Floats

TERMS = {"p": "P", "pi": "PI", "pd": "PD", "pid": "PID"}
ANTI_WINDUP = {"jacket": "Back-calculate", "hold": "Hold", "clamp": "Clamp", "off": "Off"}


class Gains(NamedTuple):
    """Kc·(1 + 1/(Ti·s) + Td·s). An absent term is None."""

    kc: float
    ti: float | None = None
    td: float | None = None

    @staticmethod
    def from_series(kc: float, ti: float, td: float) -> "Gains":
        """Of Kc·(1 + 1/(Ti·s))·(1 + Td·s)."""
        interaction = 1 + td / ti
        return Gains(kc * interaction, ti * interaction, td / interaction)


class Output(NamedTuple):
    """Where CO rests, and its limits."""

    rest: float
    low: float
    high: float


@dataclass(frozen=True)
class Controller:
    kc: float
    ti: float | None = None
    td: float | None = None
    alpha: float = 0.1  # the derivative's filter time, as a share of Td
    wp: float = 1.0  # the share of the setpoint that P sees
    wd: float = 0.0  # and that D sees
    anti_windup: str = "jacket"
    tf: float | None = None  # the filter time itself, where it does not follow Td
    zone: float | None = None  # beyond this error, CO is full on or off

    @property
    def gains(self) -> Gains:
        return Gains(self.kc, self.ti, self.td)

    @property
    def filter_time(self) -> float:
        """Tf"""
        if not self.td:
            return 0.0
        return self.alpha * self.td if self.tf is None else self.tf

    @property
    def action(self) -> str:
        return "direct: CO rises as PV rises" if self.kc < 0 else "reverse: CO falls as PV rises"

    def integral_share(self, dt: float) -> float:
        """T/Ti: what the integral adds in one sample, as a share of the P action."""
        return dt / self.ti if self.ti else 0.0

    def derivative_share(self, dt: float) -> float:
        """Td/(Tf + T): the derivative's first answer to a jump, as a share of the P action."""
        return (self.td or 0.0) / (self.filter_time + dt)

    def derivative_decay(self, dt: float) -> float:
        """Tf/(Tf + T): what is left of COd a sample later."""
        return self.filter_time / (self.filter_time + dt)

    def noise_gain(self, dt: float) -> float:
        """How far CO jumps for a one-sample blip of 1 in PV."""
        return abs(self.kc) * (1 + self.derivative_share(dt))

    def polynomials(self, dt: float, wp: float = 1.0, wd: float = 1.0) -> tuple[Floats, Floats]:
        """Numerator and denominator of C(z), in rising powers of w = (z − 1)/(z + 1).

        C(z) = Kc·(wp + (T/Ti)·z/(z − 1) + wd·Td·(z − 1)/((Tf + T)·z − Tf))
             = Kc·(wp + (T/Ti)·(1 + w)/(2·w) + wd·(Td/T)·2·w/(1 + lag·w)),  lag = 1 + 2·Tf/T

        The weights are 1 for the answer to PV, which is the one in the loop.
        """
        lag = 1 + 2 * self.filter_time / dt
        denominator = np.array([0, 2, 2 * lag])  # 2·w·(1 + lag·w)
        integral = self.integral_share(dt) * np.array([1, 1 + lag, lag])
        derivative = (self.td or 0.0) / dt * np.array([0, 0, 4])
        return self.kc * (wp * denominator + integral + wd * derivative), denominator
