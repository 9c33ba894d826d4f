"""The synthetic exports in quirks/. cases.json gives the model that each was made from."""

import json
import random
from pathlib import Path

import numpy as np
import pytest

from hxsim import InputError, fit_file
from tests.support.trends import read
from tests.trends.test_layouts import FILES

FOLDER = Path(__file__).parent / "quirks"
CASES = {case["file"]: case for case in json.loads((FOLDER / "cases.json").read_bytes())}
CASES["co_as_event_lines.txt"] = {"flags": [], "kp": 2, "tp_s": 30, "theta_s": 5}


def choices_of(flags):
    pairs = zip(flags[::2], flags[1::2], strict=True)
    return {
        flag[2:].replace("-", "_"): text if flag in ("--co", "--pv") else float(text)
        for flag, text in pairs
    }


@pytest.mark.slow
@pytest.mark.parametrize("name", CASES)
def test_the_true_model_is_found(name):
    case = CASES[name]
    fit = fit_file(FOLDER / name, **choices_of(case["flags"]))
    said = " ".join(fit.warnings)
    assert fit.usable or case.get("may_be_refused"), said
    truth = case["kp"], case["tp_s"]
    assert (fit.kp, fit.tp_s) == pytest.approx(truth, rel=case.get("tolerance", 0.03))
    assert fit.theta_s == pytest.approx(case["theta_s"], abs=case.get("theta_tolerance_s", 0.6))
    assert case.get("says", "") in said


PIECES = [
    *"\n\r\t ,;:=\"'[]{}()#-.0\0\x1b°",
    *("1e400", "nan", "12:00", "1/2/3", "99:99:99", "T#", "p. m.", "Time", "Name", "Delta_X\t0"),
]


def mutated(data, dice):
    for _ in range(dice.choice([1, 2, 8])):
        rows = data.splitlines(keepends=True) or [b""]
        row = dice.randrange(min(len(rows), dice.choice([3, 30, 1000])))
        place, piece = sum(map(len, rows[:row])), dice.choice(PIECES).encode()
        place += dice.randrange(len(rows[row]) + 1)
        data = dice.choice(
            [
                data[:place] + piece + data[place + dice.choice([0, 1, 4, 400]) :],
                data[:place] + dice.randbytes(4) + data[place + 4 :],
                data.replace(data[place : place + dice.choice([1, 2])] or b"0", piece),
                b"".join(rows[: row + 9]),
                b"".join(rows[row:] + rows[:row]),
                b"".join(dice.sample(rows, len(rows))),
            ]
        )
    return data


def assert_is_sound(data, choices):
    try:
        _, trend = read(data, **choices)
    except InputError as error:
        assert error.reason.isprintable()  # noqa: PT017
        assert error.reason[-1] in ".?"  # noqa: PT017
    else:
        assert np.isfinite(np.hstack([trend.time, trend.pv, trend.co_time, trend.co])).all()
        assert np.all(np.diff(trend.time) >= 0)
        assert np.all(np.diff(trend.co_time) >= 0)


@pytest.mark.slow
@pytest.mark.parametrize("name", CASES)
def test_a_mutated_quirk_gives_a_trend_or_the_readers_own_error(name):
    dice, data = random.Random(name), (FOLDER / name).read_bytes()
    for _ in range(15):
        assert_is_sound(mutated(data, dice), dice.choice([{}, choices_of(CASES[name]["flags"])]))


@pytest.mark.slow
def test_a_mutated_layout_gives_a_trend_or_the_readers_own_error():
    dice = random.Random(0)
    for file in [*FILES.values(), (FOLDER.parent / "legacy.xls").read_bytes()] * 3:
        assert_is_sound(mutated(file.encode() if isinstance(file, str) else file, dice), {})
