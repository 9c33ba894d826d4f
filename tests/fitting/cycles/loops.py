"""Loops in automatic that cycle for a known reason, or not at all. Nothing here is from hxsim.

The process is up to three lags, a dead time and a gently curved gain. Time is counted in the
controller's samples until the log is written, and CO and PV are deviations.
"""

import math
from collections import deque
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.signal import lfilter, sawtooth

from tests.fitting.cycles import valves

PROCESSES = ("fast", "slow", "level")
PV0, CO0 = 50.0, 40.0
_TRIAL = 5000  # samples in a run that only finds the cycle's size and period


def between(random, low, high):
    return float(np.exp(random.uniform(np.log(low), np.log(high))))


@dataclass(frozen=True)
class Plant:
    gain: float  # per sample, for a level
    lags: tuple[float, ...]  # infinite for a level
    delay: int
    curve: float = 0.0  # the gain's change for each unit of the valve's travel

    @staticmethod
    def drawn(process, random):
        gain, curve = between(random, 0.3, 3), random.uniform(-0.02, 0.02)
        if process == "fast":
            lags = between(random, 1, 8), between(random, 0.3, 2)
            return Plant(gain, lags, int(random.integers(1, 6)), curve)
        if process == "slow":
            lag = between(random, 30, 120)
            lags = lag, lag * between(random, 0.03, 0.4), lag * between(random, 0.01, 0.05)
            return Plant(gain, lags, round(lag * between(random, 0.04, 0.4)), curve)
        return Plant(
            gain / 100, (math.inf, between(random, 1, 8)), int(random.integers(1, 8)), curve
        )

    def response(self, frequency):
        s = 1j * frequency
        poles = np.prod([s if lag == math.inf else lag * s + 1 for lag in self.lags], axis=0)
        return self.gain * np.exp(-(self.delay + 0.5) * s) / poles

    def pi(self, slowness):
        """Kc and Ti by SIMC, with Tc = slowness·δ."""
        first, *others = sorted(self.lags, reverse=True)
        horizon = (1 + slowness) * (self.delay + 0.5 + sum(others))
        if first == math.inf:
            return 1 / (self.gain * horizon), 4 * horizon
        return first / (self.gain * horizon), min(first, 4 * horizon)

    def ultimate(self, ti):
        """The Kc at which a PI loop is on the edge of stability, and its period there."""
        frequencies = np.geomspace(1e-3, 3, 3000)
        loop = self.response(frequencies) * (1 + 1 / (1j * frequencies * ti))
        at = np.argmax((loop.imag[:-1] < 0) & (loop.imag[1:] >= 0))
        return 1 / abs(loop[at]), 2 * np.pi / frequencies[at]


def pi(kc, ti, limit=40.0):
    integral = 0.0

    def output(error):
        nonlocal integral
        integral = min(max(integral + kc * error / ti, -limit), limit)
        return min(max(kc * error + integral, -limit), limit)

    return output


def thermostat(gap, on, off):
    co = on

    def output(error):
        nonlocal co
        if abs(error) > gap:
            co = on if error > 0 else off
        return co

    return output


class Run(NamedTuple):
    co: np.ndarray
    pv: np.ndarray  # as measured
    position: np.ndarray
    true_pv: np.ndarray


def run(plant, controller, valve, samples, *, sp=0.0, load=0.0, noise=0.0, resolution=0.0):
    """`controller` gives CO for an error, and `load` is in CO's units."""
    shares = [None if lag == math.inf else -math.expm1(-1 / lag) for lag in plant.lags]
    states, pipe, rows = [0.0] * len(shares), deque([0.0] * plant.delay), []
    inputs = (np.broadcast_to(signal, samples).tolist() for signal in (sp, load, noise))
    for target, upset, error in zip(*inputs, strict=True):
        pv = states[-1] + error
        pv = resolution * round(pv / resolution) if resolution else pv
        position = valve(co := controller(target - pv))
        rows.append((co, pv, position, states[-1]))
        pipe.append(position * (1 + plant.curve * position / 2))
        flow = plant.gain * (pipe.popleft() + upset)
        for k, share in enumerate(shares):
            flow = states[k] = states[k] + (flow if share is None else share * (flow - states[k]))
    return Run(*np.array(rows).T)


def wander(random, samples, memory):
    """Noise of unit variance that forgets in `memory` samples."""
    keep = math.exp(-1 / memory)
    white = random.normal(size=samples)
    return lfilter([math.sqrt(1 - keep**2)], [1, -keep], white, zi=[keep * random.normal()])[0]


def period_of(signal):
    """The mean time between upward passes through the middle half of a clean signal, or None."""
    low, high = np.percentile(signal, [2, 98])
    side = np.sign(signal - (low + high) / 2) * (abs(signal - (low + high) / 2) > (high - low) / 4)
    decided = np.flatnonzero(side)
    rises = decided[1:][np.diff(side[decided]) > 0]
    return float(np.diff(rises).mean()) if len(rises) > 3 else None


class Log(NamedTuple):
    time: np.ndarray
    co: np.ndarray
    pv: np.ndarray
    sp: np.ndarray | None
    period: float | None  # of the true cycle, in seconds


class Loop:
    """A random plant, which each method below makes cycle in its own way. None asks for another."""

    def __init__(self, process, random):
        self.process, self.random = process, random
        self.plant = Plant.drawn(process, random)
        self.kc, self.ti = self.plant.pi(between(random, 1, 5))
        if process == "level":  # few levels are given as long a Ti as the rule asks
            self.ti *= between(random, 0.3, 1)
        self.natural = self.plant.ultimate(self.ti)[1]

    def controller(self):
        return pi(self.kc, self.ti)

    def sticky(self, valve):
        trial = run(self.plant, self.controller(), valve(), _TRIAL, load=0.37)
        steady = slice(_TRIAL // 4, None)
        period = period_of(trial.position[steady]) if np.ptp(trial.position[-1000:]) > 0.1 else None
        return period and self.logged(self.controller(), valve(), period, trial, bias=0.37)

    def friction(self):
        band = between(self.random, 0.5, 5)
        return band, band * self.random.uniform(0.15, 1)

    def valve_by_kano(self):
        band, slip = self.friction()
        slip *= self.process != "level" or self.random.integers(2)  # backlash cycles only a level
        return self.sticky(lambda: valves.kano(band, slip))

    def valve_with_uneven_friction(self):
        friction = self.friction()
        return self.sticky(lambda: valves.uneven(*friction, self.random))

    def valve_with_an_air_lag(self):
        friction, samples = self.friction(), between(self.random, 0.5, 3)
        return self.sticky(lambda: valves.pneumatic(*friction, samples))

    def tuning_that_rings(self):
        """Stable, but every small upset rings on. A level may have too short a Ti instead."""
        self.kc = self.plant.ultimate(self.ti)[0] * self.random.uniform(0.88, 0.98)
        period = self.natural
        if self.process == "level" and self.random.integers(2):
            self.kc = self.plant.pi(between(self.random, 10, 30))[0]
            delta = self.plant.delay + 0.5 + self.plant.lags[1]
            self.ti = delta * self.random.uniform(1.2, 1.8)
            period = 2 * np.pi * math.sqrt(self.ti / (self.kc * self.plant.gain))
        load = 0.3 * wander(self.random, _TRIAL, period / 4)
        trial = run(self.plant, self.controller(), valves.ideal, _TRIAL, load=load)
        if np.ptp(trial.co) > 40:
            return None
        upsets = lambda samples: 0.3 * wander(self.random, samples, period / 4)  # noqa: E731
        return self.logged(self.controller(), valves.ideal, period, trial, load=upsets)

    def tuning_that_is_unstable(self):
        self.kc = self.plant.ultimate(self.ti)[0] * self.random.uniform(1.05, 1.5)
        trial = run(self.plant, pi(self.kc, self.ti, 10), valves.ideal, _TRIAL, load=3.0)
        period = period_of(trial.true_pv[_TRIAL // 4 :])
        return period and self.logged(pi(self.kc, self.ti, 10), valves.ideal, period, trial, bias=3)

    def outside(self, shape, enters="load"):
        """Its period strays by up to 5 %, and the healthy valve may have a trace of backlash."""
        period, stray = self.natural * between(self.random, 0.7, 8), self.random.uniform(0, 0.05)
        size = 2 * (abs(self.plant.response(2 * np.pi / period)) if enters == "sp" else 1)

        def wave(samples):
            pace = 1 + stray * wander(self.random, samples, 2 * period)
            return size * shape(2 * np.pi * np.cumsum(pace) / period)

        trial = run(self.plant, self.controller(), valves.ideal, _TRIAL, **{enters: wave(_TRIAL)})
        valve = valves.kano(np.ptp(trial.co) * self.random.choice([0, 0.03]), 0)
        return self.logged(self.controller(), valve, period, trial, **{enters: wave})

    def outside_sine(self):
        return self.outside(np.sin)

    def outside_square_or_sawtooth(self):
        square = self.random.integers(2)
        return self.outside(
            lambda phase: np.tanh(8 * np.sin(phase)) if square else sawtooth(phase, 0.8)
        )

    def outside_through_sp(self):
        return self.outside(np.sin, enters="sp")

    def on_off(self):
        on, off = self.random.uniform(5, 20), -self.random.uniform(5, 20)
        gap = abs(self.plant.response(2 * np.pi / self.natural)) * between(self.random, 3, 15)
        trial = run(self.plant, thermostat(gap, on, off), valves.ideal, _TRIAL)
        period = period_of(trial.co)
        return period and self.logged(thermostat(gap, on, off), valves.ideal, period, trial)

    def quiet(self, load):
        self.kc, self.ti = self.plant.pi(between(self.random, 1.5, 5))
        trial = run(self.plant, self.controller(), valves.ideal, _TRIAL, load=load(_TRIAL))
        log = self.logged(self.controller(), valves.ideal, 3 * self.natural, trial, load=load)
        return log._replace(period=None)

    def quiet_with_a_wandering_load(self):
        memory = self.natural * between(self.random, 0.1, 30)
        return self.quiet(lambda samples: wander(self.random, samples, memory))

    def quiet_with_load_steps(self):
        def steps(samples):
            sizes = np.zeros(samples)
            sizes[self.random.integers(samples, size=8)] = self.random.normal(size=8)
            return np.cumsum(sizes)

        return self.quiet(steps)

    def logged(self, controller, valve, period, trial, *, bias=0.0, load=np.zeros, sp=np.zeros):
        """6 to 40 periods, with noise, a wandering load and the logger's faults, all in proportion
        to the cycle of the trial run. One log in four has setpoint steps, and half have no SP.
        """
        random, before = self.random, round(5 * period)
        samples = before + round(period * between(random, 6, 40))
        size, travel = (
            2**0.5 * each[_TRIAL // 4 :].std() for each in (trial.true_pv, trial.position)
        )
        noise = size * between(random, 0.02, 0.2) * wander(random, samples, between(random, 0.1, 2))
        drift = travel * between(random, 0.02, 0.4) * wander(random, samples, 10 * period)
        setpoint = sp(samples)
        for share in (0.3, 0.7) * (random.random() < 0.25):
            step = size * random.uniform(2, 6) * random.choice([-1, 1])
            most = 10 * abs(self.plant.response(2 * np.pi / period))
            at = before + round((share + random.uniform(-0.1, 0.1)) * (samples - before))
            setpoint[at:] += np.clip(step, -most, most)
        whole = run(
            self.plant,
            controller,
            valve,
            samples,
            sp=setpoint,
            load=bias + load(samples) + drift,
            noise=noise,
            resolution=size * random.choice([0, 0, 0.15]),
        )
        rows = slice(before, None, max(round(period / between(random, 10, 150)), 1))
        seconds, action = random.choice([0.2, 1, 5]), random.choice([-1, 1])
        time = seconds * np.arange(samples)[rows]
        return Log(
            time - time[0],
            CO0 + action * whole.co[rows],
            PV0 + whole.pv[rows],
            PV0 + setpoint[rows] if random.integers(2) else None,
            seconds * period,
        )


# Each kind of record, and its true cause.
KINDS = {
    "valve_by_kano": "valve",
    "valve_with_uneven_friction": "valve",
    "valve_with_an_air_lag": "valve",
    "tuning_that_rings": "tuning",
    "tuning_that_is_unstable": "tuning",
    "outside_sine": "outside",
    "outside_square_or_sawtooth": "outside",
    "outside_through_sp": "outside",
    "on_off": "on-off",
    "quiet_with_a_wandering_load": None,
    "quiet_with_load_steps": None,
}


def record(kind, process, seed):
    random = np.random.default_rng([seed, list(KINDS).index(kind), PROCESSES.index(process)])
    while not (log := getattr(Loop(process, random), kind)()):
        pass
    return log
