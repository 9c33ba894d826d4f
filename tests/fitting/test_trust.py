"""Records that tempt a fit to be wrong. The truth is what each was simulated from."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

from hxsim import InputError, Scenario, fit_file
from tests.fitting.experiments import (
    CO0,
    PV0,
    Plant,
    as_csv,
    manual,
    pid,
    record,
    simulate,
    thermostat,
)
from tests.fitting.sweep import error

QUIRKS = Path(__file__).parent / "quirks"
ROW = np.arange(600)
STEP = CO0 + 10.0 * (ROW >= 60)
THERE_AND_BACK = STEP - 10.0 * (ROW >= 330)
LAG = Plant("first-order", 2, theta=8, tp=40)
PLANTS = [
    LAG,
    Plant("two-lags", -0.5, theta=6, tp=45, tp2=18),
    Plant("oscillating", 3, theta=5, tp=12, zeta=0.25),
    Plant("integrating", 0.01, theta=7, tp2=15),
    Plant("integrating", -0.01, theta=12),
]


def run(plant, output, noise=0.03, rows=600, disturbance=0.0, **more):
    disturbance = disturbance + noise * np.random.default_rng(3).normal(size=rows)
    return simulate(plant, 1.0, rows, output, disturbance=disturbance, **more)


def fit(*columns, **options):
    return fit_file(as_csv(*columns), **{"process": "auto", **options})


def near(values, rel):
    return [value and approx(value, rel=rel) for value in values]


def tuning_of(found):
    return [found.as_found[name] for name in ("kc", "ti_s", "td_s")]


def said(found):
    return " ".join(found.warnings)


# The type, and how sure it is


@pytest.mark.parametrize("plant", PLANTS, ids=lambda plant: plant.process)
def test_each_type_is_recognised_and_its_ranges_hold_the_truth(plant):
    found = fit(*run(plant, manual(THERE_AND_BACK)))
    truth = {
        "first-order": {"kp": plant.gain, "tp_s": plant.tp},
        "two-lags": {"kp": plant.gain, "tp_s": plant.tp, "tp2_s": plant.tp2},
        "oscillating": {"kp": plant.gain, "tp_s": plant.tp, "zeta": plant.zeta},
        "integrating": {"rate_per_s": plant.gain, "tp2_s": plant.tp2},
    }[plant.process] | {"theta_s": plant.theta}
    assert (found.process, found.usable, found.warnings) == (plant.process, True, ())
    assert (found.pv0, found.co0, found.as_found) == (approx(PV0, abs=0.02), CO0, None)
    assert set(found.ranges) == set(truth)
    for name in ("kp", "tp_s", "tp2_s", "zeta", "rate_per_s", "theta_s"):
        assert getattr(found, name) == (approx(truth[name], rel=0.06) if name in truth else None)
    for name, (low, high) in found.ranges.items():
        assert low <= getattr(found, name) <= high
        assert low - (high - low) / 2 <= truth[name] <= high + (high - low) / 2  # 4 sigma
    linked = Scenario.from_query(found.query)
    assert (linked.process, linked.theta) == (plant.process, approx(found.theta_s, rel=1e-3))


def test_first_order_stays_the_default_and_names_a_closer_type():
    found = fit_file(as_csv(*run(PLANTS[1], manual(STEP))))
    assert (found.process, found.usable, found.tp2_s) == ("first-order", True, None)
    assert "fit the type two-lags" in said(found)


def test_an_unknown_type_is_refused():
    with pytest.raises(InputError, match=r"process: .* integrating or auto"):
        fit(*run(LAG, manual(STEP)), process="third-order")


def test_correlated_noise_widens_a_range():
    def width(noise):
        low, high = fit(*run(LAG, manual(STEP), 0, disturbance=noise)).ranges["tp_s"]
        return high - low

    white = np.random.default_rng(0).normal(size=615) / 5
    # A moving sum of 16 rows, over 4, has the same variance and a sixteenth of the samples.
    assert 2.5 < width(np.convolve(white, np.ones(16) / 4, "valid")) / width(white[:600]) < 6


def test_ringing_is_called_ringing():
    found = fit_file(QUIRKS / "ringing.csv", process="auto")
    assert (found.process, found.usable) == ("oscillating", True)
    assert (found.kp, found.tp_s, found.zeta) == approx((2, 4, 0.13), rel=0.01)
    by_default = fit_file(QUIRKS / "ringing.csv")
    assert not by_default.usable
    assert "ringing, once in 25 s" in by_default.warnings[0]  # 2π·4 s


@pytest.mark.parametrize("process", ["auto", "first-order"])
@pytest.mark.parametrize("lead", [-12, -60])
def test_an_inverse_response_is_named(lead, process):
    plant = Plant("two-lags", 2, theta=2, tp=45, tp2=15, lead=lead)
    found = fit(*run(plant, manual(STEP)), process=process)
    assert "inverse response" in said(found)
    assert "upset" not in said(found)


def test_a_short_record_fixes_the_slope_and_the_delay_but_not_the_gain():
    slow = replace(LAG, gain=100, tp=8000)
    logged = run(slow, manual(STEP), noise=0.3)
    automatic, lagged = fit(*logged), fit(*logged, process="first-order")
    assert (automatic.process, automatic.usable) == ("integrating", True)
    assert automatic.rate_per_s == approx(100 / 8000, rel=0.05)
    assert error(automatic, slow) < 0.25
    assert not lagged.usable
    assert "too short to show the gain" in said(lagged)


# Loops in automatic

SETPOINT = PV0 + 5.0 * (ROW >= 60)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("settings", "options"),
    [
        ((0.9, None, None), {}),
        ((0.9, 40, None), {}),
        ((0.9, 40, None), {"weight": 0}),
        ((1.2, 30, None), {"limits": (0, 44)}),
        ((0.9, None, 5), {}),
        ((1.1, 44, 4), {}),
    ],
    ids=["P", "PI", "I-P", "saturated PI", "PD", "PID"],
)
def test_a_setpoint_test_gives_the_process_and_the_present_tuning(settings, options):
    kc, ti, td = settings
    time, co, pv = run(LAG, pid(SETPOINT, 1, kc, ti or np.inf, td or 0, **options))
    found = fit(time, co.round(2), pv.round(3), SETPOINT)
    assert (found.usable, found.warnings) == (True, ())
    assert (found.kp, found.tp_s, found.theta_s) == approx((2, 40, 8), rel=0.03)
    assert tuning_of(found) == near((kc, ti, td), rel=0.02)
    tuning = Scenario.from_query(found.query).tunings[-1]
    assert (tuning.name, tuning.rule) == ("As found", "manual")
    assert [tuning.kc, tuning.ti, tuning.td] == near(settings, rel=0.02)


def test_the_tuning_is_found_in_a_log_slower_than_the_controller():
    logged = [signal[::3] for signal in (*run(LAG, pid(SETPOINT, 1, 0.9, 40), 0.01), SETPOINT)]
    assert tuning_of(fit(*logged)) == near((0.9, 40, None), rel=0.05)


def test_a_setpoint_test_without_sp_is_usable_but_gives_no_tuning():
    found = fit(*run(LAG, pid(SETPOINT, 1, 0.9, 40)))
    assert (found.usable, found.warnings, found.as_found) == (True, (), None)
    assert found.kp == approx(2, rel=0.02)


MANUAL = {
    "step": STEP,
    "stairs": CO0 + ROW // 70,
    "ramp": CO0 + np.clip(ROW - 60, 0, 100) / 10,
    "sines": CO0 + (ROW > 60) * 5 * (np.sin((ROW - 60) / 30) + np.sin((ROW - 60) / 11)),
    "random": CO0 + np.random.default_rng(0).normal(size=600).round(1) * 10,
    "pulse width": CO0 + 10 * (2 + 6 * (ROW > 180) > ROW % 10),
}


@pytest.mark.slow
@pytest.mark.parametrize("pattern", MANUAL)
@pytest.mark.parametrize("tracks", [False, True], ids=["fixed SP", "SP tracks PV"])
def test_no_controller_is_seen_in_manual(pattern, tracks):
    time, co, pv = run(LAG, manual(MANUAL[pattern]))
    found = fit(time, co, pv, pv if tracks else np.full(600, PV0), co=2, pv=3, sp=4)
    assert (found.usable, found.as_found) == (True, None)
    assert error(found, LAG) < 0.1


def test_no_tuning_is_reported_for_a_law_that_is_not_pid():
    integral = CO0

    def error_squared(row, pv):
        nonlocal integral
        gap = SETPOINT[row] - pv
        integral += 0.01 * np.sign(gap)
        return integral + 0.2 * gap * abs(gap)

    assert fit(*run(LAG, error_squared), SETPOINT).as_found is None


@pytest.mark.slow
@pytest.mark.parametrize("process", ["auto", "first-order"])
@pytest.mark.parametrize("has_sp", [False, True])
@pytest.mark.parametrize("ti", [np.inf, 40])
def test_a_load_in_automatic_shows_only_the_controller(ti, has_sp, process):
    sp = np.full(600, PV0)
    logged = run(LAG, pid(sp, 1, 0.9, ti), load=5.0 * (ROW > 100))
    found = fit(*logged, sp if has_sp else None, process=process)
    assert not found.usable
    assert re.match(r"This is the controller, not the process.*setpoint.*manual", said(found))
    assert (found.as_found and found.as_found["kc"]) == (approx(0.9, rel=0.01) if has_sp else None)


def test_a_warm_up_under_p_control_asks_for_the_earlier_co_and_is_right_with_it():
    alone = fit_file(QUIRKS / "p_only_loop.csv")
    assert not alone.usable
    assert re.search(r"the controller, not the process.*CO before the first row", said(alone))
    told = fit_file(QUIRKS / "p_only_loop.csv", initial_co=0)
    assert told.usable
    assert (told.kp, told.tp_s) == approx((0.05, 200), rel=0.1)


def test_on_off_control_is_a_good_test():
    found = fit(*run(LAG, thermostat(np.full(600, 60), 0.5, CO0 + 10, CO0), resolution=0.25))
    assert (found.usable, found.co0) == (True, approx(CO0, abs=0.3))
    assert (found.kp, found.tp_s, found.theta_s) == approx((2, 40, 8), rel=0.06)


@pytest.mark.parametrize("resolution", [0, 0.5])
def test_a_thermostat_that_only_follows_the_weather_gives_no_inverse(resolution):
    weather = np.convolve(np.random.default_rng(1).normal(size=629), np.ones(30) / 5, "valid")
    switch = thermostat(np.full(600, PV0), 0.1, CO0 + 0.01, CO0 - 0.01)
    found = fit(*run(LAG, switch, disturbance=weather, resolution=resolution))
    assert not found.usable
    assert (found.kp or found.rate_per_s) > 0 or "the controller" in said(found)


# Records that do not start at rest


@pytest.mark.parametrize(
    ("name", "truth"),
    [("heater_on_in_first_row.csv", (1500, 700, 2)), ("stepped_before_start.csv", (2, 30, 5))],
)
def test_the_earlier_co_is_estimated(name, truth):
    found = fit_file(QUIRKS / name)
    assert (found.usable, found.co0) == (True, 0)
    assert (found.kp, found.tp_s, found.theta_s) == approx(truth, rel=0.02)
    assert "stepped just before the first row, from an estimated 0." in said(found)


@pytest.mark.slow
@pytest.mark.parametrize("plant", PLANTS, ids=lambda plant: plant.process)
@pytest.mark.parametrize("first_row", [63, 85])
def test_a_record_may_start_during_a_response(plant, first_row):
    found = fit(*(signal[first_row:] for signal in run(plant, manual(THERE_AND_BACK))))
    assert (found.process, found.usable) == (plant.process, True)
    assert error(found, plant) < 0.05
    assert "does not start at rest" in said(found)


def test_an_integrators_balancing_output_is_estimated():
    found = fit(*run(PLANTS[4], manual(STEP), load=3.0))  # so a CO of 37 holds PV still
    assert (found.usable, found.co0) == (True, approx(37, abs=0.2))
    assert found.rate_per_s == approx(-0.01, rel=0.02)


def test_a_start_that_the_record_cannot_fix_asks_for_the_earlier_co():
    co = CO0 + 10 + 0.05 * (ROW > 300)
    time, _, pv = run(LAG, manual(co), noise=0.1)
    alone = fit(time, co, pv)
    assert not alone.usable
    assert "give the CO before the first row" in said(alone)
    assert fit(time, co, pv, initial_co=CO0).kp == approx(2, rel=0.01)


# Upsets and drift


def test_an_upset_in_a_setpoint_test_is_found_and_can_be_left_out():
    whole = fit_file(QUIRKS / "setpoint_test_with_upset.csv")
    assert not whole.usable
    assert re.match(r"At about 40 min .* load upset.*fit up to 39\.\d min", said(whole))
    part = fit_file(QUIRKS / "setpoint_test_with_upset.csv", end=2370)
    assert (part.usable, part.warnings) == (True, ())
    assert (part.kp, part.tp_s, part.theta_s) == approx((-0.533, 78, 48), rel=0.03)
    assert tuning_of(part) == near((-1.694, 78, None), rel=0.005)


@pytest.mark.slow
@pytest.mark.parametrize("plant", PLANTS, ids=lambda plant: plant.process)
@pytest.mark.parametrize(
    ("bump", "load", "side"),
    [(60, ROW >= 400, "end"), (60, (ROW >= 380) & (ROW < 520), "end"), (380, ROW >= 50, "start")],
    ids=["late", "passing", "early"],
)
def test_the_window_that_is_offered_leaves_the_upset_out(plant, bump, load, side):
    logged = run(plant, manual(CO0 + 10.0 * (bump <= ROW)), load=-8.0 * load)
    offered = re.search(r"load upset.*fit (up to|from) ([\d.]+) s", said(fit(*logged)))
    assert offered[1] == {"end": "up to", "start": "from"}[side]
    part = fit(*logged, **{side: float(offered[2])})
    assert part.usable
    assert error(part, plant) < 0.05


def test_a_drift_does_not_pass_into_a_usable_model():
    found = fit(*run(LAG, manual(STEP), disturbance=ROW / 100))
    assert not found.usable
    assert "drifts by 6 over the record" in said(found)


@pytest.mark.slow
@pytest.mark.parametrize(
    "case",
    [
        ("drift", "two-lags", 0, 27),
        ("drift", "two-lags", 1, 29),
        ("late_upset", "first-order", 1, 30),
    ],
)
def test_an_upset_does_not_pass_for_an_earlier_step_and_a_reversed_gain(case):
    assert not fit_file(record(*case)[1], process="auto").usable


@pytest.mark.slow
def test_a_long_record_is_fitted_on_every_row():
    row = np.arange(30_000)
    co = CO0 + np.repeat(np.random.default_rng(0).uniform(-5, 5, 3000), 10)
    steady = fit(*run(LAG, manual(co), rows=len(row)))
    assert (steady.rows, steady.usable, steady.rmse) == (len(row), True, approx(0.03, rel=0.02))
    assert (steady.kp, steady.tp_s, steady.theta_s) == approx((2, 40, 8), rel=0.002)
    time, _, pv = run(LAG, manual(CO0 + (co - CO0) * np.where(row < 15_000, 1, 0.3)), rows=len(row))
    assert not fit(time, co, pv).usable  # the valve lost most of its effect halfway


def test_a_typed_step_that_is_too_late_or_outside_the_window_is_named():
    time, _, pv = run(LAG, manual(STEP))
    late = fit(time, None, pv, step=10, step_time=200)
    assert not late.usable
    assert "check the time of the step" in late.warnings[0]
    with pytest.raises(InputError, match="start: CO does not move within the window"):
        fit(time, None, pv, step=10, step_time=60, start=100)
