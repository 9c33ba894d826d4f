"""Controller forms. The check values and equations are those of docs/controllers.md."""

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

from hxsim.control.controller import Gains
from hxsim.control.forms import FORMS, Spans
from tests.support.shortcuts import summary

PID = "c=aggressive,terms:pid&pv_span=200"


@pytest.mark.parametrize(
    ("form", "expected"),
    [
        ("series", (-2.34522, 78, 24)),
        ("parallel", (-3.06682, -0.0300669, -56.2852)),
        ("simple-pid", (-3.06682, -0.0300669, -56.2852)),
        ("band", (16.3035, 102, 18.3529)),
        ("logix-pid", (6.13364, 0.0601338, 112.570)),
        ("logix-pide", (6.13364, 3.60803, 1.87617)),
        ("logix-pide-dependent", (6.13364, 1.7, 0.305882)),
        ("esphome", (0.0306682, 0.000300669, 0.562852)),
        ("band&band_unit=pv&form_time=repeats", (100 / 3.06682, 1 / 1.7, 0.305882)),
    ],
)
def test_check_values(form, expected):
    settings = summary(f"{PID}&form={form}")["settings"]
    assert [settings[term] for term in "pid"] == approx(expected, rel=5e-6)


@pytest.mark.parametrize(
    ("link", "expected"),
    [
        ("form=pid-compact&co_max=4095&co_span=4095", (0.03663, 120, 9)),
        ("form=marlin&co_span=100&pv_unit=°F", (6.885, 0.057375, 61.965)),
        ("form=marlin-bed&co_span=100&co_max=70&pv_unit=degF", (6.885, 0.057375, 61.965)),
        ("form=marlin&co0=0&co_max=1&co_span=1", (382.5, 3.1875, 3442.5)),
        ("form=quickpid", (1.5, 0.0125, 13.5)),
        ("form=matlab", (1.5, 0.0125, 13.5)),
        ("form=wpilib", (1.5, 0.0125, 13.5)),
    ],
)
def test_check_values_of_spans_and_units(link, expected):
    settings = summary(f"{link}&kp=1&c=manual,kc:1.5,ti:120,td:9")["settings"]
    assert [settings[term] for term in "pid"] == approx(expected, rel=5e-5)


@pytest.mark.parametrize("form", FORMS)
def test_random_tunings_come_back_as_they_were(form):
    random = np.random.default_rng(0)
    for _ in range(200):
        kc, ti, pv_span, co_span = 10 ** random.uniform(-3, 4, 4)
        kc *= 1 if FORMS[form].sign == "heater" else random.choice([-1, 1])
        has_i, has_d = random.random() < 0.8 or FORMS[form].needs_integral, random.random() < 0.6
        gains = Gains(kc, ti if has_i else None, ti * random.uniform(0, 0.25) if has_d else None)
        spans = Spans(pv_span, co_span)
        back = FORMS[form].gains(FORMS[form].settings(gains, spans), spans, direction=kc)
        assert list(back) == [each and approx(each, rel=1e-9) for each in gains]


@pytest.mark.parametrize(
    "link",
    [
        "form=logix-pid",
        "form=band",
        "form=marlin",
        "form=klipper&kp=1&co_max=1&co0=0",
        "form=pid-compact&co_max=80",
        "form=pid-compact&auto=co_max",
        "form=marlin&kp=1&co_max=255",
        "form=esphome&co_min=4&co_max=20&co0=9&co_unit=mA",
        "form=series&c=manual,kc:-1,ti:60,td:16",
        "form=openplc&c=manual,terms:p,kc:-1",
        "form=parallel&mode=open",
    ],
)
def test_settings_are_null_where_a_span_is_missing_or_the_form_cannot_hold_them(link):
    assert summary(link)["settings"] is None


def test_the_standard_form_adds_nothing_and_no_form_changes_a_result():
    plain, other = summary(PID), summary(f"{PID}&form=arduino")
    assert other.pop("settings")["direction"].startswith("REVERSE")
    assert plain == other
