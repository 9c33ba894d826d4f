"""The sensor's steps, the zone, the valve and feed-forward.

The check values, listed in docs/model.md, come from an independent simulation by matrix
exponentials.
"""

import control
import numpy as np
import pytest
from pytest import approx  # noqa: PT013

from hxsim import InputError, Scenario
from hxsim.control.valve import Valve
from tests.support import references
from tests.support.shortcuts import frame, summary

LOAD = "sp=&load=600:2&load_kp=-0.5&load_tp=120&load_theta=20"
MATHWORKS = (
    "kp=1&tp=21.3&theta=14.7&dt=0.1&load=10:1&load_tp=25&load_theta=35&sp=&duration=300"
    "&c=manual,kc:1.234,ti:24.56"
)


@pytest.mark.parametrize(
    ("link", "option", "expected"),
    [
        ("valve_band=2", "", {("pv", 1800): 138.1834806, ("pv", 3000): 138.4296942}),
        ("valve_band=2&valve_slip=1", "", {("pv", 1800): 138.0107516, ("pv", 3000): 138.1043319}),
        ("resolution=0.25", "", {("pv", 1800): 138.25, ("co", 1800): 41.641625}),
        (LOAD, "", {("pv", 800): 139.732302}),
        (LOAD, ",ff:static", {("pv", 800): 140.0937158}),
        (LOAD, ",ff:dynamic", {("pv", 800): 140.0815501}),
    ],
)
def test_check_values(link, option, expected):
    run = frame(f"{link}&c=aggressive{option}")
    assert {(name, time): run[name][time] for name, time in expected} == approx(expected, abs=1e-6)


@pytest.mark.parametrize(("kind", "peak"), [("off", 0.5316), ("static", 0.5763), ("dynamic", 1e-4)])
def test_mathworks_heat_exchanger(kind, peak):
    run = summary(f"{MATHWORKS},ff:{kind}")
    assert run["peak_deviation"] == approx(peak, abs=5e-5)
    assert run["ms"] == summary(MATHWORKS)["ms"]
    blocks = {"static": [-1, 0, 0, 0], "dynamic": [-1, 21.3, 25, 20.3]}
    assert list(run.get("feed_forward", {}).values()) == blocks.get(kind, [])


@pytest.mark.parametrize("kind", ["off", "static", "dynamic"])
@pytest.mark.parametrize("own_lag", [None, 14])
@pytest.mark.parametrize("process", ["first-order", "two-lags", "oscillating", "integrating"])
def test_the_loads_path_and_feed_forward_match_python_control(process, own_lag, kind):
    """The plant has a fifth more gain than the model, from which the feed-forward is made."""
    is_ramp, theta, load_theta = process == "integrating", 2.5, 14.3
    gain = 0.02 if is_ramp else 2
    run = frame(
        f"process={process}&kp={gain}&rate={gain}&plant_kp={1.2 * gain}&plant_rate={1.2 * gain}"
        f"&tp=9&tp2=3&zeta=0.6&theta={theta}&sp=&load=5:1,60:-2&duration=150&load_kp=-0.7"
        f"&load_theta={load_theta}{f'&load_tp={own_lag}' * bool(own_lag)}"
        f"&c=manual,kc:0.2,ti:30,ff:{kind}"
    )
    has_lag = own_lag and not is_ramp
    path = references.continuous(process, -0.7 * (1.2 * gain if is_ramp else 1), 9, 3, 0.6)
    path = references.continuous("first-order", -0.7, own_lag) if has_lag else path
    plant = references.sampled_plant(
        references.continuous(process, 1.2 * gain, 9, 3, 0.6), theta, 1
    )

    # τ and δ of docs/model.md
    lag, delay = {"two-lags": (10.5, 4), "oscillating": (8.1, 10)}.get(process, (9, theta))
    block = control.tf(0 if kind == "off" else 0.7 / (1 if is_ramp else gain), 1, 1)
    if kind == "dynamic":
        block *= control.tf(1, [1] + [0] * round(load_theta - (delay if has_lag else theta)), 1)
        if has_lag:
            share, lagged = lag / own_lag, control.c2d(control.tf(1, [own_lag, 1]), 1)
            block *= share + (1 - share) * lagged

    load = np.select([run.time_s >= 60, run.time_s >= 5], [-2.0, 1.0])
    upset = references.sampled_plant(path, load_theta, 1) + plant * control.ss(block)
    sensitivity = control.feedback(1, plant * references.pid(0.2, 30, None, 1))
    pv = control.forced_response(sensitivity * upset, U=load).outputs
    assert list(run.pv) == approx(list(140 + pv), abs=1e-8)
    if kind != "off":
        assert list(run.coff) == approx(list(control.forced_response(block, U=load).outputs))


def test_anti_windup_treats_feed_forward_as_it_treats_cop():
    run = frame("sp=&load=10:40&c=aggressive,ff:static")
    assert run.co[10] == 100
    assert list(run.cop + run.coi + run.coff) == approx(list(run.co))


def test_the_valve_acts_in_open_loop_too():
    """By hand: it breaks free past (S + J)/2 = 1.5, and then trails CO by (S − J)/2 = 0.5."""
    run = frame("mode=open&valve_band=2&valve_slip=1&co=10:40,20:43,30:42.5,40:40&duration=2000")
    assert list(run.valve[[15, 25, 35, 45]]) == [39, 42.5, 42.5, 40.5]
    assert (run.co_delayed[25 + 48], run.pv.iloc[-1]) == (42.5, approx(140 - 0.533 * 1.5))


@pytest.mark.parametrize(
    ("link", "last"),
    [
        ("", ["co_delayed"]),
        ("resolution=1&load=1:1&load_tp=5", ["co_delayed"]),
        ("valve_band=1&c=simc,terms:pid&c=simc,ff:static", ["co_delayed", "cod", "valve", "coff"]),
    ],
)
def test_the_csv_gains_columns_only_for_what_is_there(link, last):
    assert list(frame(link).columns[7:]) == last


def test_a_slip_larger_than_the_band_is_refused():
    with pytest.raises(InputError, match="must not be larger than its dead band"):
        Scenario(valve_band=1, valve_slip=2)


def test_backlash_over_a_whole_record_is_kanos_rule_without_a_slip():
    outputs = np.random.default_rng(0).normal(0, 1, 500).cumsum().round().tolist()
    stepwise = Valve(band=3, slip=0, position=0.5)
    assert Valve(3, 0, 0.5).positions(outputs) == [stepwise.follow(co) for co in outputs]
