"""Every type of process under P, PI, PD and PID, against python-control and eigenvalues."""

import control
import numpy as np
import pytest
from pytest import approx  # noqa: PT013
from scipy.optimize import brentq

from tests.support import references
from tests.support.loops import random_loop
from tests.support.shortcuts import frame, summary

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")  # python-control's own numerics
SHORT = "duration=1&"


def frequency_response(loop):
    """L(ω), from python-control's delay-free parts."""
    whole = int(loop.theta)
    parts = [control.tf(each) for each in (loop.controller(), loop.plant(loop.theta - whole))]

    def response(omega):
        z = np.exp(1j * omega)
        return parts[0](z) * parts[1](z) / z**whole

    return response


@pytest.mark.slow
@pytest.mark.parametrize("first", range(0, 600, 100))
def test_stability_and_gain_margin_agree_with_the_closed_loop_eigenvalues(first):
    stable = 0
    for loop in map(random_loop, range(first, first + 100)):
        run = summary(SHORT + loop.link())
        assert run["stable"] == (loop.largest_pole() < 1), loop
        if run["stable"]:
            stable += 1
            inside = np.geomspace(1, 0.999 * run["gain_margin"], 4)
            assert max(map(loop.largest_pole, inside)) < 1, loop
            assert loop.largest_pole(1.001 * run["gain_margin"]) > 1, loop
    assert 30 < stable < 85


@pytest.mark.slow
def test_ms_phase_and_delay_margins_agree_with_a_dense_sweep():
    omega, crossings_seen = np.geomspace(1e-5, np.pi, 60_000), set()
    for loop in map(random_loop, range(400)):
        run = summary(SHORT + loop.link())
        if not run["stable"] or run["ms"] > 30:
            continue
        response = frequency_response(loop)
        sweep = response(omega)
        assert run["ms"] == approx((1 / np.abs(1 + sweep)).max(), rel=1e-3), loop
        cells = np.flatnonzero(np.diff(np.abs(sweep) > 1))
        crossings = np.array(
            [brentq(lambda w, at=response: abs(at(w)) - 1, *omega[c : c + 2]) for c in cells]
        )
        crossings_seen.add(len(crossings))
        if not len(crossings):
            assert (run["phase_margin_deg"], run["delay_margin_s"]) == (None, None), loop
            continue
        angles = np.angle(-response(crossings))
        assert run["phase_margin_deg"] == approx(np.degrees(np.abs(angles).min()), 1e-4), loop
        assert run["delay_margin_s"] == approx((angles % (2 * np.pi) / crossings).min(), 1e-4), loop
    assert crossings_seen >= {0, 1, 2, 3}


@pytest.mark.parametrize("seed", range(48))
def test_setpoint_and_load_responses_match_python_control(seed):
    loop, time = random_loop(seed), np.arange(121.0)
    run = frame(f"duration=120&pv0=0&sp=5:1&load=50:0.5&{loop.link(',wp:0.6,wd:0.3')}")
    sensitivity = control.feedback(1, loop.controller() * loop.plant())
    load_as_output = 0.5 if loop.kind == "integrating" else 0.5 / loop.gain
    paths = (
        (loop.plant() * loop.controller(wp=0.6, wd=0.3), 1.0 * (time >= 5)),
        (loop.plant(theta=0), load_as_output * (time >= 50)),
    )
    pv = sum(control.forced_response(sensitivity * g, time, u).outputs for g, u in paths)
    free = run.co.abs().cummax() < 1e8  # until an unstable loop meets the limits
    assert list(run.pv[free]) == approx(list(pv[free]), rel=1e-7, abs=1e-9)
    parts = run.cop + run.coi + run.get("cod", 0)
    assert list(parts[free]) == approx(list(run.co[free]), rel=1e-7, abs=1e-7)


@pytest.mark.parametrize(
    ("kind", "values"),
    [
        ("two-lags", {"tp": 20, "tp2": 20}),
        ("two-lags", {"tp": 3, "tp2": 50}),
        ("two-lags", {"tp": 30, "tp2": 0.001}),
        ("oscillating", {"tp": 5, "zeta": 0.01}),
        ("oscillating", {"tp": 5, "zeta": 1}),
        ("integrating", {"tp2": 0}),
        ("integrating", {"tp2": 12}),
    ],
)
@pytest.mark.parametrize(("theta", "dt"), [(0, 1), (4.3, 1), (10, 7)])
def test_open_loop_samples_lie_on_the_continuous_step_response(kind, values, theta, dt):
    link = "&".join(f"{key}={value}" for key, value in values.items())
    run = frame(f"mode=open&process={kind}&kp=2&rate=2&{link}&theta={theta}&dt={dt}&co=0:40")[:40]
    process = references.continuous(kind, 2, **values)
    expected = [
        (process.C @ control.c2d(process, t - theta).B).item() if t > theta else 0
        for t in run.time_s
    ]
    assert list(run.pv - 140) == approx(expected, abs=1e-8)


@pytest.mark.parametrize("process", ["two-lags&tp2=1e6", "oscillating&zeta=1"])
def test_a_sample_period_of_a_millionth_of_the_lag_keeps_its_digits(process):
    run = frame(f"mode=open&process={process}&kp=1&tp=1e6&theta=0&pv0=0&co=0:40&duration=200000")
    assert run.pv.iloc[-1] == approx(1 - 1.2 * np.exp(-0.2), rel=1e-8)  # 1 − (1 + t/τ)·exp(−t/τ)


@pytest.mark.parametrize(
    "link",
    [
        "process=integrating&rate=1&theta=100000&c=simc",
        "process=integrating&rate=1&theta=1&dt=1e-6&duration=0.1&c=simc",
    ],
)
def test_simc_on_an_integrator_gives_skogestads_continuous_values(link):
    run = summary(link)
    assert [run["gain_margin"], run["phase_margin_deg"], run["ms"]] == approx(
        [2.96, 46.9, 1.70], rel=3e-3
    )


@pytest.mark.parametrize("process", ["two-lags&tp2=4e5", "oscillating&zeta=0.02"])
def test_imc_pid_leaves_an_integrator_and_a_delay_of_100_000_samples(process):
    """L = exp(−θs)/((Tc + θ)·s), so GM = (π/2)·(Tc + θ)/θ and PM = 90° − θ/(Tc + θ) rad."""
    run = summary(f"process={process}&tp=1e6&theta=1e5&c=imc,tc:1e5,terms:pid,alpha:0")
    assert (run["gain_margin"], run["phase_margin_deg"]) == approx((np.pi, 61.352), rel=1e-3)


@pytest.mark.parametrize(("kc", "stable"), [(0.0199, True), (0.0201, False)])
def test_a_resonance_far_past_a_long_delays_first_turn_decides_stability(kc, stable):
    """The peak of |G| is 1/(2ζ·√(1 − ζ²)) = 50.0025, and the delay turns every phase past it."""
    run = summary(f"process=oscillating&kp=1&tp=9&zeta=0.01&theta=1e5&c=manual,terms:p,kc:{kc}")
    assert run["stable"] == stable
    if stable:
        assert run["gain_margin"] == approx(1 / (kc * 50.0025), rel=1e-3)


def swings_grow(link):
    error = frame(f"{link}&pv0=0&sp=0:0.001&co_min=-1e9&co_max=1e9&duration=40000").pv.diff().abs()
    return error[-5000:].max() > error[5000:10000].max()


@pytest.mark.parametrize(("factor", "grows"), [(0.98, False), (1.02, True)])
@pytest.mark.parametrize(
    "link",
    [
        "process=two-lags&tp2=30&c=aggressive,terms:pid",
        "process=oscillating&zeta=0.1&c=aggressive",
        "process=integrating&tp2=20&c=moderate,terms:pid",
        "c=manual,terms:pd,kc:-3,td:20",
    ],
)
def test_swings_die_just_inside_the_margins_and_grow_just_outside(link, factor, grows):
    run = summary(link)
    gain = factor * run["gain_margin"]
    assert swings_grow(f"{link}&plant_kp={-0.533 * gain}&plant_rate={-0.007 * gain}") == grows
    if "oscillating" not in link:  # where more delay turns the resonance, which stays below 1
        assert swings_grow(f"{link}&plant_theta={48 + factor * run['delay_margin_s']}") == grows


def test_a_weak_p_controller_of_the_wrong_sign_is_stable_but_not_called_robust():
    run = summary("kp=1&c=manual,terms:p,kc:-0.25")
    assert (run["stable"], run["verdict"], run["gain_margin"]) == (
        True,
        "marginal",
        approx(4, 1e-5),
    )
