"""Whether "robust" is earned: noisy flow loops, logged once a second, from record to proposal.

    python -m tests.fitting.output.sweep [FIRST_SEED] [COUNT]

scipy simulates each record, and numpy finds Ms on the true plant scanned once a second.
"""

import sys

import numpy as np
from scipy.signal import cont2discrete, lfilter

from hxsim import Scenario, fit_file, simulate

SUBSTEPS = 20  # the dead time is a whole number of these


def flow_loop(seed):
    """A flow's lag is about the log's period. Half of them have a valve's lag as well."""
    random = np.random.default_rng(seed)
    gain, lag = random.uniform(0.5, 3), np.exp(random.uniform(np.log(0.7), np.log(6)))
    lags = np.polymul([lag, 1], [random.uniform(0.2, 1) * random.integers(2), 1])
    delay = int(random.integers(0, 1.5 * SUBSTEPS))
    numerator, denominator, _ = cont2discrete(([gain], np.trim_zeros(lags, "f")), 1 / SUBSTEPS)
    plant = np.concatenate([np.zeros(delay), numerator.ravel()]), denominator

    moves = np.repeat([0, 5, 0][: random.integers(2, 4)], random.integers(30, 60))
    pv = (
        50
        + scanned(plant, moves)
        + random.normal(0, 5 * gain * random.uniform(0.02, 0.1), len(moves))
    )
    step = random.choice([0.001, 0.1, 0.25])
    rows = (
        f"{t},{40 + co},{step * round(y / step):.3f}"
        for t, (co, y) in enumerate(zip(moves, pv, strict=True))
    )
    return plant, "\n".join(["Time (s),CO (%),PV", *rows]).encode()


def scanned(plant, moves):
    return lfilter(*plant, np.repeat(moves, SUBSTEPS))[::SUBSTEPS]


def true_ms(plant, kc, ti):
    """From the plant's pulse response. Infinite if 1 + L winds round 0."""
    omega = np.geomspace(1e-5, np.pi, 3000)
    pulse = scanned(plant, np.eye(1, 150)[0])
    process = np.exp(-1j * np.outer(omega, np.arange(len(pulse)))) @ pulse
    distance = 1 + kc * (1 + (1 / ti if ti else 0) / (1 - np.exp(-1j * omega))) * process
    is_stable = abs(np.unwrap(np.angle(distance))[-1]) < 1
    return 1 / np.abs(distance).min() if is_stable else np.inf


def robust_proposals(seed):
    """The true Ms of each; None if the fit is not usable."""
    plant, record = flow_loop(seed)
    fit = fit_file(record, process="auto")
    if not fit.usable:
        return None
    runs = simulate(Scenario.from_query(fit.query)).summary()["runs"]
    return [true_ms(plant, run["kc"], run["ti_s"]) for run in runs if run["verdict"] == "robust"]


def main(first=1000, count=200):
    usable = [
        each for seed in range(first, first + count) if (each := robust_proposals(seed)) is not None
    ]
    peaks = np.concatenate(usable)
    print(f"{count} records, {len(usable)} usable, {sum(not each for each in usable)} without one")
    print(f"{len(peaks)} called robust, {np.sum(peaks > 2.5)} with a true Ms over 2.5")
    print(f"true Ms of the faster: median {np.median([max(each) for each in usable if each]):.2f}")
    print(f"largest true Ms {peaks.max():.2f}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
