"""How well a valve's band is found: `python -m tests.fitting.valve_sweep [FIRST_SEED [SEEDS]]`.

Each seed gives one record for every test, valve and type of process. A test's steps are 5 in CO, or
call for that much; the band is 1 to 3, with the slack taken up at random.
"""

import sys
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np

from hxsim import fit_file
from tests.fitting.cycles.loops import wander
from tests.fitting.cycles.valves import kano
from tests.fitting.experiments import CO0, PV0, TYPES, as_csv, manual, pid, random_plant, simulate
from tests.fitting.imperfect import curved_gain, slow_tail, third_lag

STEP = 5.0
TESTS = ("in manual", "of the setpoint")
VALVES = (
    "backlash",
    "band and slip",
    "ideal",
    "ideal, on an imperfect plant",
    "ideal, with a wandering load",
)


def record(test, valve, process, seed):
    """The true plant and band, and the file."""
    random = np.random.default_rng(
        [seed, TESTS.index(test), VALVES.index(valve), TYPES.index(process)]
    )
    plant = random_plant(process, random)
    if "imperfect" in valve and process in ("first-order", "two-lags"):
        plant = random.choice([slow_tail, third_lag, curved_gain])(plant, random)
    band = 0.0 if "ideal" in valve else random.uniform(1, 3)
    slip = band * random.uniform(0.1, 0.6) * (valve == "band and slip")
    stem = kano(band, slip, start := random.uniform(-0.5, 0.5) * (band - slip))

    rows = int(random.integers(600, 1200))
    wait = plant.settling if test == "in manual" else max(plant.settling, 14 * plant.reduced[1])
    period = float(f"{4.5 * wait * random.uniform(1, 1.5) / rows:.2g}")
    plant = replace(plant, theta=round(10 * plant.theta / period) * period / 10)
    stairs = np.array([0, 1, 2, 1, 0])[
        np.searchsorted([0.1, 0.32, 0.55, 0.78], np.arange(rows) / rows)
    ]
    stairs *= random.choice([-1, 1])
    size = STEP * plant.gain * (3 * plant.reduced[1] if process == "integrating" else 1)
    sp = PV0 + size * stairs
    output = manual(CO0 + STEP * stairs)
    if test == "of the setpoint":
        output = pid(sp, period, *plant.pi(random.uniform(1, 3)))
    sent = []

    def through_the_valve(row, pv):
        sent.append(output(row, pv))
        return CO0 + stem(sent[-1] - CO0) - start

    noise = abs(size) * random.uniform(0.005, 0.03) * random.normal(size=rows)
    load = STEP * random.uniform(0.02, 0.15) * wander(random, rows, rows / 5) * ("load" in valve)
    time, _, pv = simulate(plant, period, rows, through_the_valve, load=load, disturbance=noise)
    has_sp = test == "of the setpoint" and random.integers(2)
    return plant, band, as_csv(time, sent, pv, sp if has_sp else None)


class Outcome(NamedTuple):
    usable: bool
    has_band: bool
    right: bool  # usable, with the gain within 10 % and the band within 20 %
    holds_band: bool  # in its range


def outcome(plant, band, file):
    fit = fit_file(file, process="auto")
    gain = (fit.rate_per_s if plant.process == "integrating" else fit.kp) or 0
    found = fit.valve_band or 0
    low, high = fit.ranges.get("valve_band", (0, 0))
    is_right = abs(gain / plant.gain - 1) < 0.1 and abs(found - band) <= 0.2 * band
    return Outcome(fit.usable, bool(found), fit.usable and is_right, low <= band <= high)


def sweep(seeds):
    """A test in manual shows only the band less the slip, so it has no valves that slip."""
    kinds = [kind for kind in product(TESTS, VALVES) if kind != ("in manual", "band and slip")]
    return {
        kind: [outcome(*record(*kind, *case)) for case in product(TYPES, seeds)] for kind in kinds
    }


def main(first=5000, count=10):
    print("| Test | Valve | Records | Usable | With a band | Right | Band in its range |")
    print("|---|---|---|---|---|---|---|")
    for (test, valve), outcomes in sweep(range(first, first + count)).items():
        counts = [str(sum(column)) for column in zip(*outcomes, strict=True)]
        counts[2:] = ["–", "–"] if "ideal" in valve else counts[2:]
        print(f"| {test} | {valve} | {len(outcomes)} | {' | '.join(counts)} |")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
