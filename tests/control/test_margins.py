import control
import numpy as np
import pytest
from pytest import approx  # noqa: PT013

from hxsim import Scenario
from hxsim.control.controller import Controller
from hxsim.control.margins import margins
from hxsim.control.processes import FirstOrder
from hxsim.simulation.error_band import bands
from hxsim.simulation.result import runs_of
from tests.support.references import AGGRESSIVE_KC, control_loop
from tests.support.shortcuts import frame, summary

KEYS = ("gain_margin", "phase_margin_deg", "delay_margin_s", "ms")


@pytest.mark.parametrize(
    ("tuning", "expected", "verdict"),
    [
        ("aggressive", (2.787, 57.93, 87.1, 1.7015), "robust"),
        ("moderate", (13.93, 83.63, 630.4, 1.1055), "robust"),
        ("conservative", (125.4, 89.29, 6059, 1.0118), "robust"),
        ("aggressive,dt:30", (2.094, 50.54, 70.6, 2.1143), "marginal"),
        ("aggressive,dt:60", (1.657, 40.65, 53.3, 2.803), "marginal"),
    ],
)
def test_check_values_of_the_model_page(tuning, expected, verdict):
    run = summary(f"c={tuning}")
    assert [run[key] for key in KEYS] == approx(expected, rel=1e-3)  # printed to 3 or 4 digits
    assert (run["stable"], run["verdict"]) == (True, verdict)


def test_check_values_on_a_plant_that_differs():
    plant = "plant_kp=-0.7995&plant_theta=96"
    unstable, stable = summary(f"{plant}&c=aggressive"), summary(f"{plant}&c=moderate")
    assert [unstable[key] for key in ("stable", *KEYS)] == [False, None, None, None, None]
    assert (stable["gain_margin"], stable["ms"]) == approx((4.679, 1.3506), rel=2e-4)


def test_a_dead_time_of_100_000_samples_gives_skogestads_continuous_values():
    run = summary("tp=200000&theta=100000&c=simc")
    assert [run[key] for key in KEYS] == approx((3.14, 61.4, 214_000, 1.59), rel=2e-3)


@pytest.mark.filterwarnings("ignore")  # python-control warns of its own numerics
@pytest.mark.parametrize(("theta", "dt"), [(48, 4), (48, 30), (10, 30), (48, 200)])
def test_margins_match_python_control(theta, dt):
    loop = control_loop(-0.5, 150, dt, (-0.533, 78, theta))
    response = control.frd(loop, np.linspace(1e-5, np.pi / dt, 4000))
    gain, phase, clearance, *_ = control.stability_margins(response)
    found = margins(FirstOrder(-0.533, 78, theta).sampled(dt), Controller(-0.5, 150))
    if (at_nyquist := loop(-1).real) < 0:  # where `stability_margins` does not look
        gain, clearance = min(gain, -1 / at_nyquist), min(clearance, 1 + at_nyquist)
    assert (found.gain, found.phase_deg, found.ms) == approx((gain, phase, 1 / clearance), 5e-3)


@pytest.mark.parametrize(("factor", "grows"), [(0.99, False), (1.01, True)])
def test_swings_die_just_inside_the_gain_margin_and_grow_just_outside(factor, grows):
    kp = -0.533 * summary("c=aggressive")["gain_margin"] * factor
    error = (frame(f"plant_kp={kp}&sp=0:139.99&duration=9000&c=aggressive").pv - 139.99).abs()
    assert (error[8000:].max() > error[1000:2000].max()) == grows


@pytest.mark.parametrize("tuning", ["manual,kc:0.1,ti:78", f"manual,kc:{9 * AGGRESSIVE_KC},ti:78"])
def test_unstable_is_called_unstable_although_the_limits_bound_it(tuning):
    run = summary(f"c={tuning}&co_min=38&co_max=43")
    assert (run["stable"], run["verdict"], run["settling_time_s"]) == (False, "unstable", None)


def test_the_band_is_the_envelope_of_the_corner_plants():
    (band,) = bands(runs_of(Scenario.from_query("c=aggressive")), 50)
    corners = [
        f"c=aggressive&plant_kp={-0.533 * kp}&plant_tp={78 * tp}&plant_theta={48 * theta}"
        for kp in (0.5, 1.5)
        for tp in (0.5, 1.5)
        for theta in (0.5, 1.5)
    ]
    curves = np.array([frame(query).pv for query in [*corners, "c=aggressive"]])
    np.testing.assert_allclose([band.low, band.high], [curves.min(0), curves.max(0)])
    assert band.unstable_corners == sum(not summary(query)["stable"] for query in corners) > 0
