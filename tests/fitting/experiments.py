"""Experiments on known processes, from a simulator that shares nothing with hxsim.

scipy samples the transfer function, ten times as fast as the log, and the delay is a queue.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.signal import cont2discrete, lfilter, tf2ss

TYPES = ("first-order", "two-lags", "oscillating", "integrating")
SUBSTEPS = 10
PV0, CO0 = 50.0, 40.0


@dataclass(frozen=True)
class Plant:
    """`gain` is Kp, or an integrating process's rate. The numerator is gain·(1 + lead·s).

    A share `tail` of the gain comes by the lag `tail_time` in the place of Tp. The plant feels
    u + curve·u² of a move u in CO, from −10 to 15.
    """

    process: str
    gain: float
    theta: float
    tp: float = 0.0
    tp2: float = 0.0
    zeta: float = 0.0
    lead: float = 0.0
    tp3: float = 0.0
    tail: float = 0.0
    tail_time: float = 0.0
    curve: float = 0.0

    @property
    def polynomials(self):
        if self.process == "oscillating":
            denominator = [self.tp**2, 2 * self.zeta * self.tp, 1]
        else:
            first = [1, 0] if self.process == "integrating" else [self.tp, 1]
            denominator = np.polymul(first, [self.tp2, 1])
        numerator = [self.gain * self.lead, self.gain]
        if self.tail:
            both_paths = [(1 - self.tail) * self.tail_time + self.tail * self.tp, 1]
            numerator = np.polymul(numerator, both_paths)
            denominator = np.polymul(denominator, [self.tail_time, 1])
        denominator = np.polymul(denominator, [self.tp3, 1])
        return np.trim_zeros(numerator, "f"), np.trim_zeros(denominator, "f")

    def response(self, frequency):
        s = 1j * frequency
        numerator, denominator = self.polynomials
        return np.polyval(numerator, s) / np.polyval(denominator, s) * np.exp(-self.theta * s)

    @property
    def reduced(self):
        """τ and δ, by Skogestad's half rule and its extension in docs/model.md."""
        if self.process == "oscillating":
            return 1.5 * self.zeta * self.tp, self.theta + self.tp / (2 * self.zeta)
        if self.process == "integrating":
            return None, self.theta + self.tp2
        return self.tp + self.tp2 / 2, self.theta + self.tp2 / 2 + self.tp3

    @property
    def settling(self):
        """About how long a test should wait after a move."""
        if self.process == "integrating":
            return 8 * self.reduced[1]
        lags = self.tp / self.zeta if self.process == "oscillating" else self.tp + self.tp2
        return self.theta + 4 * (lags + self.tp3)

    def pi(self, slowness):
        """Kc and Ti by SIMC, with Tc = slowness·δ."""
        tau, delta = self.reduced
        horizon = (1 + slowness) * delta
        if tau is None:
            return 1 / (self.gain * horizon), 4 * horizon
        return tau / (self.gain * horizon), min(tau, 4 * horizon)


def simulate(plant, period, rows, output, *, load=0.0, disturbance=0.0, resolution=0.0):
    """Time, CO and PV from rest. `output(row, pv)` gives CO; `load` is in CO's units."""
    step = period / SUBSTEPS
    a, b, c, _, _ = cont2discrete(tf2ss(*plant.polynomials), step)
    whole_row = np.linalg.matrix_power(a, SUBSTEPS)
    pushes = np.hstack([np.linalg.matrix_power(a, k) @ b for k in reversed(range(SUBSTEPS))])
    delay = round(plant.theta / step)
    queue = np.zeros(rows * SUBSTEPS + delay)
    load, disturbance = np.broadcast_to(load, rows), np.broadcast_to(disturbance, rows)
    state, co, pv = np.zeros(len(a)), np.zeros(rows), np.zeros(rows)
    for row in range(rows):
        pv[row] = PV0 + c[0] @ state + disturbance[row]
        if resolution:
            pv[row] = resolution * round(pv[row] / resolution)
        co[row] = output(row, pv[row])
        now = row * SUBSTEPS
        move = co[row] - CO0
        felt = move * (1 + plant.curve * min(max(move, -10), 15))
        queue[now + delay : now + delay + SUBSTEPS] = felt
        state = whole_row @ state + pushes @ (queue[now : now + SUBSTEPS] + load[row])
    return period * np.arange(rows), co, pv


def manual(co):
    return lambda row, pv: co[row]


def pid(sp, period, kc, ti=np.inf, td=0.0, *, limits=(-np.inf, np.inf), weight=1.0):
    """Ideal form, with the derivative on PV through a filter of Td/10, and no windup."""
    integral, derivative, last = CO0, 0.0, None

    def output(row, pv):
        nonlocal integral, derivative, last
        change, last = (0.0 if last is None else pv - last), pv
        derivative = (td / 10 * derivative - kc * td * change) / (td / 10 + period)
        more = kc * period * (sp[row] - pv) / ti
        co = kc * (weight * (sp[row] - PV0) - (pv - PV0)) + integral + more + derivative
        integral += more * (limits[0] <= co <= limits[1])
        return min(max(co, limits[0]), limits[1])

    return output


def thermostat(sp, band, on, off):
    co = on

    def output(row, pv):
        nonlocal co
        if abs(sp[row] - pv) > band:
            co = on if pv < sp[row] else off
        return co

    return output


def as_csv(time, co, pv, sp=None):
    columns = {"Time (s)": time, "CO (%)": co, "PV (°C)": pv, "SP (°C)": sp}
    columns = {name: values for name, values in columns.items() if values is not None}
    rows = (
        ",".join(f"{value:.9g}" for value in row) for row in zip(*columns.values(), strict=True)
    )
    return "\n".join([",".join(columns), *rows]).encode()


def log_uniform(random, low, high):
    return float(np.exp(random.uniform(np.log(low), np.log(high))))


def random_plant(process, random):
    gain = log_uniform(random, 0.2, 5) * random.choice([-1, 1])
    tp = log_uniform(random, 10, 1000)
    theta = tp * log_uniform(random, 0.05, 1)
    if process == "two-lags":
        return Plant(process, gain, theta, tp, tp2=tp * random.uniform(0.15, 1))
    if process == "oscillating":
        return Plant(process, gain, theta, tp, zeta=random.uniform(0.15, 0.7))
    if process == "integrating":
        return Plant(process, gain / tp, theta, tp2=theta * random.choice([0, 0.5, 2]))
    return Plant(process, gain, theta, tp)


class Experiment:
    """A plant and a random log, on which each kind of test below can be run."""

    def __init__(self, plant, coloured, random):
        self.random, self.coloured, process = random, coloured, plant.process
        duration = plant.settling * random.uniform(2.2, 3.2)
        self.rows = int(np.clip(4 * duration / plant.reduced[1], random.integers(300, 900), 1500))
        self.period = float(f"{duration / self.rows:.2g}")
        step = self.period / SUBSTEPS
        self.plant = replace(plant, theta=round(plant.theta / step) * step)
        self.share = np.arange(self.rows) / self.rows
        self.first = random.uniform(0.08, 0.2)
        # What a move of 10 in CO does to PV, by the time that it should have settled.
        self.size = 10 * plant.gain * (plant.settling if process == "integrating" else 1)
        self.sign = np.sign(plant.gain)

    def after(self, share):
        return 1.0 * (self.share >= share)

    def noise(self, response):
        """0.5 to 3 % of the response. Coloured noise has a memory of 3 to 20 rows."""
        white = self.random.normal(size=self.rows + 200)
        memory = np.exp(-1 / self.random.uniform(3, 20)) * self.coloured
        unit = lfilter([(1 - memory**2) ** 0.5], [1, -memory], white)[200:]
        return abs(response) * self.random.uniform(0.005, 0.03) * unit

    def run(self, output, response, disturbance=0.0, **more):
        disturbance = disturbance + self.noise(response)
        return simulate(self.plant, self.period, self.rows, output, disturbance=disturbance, **more)

    def bump(self):
        """A step. It is taken back on an integrating process, which would run away."""
        back = self.after(self.first + 0.4) * (self.plant.process == "integrating")
        return manual(CO0 + 10 * (self.after(self.first) - back))

    def controller(self, sp, **more):
        return pid(sp, self.period, *self.plant.pi(self.random.uniform(1, 3)), **more)

    def either_way(self, low, high):
        return self.random.uniform(low, high) * self.random.choice([-1, 1])

    def step(self):
        return self.run(self.bump(), self.size)

    def doublet(self):
        moves = self.after(self.first) - 2 * self.after(self.first + 0.25)
        return self.run(manual(CO0 + 10 * (moves + self.after(self.first + 0.5))), self.size)

    def setpoint_test(self):
        sp = PV0 + self.size * self.after(self.first)
        return *self.run(self.controller(sp), self.size), sp

    def setpoint_test_without_sp(self):
        return self.setpoint_test()[:3]

    def start_just_after_a_step(self):
        late = int(self.random.uniform(0, 2) * self.plant.reduced[1] / self.period)
        time, co, pv = self.run(manual(CO0 + 10 * (1 - self.after(0.55))), self.size)
        return time[late:], co[late:], pv[late:]

    def warm_up_under_p(self):
        kc = self.plant.pi(self.random.uniform(2, 8))[0]
        if self.plant.process == "oscillating":
            kc = self.plant.zeta / 2 / self.plant.gain
        sp = np.full(self.rows, PV0 + self.size)
        response = self.size * (1 if self.plant.tp == 0 else 1 - 1 / (1 + kc * self.plant.gain))
        resolution = abs(response) / 30 * self.random.integers(2)
        return self.run(pid(sp, self.period, kc), response, resolution=resolution)

    def saturated_warm_up_under_pi(self):
        sp = np.full(self.rows, PV0 + self.size * self.random.uniform(0.3, 0.8))
        output = self.controller(sp, limits=(CO0 - 10 * (self.plant.tp == 0), CO0 + 10))
        return self.run(output, self.size / 3, resolution=abs(self.size) / 100)

    def on_off_control(self):
        sp = np.full(self.rows, PV0 + self.size * self.random.uniform(0.3, 0.6))
        on, off = CO0 + 10, CO0 - 5 * (self.plant.tp == 0)
        output = thermostat(sp, abs(self.size) * 0.03, *((on, off) if self.sign > 0 else (off, on)))
        time, co, pv = self.run(output, self.size / 3, resolution=abs(self.size) / 100)
        late = int(self.rows * 0.3 * self.random.integers(2))
        return time[late:], co[late:], pv[late:]

    def load_only_in_automatic(self):
        sp = np.full(self.rows, PV0)
        load = 10 * self.after(self.first)
        if self.random.integers(2):
            load = np.cumsum(self.random.normal(size=self.rows)) * 15 / self.rows**0.5
        logged = self.run(self.controller(sp), self.size / 5, load=load)
        return (*logged, sp) if self.random.integers(2) else logged

    def drift(self):
        return self.run(self.bump(), self.size, self.either_way(0.2, 1) * self.size * self.share)

    def late_upset(self):
        load = self.either_way(3, 10) * self.after(self.random.uniform(0.6, 0.85))
        if self.random.integers(2):
            return self.run(self.bump(), self.size, load=load)
        sp = PV0 + self.size * self.after(self.first)
        return *self.run(self.controller(sp), self.size, load=load), sp


SOUND = ("step", "doublet", "setpoint_test", "setpoint_test_without_sp", "start_just_after_a_step")
TREACHEROUS = (
    "warm_up_under_p",
    "saturated_warm_up_under_pi",
    "on_off_control",
    "load_only_in_automatic",
    "drift",
    "late_upset",
)
KINDS = (*SOUND, *TREACHEROUS)


def record(kind, process, coloured, seed):
    """The true plant, and the file that a test of it gives."""
    random = np.random.default_rng([seed, KINDS.index(kind), TYPES.index(process), coloured])
    experiment = Experiment(random_plant(process, random), coloured, random)
    return experiment.plant, as_csv(*getattr(experiment, kind)())
