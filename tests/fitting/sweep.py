"""How often the fit is right: `python -m tests.fitting.sweep [FIRST_SEED [SEEDS]]`.

Each seed gives one record for every kind of experiment, type of process and colour of noise, and
one for every flaw, sound test and number of lags.
"""

import re
import sys
from itertools import product
from typing import NamedTuple

from hxsim import InputError, fit_file
from tests.fitting.experiments import KINDS, SOUND, TYPES, Plant, record
from tests.fitting.imperfect import BASES, FLAWS, TESTS, imperfect_record

_UPSET = "load upset|drifts by|start is not steady"
_RESTLESS = "does not start at rest"


class Outcome(NamedTuple):
    kind: str
    usable: bool = False
    wrong: bool = False  # usable, and yet over 25 % off at ω = 0.5/δ
    right_type: bool = False
    false_alarm: bool = False  # a sound test is told of an upset, a drift or an unsteady start
    holds_gain: bool | None = None  # whether Kp's range holds the truth, if a usable fit has one


def plant_of(fit):
    lags = {"tp": fit.tp_s or 0, "tp2": fit.tp2_s or 0, "zeta": fit.zeta or 0}
    return Plant(fit.process, fit.kp or fit.rate_per_s or 0, fit.theta_s, **lags)


def error(fit, plant):
    frequency = 0.5 / plant.reduced[1]
    return abs(plant_of(fit).response(frequency) / plant.response(frequency) - 1)


def outcome(kind, test, plant, file):
    try:
        fit = fit_file(file, process="auto")
    except InputError:  # it asks for something, such as the earlier CO
        return Outcome(kind)
    untrue = _UPSET if test == "start_just_after_a_step" else f"{_UPSET}|{_RESTLESS}"
    false_alarm = test in (*SOUND, *TESTS) and bool(re.search(untrue, " ".join(fit.warnings)))
    if not fit.usable:
        return Outcome(kind, false_alarm=false_alarm)
    holds_gain = None
    if "kp" in fit.ranges and plant.process != "integrating":
        low, high = fit.ranges["kp"]
        holds_gain = (low is None or low <= plant.gain) and (high is None or plant.gain <= high)
    wrong, right_type = bool(error(fit, plant) > 0.25), fit.process == plant.process
    return Outcome(kind, True, wrong, right_type, false_alarm, holds_gain)


def sweep(seeds):
    cases = product(KINDS, TYPES, (0, 1), seeds)
    return [outcome(case[0], case[0], *record(*case)) for case in cases]


def imperfect_sweep(seeds, bases=BASES):
    cases = product(FLAWS, TESTS, bases, seeds)
    return [outcome(*case[:2], *imperfect_record(*case)) for case in cases]


class Shares(NamedTuple):
    wrong: float  # of all records
    usable: float  # of the sound tests
    false_alarms: float  # of the sound tests
    gain_held: float  # of the usable fits with a Kp


def shares(outcomes):
    sound = [each for each in outcomes if each.kind in (*SOUND, *FLAWS)]
    ranges = [each.holds_gain for each in outcomes if each.holds_gain is not None]
    return Shares(
        sum(each.wrong for each in outcomes) / len(outcomes),
        sum(each.usable for each in sound) / len(sound),
        sum(each.false_alarm for each in sound) / len(sound),
        sum(ranges) / len(ranges),
    )


def table_row(name, outcomes):
    ranges = [each.holds_gain for each in outcomes if each.holds_gain is not None]
    counts = (sum(getattr(each, key) for each in outcomes) for key in Outcome._fields[1:5])
    held = f"{sum(ranges)} of {len(ranges)}" if ranges else "–"
    return f"| {name} | {len(outcomes)} | {' | '.join(map(str, counts))} | {held} |"


def report(outcomes):
    print("| | Records | Usable | And wrong | Of the true type | False alarms | Kp in its range |")
    print("|---|---|---|---|---|---|---|")
    for kind in dict.fromkeys(each.kind for each in outcomes):
        print(table_row(kind.replace("_", " "), [each for each in outcomes if each.kind == kind]))
    print(table_row("all", outcomes), end="\n\n")
    print(*(f"{name} {share:.2%}" for name, share in shares(outcomes)._asdict().items()), sep=", ")


def main(first=3000, count=5):
    for each in (sweep, imperfect_sweep):
        report(each(range(first, first + count)))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
