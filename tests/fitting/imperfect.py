"""Sound tests of plants that are none of the four types, and through imperfect sensors."""

from dataclasses import replace

import numpy as np
from scipy.ndimage import gaussian_filter1d

from tests.fitting.experiments import (
    CO0,
    PV0,
    Experiment,
    as_csv,
    log_uniform,
    manual,
    random_plant,
)

BASES = ("first-order", "two-lags")
TESTS = ("step", "stairs", "setpoint_test", "start_just_after_a_step")


class ImperfectExperiment(Experiment):
    def noise(self, response):
        """White, and 0.1 to 2 % of the response: the less there is, the more a flaw stands out."""
        size = abs(response) * log_uniform(self.random, 0.001, 0.02)
        return size * self.random.normal(size=self.rows)

    def stairs(self):
        moves = self.after(self.first) + self.after(0.45) - 2 * self.after(0.75)
        return self.run(manual(CO0 + 5 * moves), self.size)


def slow_tail(plant, random):
    tail_time = plant.tp * random.uniform(4, 12)
    return replace(plant, tail=random.uniform(0.1, 0.25), tail_time=tail_time)


def third_lag(plant, random):
    """With little dead time, so that the lags make up most of δ."""
    tp2 = plant.tp2 or plant.tp * random.uniform(0.1, 0.3)
    return replace(plant, tp2=tp2, tp3=tp2 * random.uniform(0.3, 1), theta=plant.theta / 3)


def curved_gain(plant, random):
    """10 to 25 % off at either end of a move of 10."""
    share = random.uniform(0.1, 0.25) * random.choice([-1, 1])
    return replace(plant, curve=share / (10 * (1 - share)))


def coarse_sensor(pv, experiment):
    """10 to 40 levels over the response."""
    step = experiment.size / experiment.random.uniform(10, 40)
    return step * np.round(pv / step)


def clipped_sensor(pv, experiment):
    """Its range ends at 70 to 95 % of the response."""
    shares = (pv - PV0) / experiment.size
    return PV0 + experiment.size * np.minimum(shares, experiment.random.uniform(0.7, 0.95))


def wobble(pv, experiment):
    """Smooth, with peaks of 1 to 3 % of the response."""
    random = experiment.random
    smooth = gaussian_filter1d(random.normal(size=len(pv)), len(pv) / random.uniform(15, 40))
    return pv + experiment.size * random.uniform(0.01, 0.03) * smooth / np.abs(smooth).max()


def slow_scan(pv, experiment):
    """PV is read once in 0.15 to 0.5 of Tp."""
    seconds = experiment.plant.tp * experiment.random.uniform(0.15, 0.5)
    rows = max(round(seconds / experiment.period), 2)
    return pv[np.arange(len(pv)) // rows * rows]


def deadband(pv, experiment):
    """PV is held until it has moved by 3 to 8 % of the response."""
    band, held = abs(experiment.size) * experiment.random.uniform(0.03, 0.08), [pv[0]]
    for reading in pv[1:]:
        held.append(reading if abs(reading - held[-1]) > band else held[-1])
    return np.array(held)


PLANTS = {each.__name__: each for each in (slow_tail, third_lag, curved_gain)}
SENSORS = {e.__name__: e for e in (coarse_sensor, clipped_sensor, wobble, slow_scan, deadband)}
FLAWS = (*PLANTS, *SENSORS)


def imperfect_record(flaw, test, process, seed):
    """The true plant, as it is in the middle of CO's range, and the file that a test gives."""
    random = np.random.default_rng(
        [seed, FLAWS.index(flaw), TESTS.index(test), BASES.index(process)]
    )
    plant = random_plant(process, random)
    plant = PLANTS[flaw](plant, random) if flaw in PLANTS else plant
    experiment = ImperfectExperiment(plant, False, random)
    time, co, pv, *sp = getattr(experiment, test)()
    pv = SENSORS[flaw](pv, experiment) if flaw in SENSORS else pv
    middle = (co[-20:].mean() - CO0) / 2 if sp else 5
    truth = replace(experiment.plant, gain=plant.gain * (1 + 2 * plant.curve * middle))
    return truth, as_csv(time, co, pv, *sp)
