"""Check values are those of docs/model.md, which python-control and Scilab agree on."""

import subprocess
import sys
from dataclasses import replace

import control
import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from pytest import approx  # noqa: PT013

from hxsim import InputError, Scenario, Tuning, simulate
from hxsim.control.processes import FirstOrder
from tests.support.references import AGGRESSIVE_KC, control_loop, simple_pid_run
from tests.support.shortcuts import frame, summary
from tests.support.strategies import logarithmic, scenarios, signed

CHECKS = {
    "aggressive": (-1.693767, 138.35181668, 8.4217, 77, 283, 163.1987, 6.1052),
    "moderate": (-0.338753, 139.29948576, 0, 837, 1541, 688.1554, 2.9914),
    "conservative": (-0.037639, 139.91004366, 0, None, None, 2592.1125, 1.2869),
    "aggressive,dt:30": (-1.693767, 138.38485746, 22.279, 60, 420, 208.1066, 9.0388),
    "aggressive,dt:60": (-1.693767, 138.06222175, 40.083, 60, 930, 299.3347, 13.6103),
}


@pytest.mark.parametrize("tuning", CHECKS)
def test_closed_loop_check_values(tuning):
    kc, pv, *scores = CHECKS[tuning]
    run = summary(f"c={tuning}")
    keys = ("overshoot_pct", "rise_time_s", "settling_time_s", "iae", "co_travel")
    # Each tolerance is half the last printed digit.
    assert run["kc"] == approx(kc, abs=5e-7)
    assert frame(f"c={tuning}").set_index("time_s").pv[1800] == approx(pv, abs=5e-9)
    assert [run[key] for key in keys] == approx(scores, abs=5e-4)


def test_open_loop_check_values():
    run = frame("mode=open")
    assert len(run) == 3601
    assert list(run.pv[[1578, 1579, 1656, 3600]]) == approx(
        [140, 139.97963085, 138.98923923, 138.401], abs=5e-9
    )
    assert run[["sp", "cop", "coi"]].isna().all(axis=None)


def test_fractional_delay_matches_matlab_c2d():
    sampled = FirstOrder(1, 1, 0.4).sampled(0.3)
    assert sampled.d + 1 == 2
    assert (*sampled.b_new, *sampled.b_old, *sampled.a[0]) == approx(
        (0.1813, 0.07791, 0.7408), abs=5e-5
    )


@pytest.mark.parametrize(("theta", "dt"), [(0, 1), (0.4, 1), (48, 7), (48, 30), (0.3, 0.1)])
def test_open_loop_samples_lie_on_the_continuous_step_response(theta, dt):
    run = frame(f"mode=open&theta={theta}&dt={dt}&co=0:42&duration=600")
    since = np.maximum(run.time_s - theta, 0)
    assert list(run.pv) == approx(list(140 - 0.533 * 3 * (1 - np.exp(-since / 78))), abs=1e-10)
    assert list(run.co_delayed) == list(np.where(run.time_s >= theta, 42, 39))


@pytest.mark.parametrize(("theta", "dt"), [(48, 1), (48, 30), (0, 2), (0.7, 2)])
def test_closed_loop_matches_python_control(theta, dt):
    run = frame(f"theta={theta}&dt={dt}&c=manual,kc:-1.2,ti:90")
    loop = control.feedback(control_loop(-1.2, 90, dt, (-0.533, 78, theta)))
    expected = control.forced_response(loop, run.time_s.to_numpy(), run.sp.to_numpy() - 140).outputs
    assert list(run.pv - 140) == approx(list(expected), abs=1e-9)


def test_closed_loop_matches_simple_pid():
    run = frame("c=aggressive&sp=100:137,1500:143")
    expected = np.array(simple_pid_run(AGGRESSIVE_KC, 78, list(run.sp)))
    np.testing.assert_allclose(run[["pv", "co", "coi"]], expected, atol=1e-9)


@pytest.mark.parametrize(("aw", "leaves"), [("jacket", 1530), ("off", 1792)])
def test_windup_check_values(aw, leaves):
    run = frame(f"sp=300:100,1530:138.4&c=aggressive,aw:{aw}")
    assert run.time_s[(run.time_s > 1000) & (run.co < 100)].iloc[0] == leaves
    assert (run.coi.max() == approx(328.285, abs=5e-4)) == (aw == "off")


def test_hold_skips_integration_just_when_it_would_push_past_a_limit():
    run = frame("sp=300:100,1530:170,2500:140&c=aggressive,aw:hold")
    before = run.coi.shift(fill_value=39)
    step = AGGRESSIVE_KC * (run.sp - run.pv) / 78
    total = run.cop + before + step
    skipped = ((total > 100) & (step > 0)) | ((total < 0) & (step < 0))
    assert 100 < skipped.sum() < 3000
    assert list(run.coi) == approx(list(before + step * ~skipped))
    assert list(run.co) == approx(list((run.cop + run.coi).clip(0, 100)))


def test_load_check_values():
    query = "sp=&load=600:2&c=aggressive"
    run, scores = frame(query), summary(query)
    assert run.pv.max() == approx(141.156350, abs=5e-7)
    assert (scores["iae"], scores["peak_deviation"]) == approx((172.8, 1.156350), abs=1e-4)
    last_outside = run.time_s[(run.pv - 140).abs() > 0.04].max()
    assert scores["recovery_time_s"] == last_outside + 1 - 600
    assert scores["overshoot_pct"] is None


def test_step_scores_hold_for_a_step_up_and_end_at_the_next_change():
    run = summary("kp=0.533&sp=1530:141.6,2500:120&c=aggressive")
    assert (run["overshoot_pct"], run["settling_time_s"]) == approx((8.4217, 283), abs=5e-5)
    assert summary("load=1600:1&c=aggressive")["settling_time_s"] is None


def test_noise_is_numpys_frozen_stream_and_stays_out_of_the_scores():
    first_of_seed_0 = [1.76405235, 0.40015721, 0.97873798]  # numpy's RandomState(0).randn
    assert list(frame("noise=2").pv[:3]) == approx(list(140 + 2 * np.array(first_of_seed_0)))
    assert summary("noise=1&sp=&c=manual,kc:-1e-9,ti:1e6")["iae"] < 1e-3


def test_a_change_takes_effect_at_the_first_sample_at_or_after_its_time():
    assert list(frame("dt=0.1&duration=0.3&sp=0.2:1&c=moderate").sp) == [140, 140, 1, 1]
    assert list(frame("dt=10&duration=30&sp=19:2,11:1&c=moderate").sp) == [140, 140, 2, 2]


def test_runs_have_different_names_that_say_what_differs():
    names = frame("duration=60&c=simc&c=simc&c=simc,dt:30,aw:off&c=simc&name4=Mine").run.unique()
    assert list(names) == ["SIMC", "SIMC (2)", "SIMC · T 30 s · anti-windup off", "Mine"]


@given(scenarios())
def test_co_stays_within_its_limits_and_everything_is_finite(scenario):
    run = simulate(scenario).to_frame()
    assert run.co.between(scenario.co_min, scenario.co_max).all()
    assert np.isfinite(run[["pv", "co", "co_delayed"]]).all(axis=None)


@given(scenarios())
def test_nothing_moves_before_the_dead_time(scenario):
    first = min((time for time, _ in scenario.sp + scenario.co), default=np.inf)
    run = simulate(replace(scenario, load=(), noise=0, resolution=0)).to_frame()
    assert (run.pv[run.time_s <= (first + scenario.theta) * (1 - 1e-9)] == scenario.pv0).all()


@given(signed(-1, 1), logarithmic(0, 1.5), st.floats(0, 10), st.floats(0.2, 3), logarithmic(0, 1.3))
def test_a_stable_loop_ends_without_offset(kp, tp, theta, gain, ti):
    tunings = [Tuning("manual", kc=gain / kp, ti=ti)]
    result = simulate(
        Scenario(
            kp=kp, tp=tp, theta=theta, duration=4000, sp=[(5, 140 + kp)], load=[(50, kp / 2)],
            tunings=tunings,
        )
    )  # fmt: skip
    assume(result.summary()["runs"][0]["verdict"] == "robust")
    assert result.to_frame().pv.iloc[-1] == approx(140 + kp, abs=1e-6)


@pytest.mark.parametrize(
    ("values", "field"),
    [
        ({"kp": float("nan")}, "kp"),
        ({"tp": "78"}, "tp"),
        ({"theta": None}, "theta"),
        ({"duration": 10**400}, "duration"),
        ({"seed": 0.5}, "seed"),
        ({"sp": [1, 2]}, "sp"),
        ({"tunings": []}, "tunings"),
        ({"tunings": ["moderate"]}, "tunings"),
    ],
)
def test_typed_parts_are_validated(values, field):
    with pytest.raises(InputError, match=field) as caught:
        Scenario(**values)
    assert isinstance(caught.value, ValueError)
    assert caught.value.field == field


def test_importing_and_using_hxsim_loads_no_web_library():
    program = "import sys, hxsim; hxsim.fit_file; print({'dash', 'plotly'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == "set()"
