"""Loops whose cause is known, as `loops.run` simulated them."""

import math
import re

import numpy as np
import pytest

from hxsim import fit_file
from hxsim.cli import main
from hxsim.control.valve import Valve
from hxsim.fitting.cycles.diagnosis import diagnose
from hxsim.fitting.cycles.friction import Friction, positions
from hxsim.trends.trend import Trend
from tests.fitting.cycles import valves
from tests.fitting.cycles.loops import (
    CO0,
    KINDS,
    PROCESSES,
    PV0,
    Plant,
    pi,
    record,
    run,
    thermostat,
)
from tests.fitting.cycles.sweep import answer, grade
from tests.fitting.experiments import as_csv
from tests.fitting.imperfect import imperfect_record

# Kp 3, with a lag and a dead time of 10 s, sampled every 0.1 s and logged every second.
FLOW, SAMPLES, EVERY = Plant(3, (100,), 100), 18_000, 10
COUNT = np.arange(SAMPLES)
STEP = 5.0 * (COUNT >= 5000)
NOISE = 0.1 * np.random.default_rng(0).normal(size=SAMPLES)
WAVE = np.sin(2 * np.pi * COUNT / 600)


def logged(controller, valve=valves.ideal, plant=FLOW, *, sp=0.0, every=EVERY, dt=0.1, **more):
    whole, rows = run(plant, controller, valve, SAMPLES, sp=sp, **more), slice(None, None, every)
    setpoint = PV0 + np.broadcast_to(sp, SAMPLES)
    return dt * COUNT[rows], CO0 + whole.co[rows], PV0 + whole.pv[rows], setpoint[rows]


def diagnosis_of(time, co, pv, sp=None):
    return diagnose(Trend(time, co, time, pv, [], None if sp is None else time, sp))


def sticky(**more):
    return logged(pi(0.2, 100), valves.kano(5, 2), load=0.7, **more)


@pytest.mark.parametrize("columns", [4, 3], ids=["with SP", "without"])
def test_a_sticking_valve_is_named_with_its_cycle(columns):
    """The period and size are those that a simulation by matrix exponentials gave for this loop."""
    fit = fit_file(as_csv(*sticky()[:columns]), process="auto")
    assert fit.summary()["cycle"] == {
        "period_s": pytest.approx(142, rel=0.01),
        "pv_peak_to_peak": pytest.approx(8.6, rel=0.01),
        "cause": "valve",
    }
    low, high = fit.ranges["valve_band"]
    assert low < 5 < high
    assert fit.valve_band == pytest.approx(5, rel=0.2)
    assert fit.warnings[0].startswith("The loop cycles because the valve sticks. PV swings by 8.5")
    assert "two steps up and two down" in fit.warnings[0]


def test_backlash_on_a_level():
    """As above: 1/s under Kc 0.4 and Ti 2, with a band of 3, cycles every 18.4 s by 8.05."""
    level = Plant(0.01, (math.inf,), 0)
    found = diagnosis_of(*logged(pi(0.4, 200), valves.kano(3, 0), level, sp=5.0, dt=0.01))
    assert found.cause == "valve"
    assert (found.cycle.period, found.cycle.pv_size) == pytest.approx((18.4, 8.05), rel=0.01)


def test_each_cycle_is_marked():
    starts = diagnosis_of(*sticky(every=1)).cycle.starts
    assert len(starts) >= 1800 // 142
    assert np.diff(starts)[1:-1] == pytest.approx(142.4, abs=1)


@pytest.mark.parametrize(
    ("share_of_ultimate", "upsets", "cause"),
    [
        (0.95, {"sp": STEP, "noise": NOISE}, "tuning"),
        (1.0, {"load": 1.0, "noise": NOISE}, "not-valve"),
        (0.4, {"load": WAVE, "noise": NOISE}, "not-valve"),
        (0.4, {"load": WAVE, "sp": 2 * STEP, "noise": NOISE}, "outside"),
        (0.4, {"sp": 3 * WAVE, "noise": NOISE}, "outside"),
    ],
)
def test_a_healthy_valve_is_cleared(share_of_ultimate, upsets, cause):
    controller = pi(share_of_ultimate * FLOW.ultimate(100)[0], 100)
    found = diagnosis_of(*logged(controller, **upsets))
    assert (found.cause, found.band) == (cause, None)


def test_on_off_control_still_gives_its_model():
    fit = fit_file(as_csv(*logged(thermostat(1, 5, -5), noise=NOISE)[:3]), process="auto")
    assert (fit.cycle["cause"], fit.usable, fit.valve_band) == ("on-off", True, None)
    assert fit.kp == pytest.approx(3, rel=0.05)


def test_a_coarse_sensor_or_log_gets_no_valve_blamed():
    hunting = diagnosis_of(*logged(pi(0.15, 100), sp=0.4, resolution=1))
    assert (hunting.cause, hunting.detail) == ("unknown", "coarse-sensor")
    sparse = diagnosis_of(*sticky(every=240))
    assert (sparse.cause, sparse.detail) == ("unknown", "coarse-log")


def test_a_repeated_test_is_no_cycle():
    square = 5.0 * (COUNT // 1500 % 2)
    time, co, pv, sp = logged(pi(0.15, 100), sp=square, noise=NOISE)
    assert diagnosis_of(time, co, pv, sp) is None
    assert diagnosis_of(time, co, pv) is None
    for wave in (square, 5 * WAVE):
        steps = iter(wave)
        by_hand = logged(lambda error, steps=steps: next(steps), noise=NOISE)
        fit = fit_file(as_csv(*by_hand[:3]), process="auto")
        assert fit.cycle is None


def test_a_slow_scan_is_no_cycle():
    _, file = imperfect_record("slow_scan", "setpoint_test", "two-lags", seed=3000)
    assert fit_file(file, process="auto").cycle is None


def test_a_cycle_in_part_of_a_long_record_is_found():
    fast = Plant(1, (3,), 2)
    wave = 2 * np.sin(2 * np.pi * COUNT / 40) * (COUNT > 0.75 * SAMPLES)
    cycle = diagnosis_of(*logged(pi(0.4, 3), plant=fast, load=wave, noise=NOISE, every=1)).cycle
    assert cycle.period == pytest.approx(4, rel=0.01)
    assert cycle.starts[0] > 0.7 * 1800


def test_a_long_spell_in_manual_is_passed_over():
    time, co, pv, sp = sticky(every=1)
    time, sp = 0.1 * np.arange(8 * SAMPLES), np.full(8 * SAMPLES, PV0)
    co, pv = (np.pad(each, (0, 7 * SAMPLES), mode="edge") for each in (co, pv))
    found = diagnosis_of(time, co, pv, sp)
    assert found.cause == "valve"
    assert found.cycle.period == pytest.approx(142, rel=0.02)


def test_the_terminal_leads_with_the_diagnosis_and_gives_no_model(tmp_path, capsys):
    (file := tmp_path / "loop.csv").write_bytes(as_csv(*sticky(noise=NOISE / 10)))
    assert main(["fit", str(file)]) == 0
    text = capsys.readouterr().out
    assert text.startswith("The loop cycles because the valve sticks.")
    assert re.search(r"swings by [\d.]+ °C .* reverse by about [\d.]+ %", text)
    assert not re.search("Kp|RMSE", text)


def test_many_valves_at_once_move_as_the_simulated_one_does():
    co = np.cumsum(np.random.default_rng(1).normal(size=500))
    frictions = [Friction(4, 0), Friction(4, 1.5), Friction(3, 3)]
    for (band, slip, *_), found in zip(frictions, positions(co, frictions), strict=True):
        assert found == pytest.approx(Valve(band, slip, co[0]).positions(co))


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_no_cause_is_wrong_on_one_seed_of_the_sweep(kind):
    grades = [grade(answer(record(kind, process, seed=1)), KINDS[kind]) for process in PROCESSES]
    assert "wrong" not in grades
    assert "right" in grades
