"""What every type of process answers, and what the self-regulating ones share. In seconds."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import fields, replace
from functools import cache, lru_cache
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, Self

import numpy as np

from hxsim.control import rules
from hxsim.control.controller import Gains
from hxsim.control.sampling import SampledProcess, sample
from hxsim.inputs.arrays import Floats

# The IMC presets, and their places on a scale of Tc along which each step is the same factor.
PRESETS = {"aggressive": 0, "moderate": 1, "conservative": 2}

# Writes a number with its unit, given as a template such as "{pv}/{time}".
Quantity = Callable[[float, str], str]


class Outline(NamedTuple):
    """The first-order process that looks most like another one: how types are converted."""

    kp: float
    lag: float
    theta: float


class SlowSwing(NamedTuple):
    period: float
    calm_ti: float  # the Ti that would end it


class Coefficient(NamedTuple):
    name: str
    value: float
    unit: str
    digits: int


# How `sampling.sample` steps any state equation, for the Model tab.
SAMPLED_STATES = """

With PV = PV0 + x1 and u = CO − CO0, exactly:
x(n+1) = A·x(n) + Bnew·u(n−d) + Bold·u(n−d−1)
         + Bload·load(n)
d = floor(θ/T), and Bold = 0 if θ/T is whole"""


class Process(ABC):
    """A frozen dataclass, whose fields are its keys in a link."""

    key: ClassVar[str]
    label: ClassVar[str]
    met_in: ClassVar[str]
    transfer_function: ClassVar[str]  # for the Model tab, like the next three
    sampled_form: ClassVar[str]
    imc_formulas: ClassVar[str]
    preset_formulas: ClassVar[str]
    lag_keys: ClassVar[tuple[str, ...]]
    gain_key: ClassVar[str]
    load_unit: ClassVar[str]
    load_help: ClassVar[str]
    preset_ratio: ClassVar[float]  # from one preset's Tc to the next

    theta: float

    if TYPE_CHECKING:
        __dataclass_fields__: ClassVar[dict[str, Any]]

    @classmethod
    @cache
    def parameters(cls) -> tuple[str, ...]:
        return tuple(field.name for field in fields(cls))

    @property
    def gain(self) -> float:
        """Kp, or the rate. A controller's gain needs its sign."""
        return float(getattr(self, self.gain_key))

    def scaled(self, *, gain: float = 1, lags: float = 1, theta: float = 1) -> Self:
        factors = {self.gain_key: gain, "theta": theta} | dict.fromkeys(self.lag_keys, lags)
        return replace(self, **{key: getattr(self, key) * by for key, by in factors.items()})

    def sampled(self, dt: float) -> SampledProcess:
        return _sampled(self, dt)

    @abstractmethod
    def state_equation(self) -> tuple[Floats, Floats]:
        """a and b of dx/dt = a·x + b·u(t − θ), in deviations from rest. PV is the first state."""

    @classmethod
    @abstractmethod
    def resembling(cls, outline: Outline) -> Self:
        """A typical process of this type with that outline."""

    @classmethod
    @abstractmethod
    def sketched(cls) -> Self:
        """One whose first 44 s after a step show what the type is like."""

    @property
    @abstractmethod
    def outline(self) -> Outline: ...

    @property
    @abstractmethod
    def lag(self) -> float:
        """τ: the one lag by which the rules see it; 0 if it does not come to rest."""

    @property
    @abstractmethod
    def delay(self) -> float:
        """δ: the dead time with the small lags that act like more of it."""

    @property
    @abstractmethod
    def natural_time(self) -> float:
        """About a quarter of the time that a step's response takes to reach its lasting course."""

    @property
    @abstractmethod
    def longest_period(self) -> tuple[float, str]:
        """The rule of thumb for the sample period, and its formula."""

    @property
    @abstractmethod
    def highest_usable_gain(self) -> float:
        """Past this abs(Kc), any real sensor's noise would throw the output from limit to limit."""

    @abstractmethod
    def steady_output(self, pv: float, load: float) -> float:
        """The CO − CO0 that holds PV − PV0 still under a load."""

    @abstractmethod
    def steady_pv(self, output: float, load: float) -> float | None:
        """Where PV − PV0 ends with CO − CO0 held; None if the process has no such place."""

    @abstractmethod
    def describe_step(self, move: float, quantity: Quantity) -> str:
        """Completes "An output step of 3 % …"."""

    def slow_swing(self, gains: Gains) -> SlowSwing | None:
        """How PV swings where there is too little gain for the integral action, if it can."""
        return None

    def coefficients(self, dt: float, pv0: float, co0: float) -> list[Coefficient]:
        """The values in `sampled_form`."""
        sampled = self.sampled(dt)
        values = {f"A{i + 1}{j + 1}": value for (i, j), value in np.ndenumerate(sampled.a)}
        for name, column in (("Bnew", sampled.b_new), ("Bold", sampled.b_old)):
            values |= {f"{name}{i + 1}": value for i, value in enumerate(column)}
        return [Coefficient(name, float(value), "", 6) for name, value in values.items()]

    @property
    @abstractmethod
    def aggressive_tc(self) -> float: ...

    def preset_tc(self, preset: str) -> float:
        return self.aggressive_tc * self.preset_ratio ** PRESETS[preset]

    @abstractmethod
    def imc(self, tc: float, terms: str) -> Gains:
        """The PI or PID that makes the closed loop a lag of `tc`, as nearly as it can."""

    @abstractmethod
    def by_rule(self, rule: str, terms: str) -> Gains:
        """One of `rules.DEAD_TIME_RULES`. Raises InputError where it is undefined."""

    def simc_tc(self, terms: str) -> float:
        """SIMC takes the dead time that it sees as its Tc."""
        return self.delay


@lru_cache(maxsize=256)  # an edit usually leaves the process as it was
def _sampled(process: Process, dt: float) -> SampledProcess:
    return sample(*process.state_equation(), process.theta, dt)


class SelfRegulating(Process):
    """Held at one output, it comes to rest. Rules see it as a gain Kp, a lag τ and a delay δ."""

    gain_key = "kp"
    load_unit = "{pv}"
    load_help = "How far a disturbance would shift PV with CO held."
    preset_ratio = 10
    preset_formulas = "Tc is 0.1, 1 and 10 times max(τ, 8·δ)"

    kp: float

    @property
    def highest_usable_gain(self) -> float:
        return 200 / abs(self.kp)

    def steady_output(self, pv: float, load: float) -> float:
        return (pv - load) / self.kp

    def steady_pv(self, output: float, load: float) -> float:
        return self.kp * output + load

    def describe_step(self, move: float, quantity: Quantity) -> str:
        wait = f"nothing for {quantity(self.theta, '{time}')}, then " if self.theta else ""
        return f"moves PV by {quantity(self.kp * move, '{pv}')}: {wait}{self._course(quantity)}"

    @abstractmethod
    def _course(self, quantity: Quantity) -> str:
        """How PV gets there, once it moves."""

    @property
    def aggressive_tc(self) -> float:
        return 0.1 * max(self.lag, 8 * self.delay)

    def imc(self, tc: float, terms: str) -> Gains:
        lag, delay = self.lag, self.delay
        if terms == "pi":
            return Gains(lag / (self.kp * (tc + delay)), lag)
        ti = lag + delay / 2
        return Gains(ti / (self.kp * (tc + delay / 2)), ti, lag * delay / (2 * lag + delay))

    def by_rule(self, rule: str, terms: str) -> Gains:
        return rules.for_lag(rule, terms, self.kp, self.lag, self.delay)
