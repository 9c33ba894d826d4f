"""The loop closed outside hxsim: the text that the user sees, run in that controller's own law."""

import math

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

from hxsim.control.forms import FORMS
from tests.support.controllers import PASTED, TYPED, Wiring
from tests.support.markup import buttons, faceplate, find, words
from tests.support.shortcuts import frame

TP, THETA, SPAN = 40, 4.8, 80  # θ is a whole number of each period below
# These have no anti-windup that is modelled, or leave it to the user, so they stay off the limits.
UNLIMITED = ("standard", "series", "parallel", "band", "pid-compact")
HEATERS = ("marlin", "marlin-bed")


def outside(period, step, gain, wiring, setpoints, duration):
    """PV and CO of the first-order process, sampled exactly, behind a valve with the limits."""
    decay, pv = math.exp(-period / TP), wiring.pv0
    pipe, trace = [wiring.co0] * round(THETA / period), []
    for sample in range(math.floor(duration / period + 1e-9) + 1):
        due = [level for time, level in setpoints if time <= sample * period + 1e-9]
        co = step(due[-1] if due else wiring.pv0, pv)
        pipe.append(min(max(co, wiring.co_min), wiring.co_max))
        trace.append((pv, pipe[-1]))
        pv = decay * pv + (1 - decay) * (wiring.pv0 + gain * (pipe[sample] - wiring.co0))
    return np.transpose(trace)


def test_every_form_has_a_law_here():
    assert {*PASTED, *TYPED} == {*FORMS}


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("form", FORMS)
def test_the_text_on_the_page_gives_our_trace_in_that_controller(ask, form, sign):
    if form in HEATERS:  # they cannot cool, so they are tried in °C and in °F
        sign, wiring = 1, Wiring(70, 0, 0, SPAN, SPAN, in_fahrenheit=sign < 0)
    else:
        wiring = Wiring(
            70, 24, 0 if form == "klipper" else 4, SPAN - 8 * (form != "esphome"), SPAN, True
        )
        wiring = wiring._replace(co_min=0) if form == "esphome" else wiring
    rises = [3, 1] if form in UNLIMITED else [40, 25] if form in HEATERS else [85, -30]
    setpoints = [(time, 70 + sign * rise) for time, rise in zip((9.6, 144), rises, strict=True)]
    link = (
        f"kp={2 * sign}&tp={TP}&theta={THETA}&pv0=70&co0={wiring.co0}&co_min={wiring.co_min}"
        f"&co_max={wiring.co_max}&co_span={SPAN}&pv_span=250&dt=0.6&duration=288&tab=controller"
        f"&pv_unit={'°F' if wiring.in_fahrenheit else '°C'}&c=simc,terms:pid,dt:0.4"
        f"&sp={','.join(f'{time}:{level}' for time, level in setpoints)}"
    )
    answer = ask(link, ("form", form))
    if form in PASTED:
        text = find(answer["settings"], "pre")[0]["children"]
        period, step = PASTED[form](text, wiring)
    else:
        period, step = TYPED[form](faceplate(answer), wiring)

    pv, co = outside(period, step, 2 * sign, wiring, setpoints, 288)
    ours = frame(answer["link"])
    assert ({wiring.co_min, wiring.co_max} <= {*ours.co}) == (form not in UNLIMITED)
    # The sheet has four digits. Klipper leaves a limit one sample's integral sooner than hold does.
    share = 5e-3 if form == "klipper" else 1e-5 if form in PASTED else 1e-3
    assert list(pv) == approx(list(ours.pv), abs=share * np.ptp(pv))
    assert list(co) == approx(list(ours.co), abs=2 * share * np.ptp(co))
    assert "yours" not in words(answer["settings"])


def test_simple_pid_is_given_the_last_setpoint_of_the_run(ask):
    answer = ask("form=simple-pid&tab=controller&sp=100:139,900:137.5,9000:120&c=simc")
    assert "setpoint=137.5," in find(answer["settings"], "pre")[0]["children"]


@pytest.mark.parametrize(("dt", "pasted"), [(0.0005, 1), (0.0126, 13), (40, 32767)])
def test_arduino_gets_no_lines_until_its_period_is_the_one_simulated(ask, dt, pasted):
    answer = ask(f"form=arduino&tab=controller&dt={dt}&duration={4000 * dt}&c=moderate")
    assert find(answer["settings"], "pre") == []
    assert f"(yours: {pasted / 1000:g} s)" in words(answer["settings"])
    answer = ask(answer["link"], pressed=buttons(answer["settings"])["Simulate as this controller"])
    assert f"SetSampleTime({pasted});" in find(answer["settings"], "pre")[0]["children"]
    assert frame(answer["link"]).time_s[1] == pasted / 1000
