"""The data come from continuous step responses with known parameters, not from hxsim."""

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

from hxsim import InputError, Scenario, fit_file, simulate
from hxsim.fitting.example import example_file
from tests.support.trends import CO, KP, PV, PV0, THETA, TIME, TP, csv, response


def noise(size, seed=0):
    return np.random.default_rng(seed).normal(size=size)


def fit(time=TIME, co=CO, pv=PV, **options):
    return fit_file(csv(time, co, pv).encode(), **options)


PATTERNS = {
    "step": lambda time, random: 40 + 10 * (time > 100),
    "doublet": lambda time, random: 40 + 10 * (time > 100) - 20 * (time > 600) + 10 * (time > 1100),
    "on and off": lambda time, random: 100.0 * (time // 90 % 2),
    "random": lambda time, random: np.repeat(random.uniform(30, 60, len(time) // 4), 4),
}


@pytest.mark.slow
@pytest.mark.parametrize("pattern", PATTERNS)
@pytest.mark.parametrize(("kp", "tp", "theta"), [(-2.5, 180, 35.3), (0.04, 20, 0), (7, 30, 411.5)])
def test_known_parameters_are_recovered_from_noisy_uneven_data(pattern, kp, tp, theta):
    random = np.random.default_rng(1)
    time = np.cumsum(random.uniform(1, 3, 1000))
    co = PATTERNS[pattern](time, random)
    clean = response(time, co, kp, tp, theta)
    pv = clean + 0.01 * np.ptp(clean) * noise(1000)
    found = fit(time, co, pv)
    assert (found.kp, found.tp_s) == approx((kp, tp), rel=0.04)  # about 3 standard errors
    assert found.theta_s == approx(theta, abs=0.02 * tp)
    assert found.rmse <= np.std(pv - clean) * 1.001  # at least as good as the truth
    assert (found.usable, found.warnings) == (True, ())


@pytest.mark.parametrize("query", ["mode=open", "c=aggressive", "c=moderate,dt:7", ""])
def test_the_products_own_csv_reads_back_to_its_model(client, query):
    found = fit_file(client.get(f"/data.csv?{query}").data)
    assert (found.kp, found.tp_s, found.theta_s) == approx((-0.533, 78, 48), rel=1e-4)
    assert (found.pv0, found.co0, found.usable) == (approx(140), 39, True)


def test_the_example_is_the_default_process():
    found = fit_file(example_file())
    assert (found.kp, found.tp_s, found.theta_s) == approx((-0.533, 78, 48), rel=0.02)
    assert found.warnings == ()


def test_a_window_leaves_out_a_disturbance():
    disturbed = PV + 30 * (TIME > 1000) - 20 * (TIME < 50)
    found = fit(pv=disturbed, start=60, end=1000)
    assert (found.kp, found.tp_s, found.theta_s, found.rows) == approx((KP, TP, THETA, 95), 1e-3)
    with pytest.raises(InputError, match="Widen"):
        fit(start=10, end=30)


WANDER = 40 + np.cumsum(noise(150, 1))
SWING = np.sin(TIME / 50)
UNTRUSTED = {
    "no bump: CO only wanders": (WANDER, PV0 + np.cumsum(noise(150, 2))),
    "limit cycle": (40 + 5 * SWING.round(1), PV0 + np.sign(np.cos(TIME / 50))),
    "lost in noise": (CO, PV + 30 * noise(150)),
    "integrating": (CO, PV0 + np.cumsum(CO - CO[0]) / 100 + 0.05 * noise(150)),
    "too short": (CO, response(TIME, CO, tp=5000)),
    "search limit": (CO, PV0 + CO),
    "fit is poor": (CO, PV + 12 * np.sin(TIME / 20)),
}


@pytest.mark.parametrize("cause", UNTRUSTED)
def test_a_model_that_should_not_be_trusted_says_why(cause):
    found = fit(TIME, *UNTRUSTED[cause])
    assert not found.usable
    assert cause in " ".join(found.warnings)


def test_a_drift_that_the_fit_absorbs_is_still_found():
    found = fit(pv=PV - TIME / 50 + 0.05 * noise(150))
    assert found.r2 > 0.98
    assert "not steady" in " ".join(found.warnings)


def test_a_second_lag_is_not_taken_for_a_drift_when_the_record_starts_at_the_bump():
    two_lags = 1 - (120 * np.exp(-TIME / 120) - 100 * np.exp(-TIME / 100)) / 20
    found = fit(co=np.full(150, 50), pv=two_lags, initial_co=40)
    assert (found.usable, len(found.warnings)) == (True, 1)
    assert "fit the type two-lags" in found.warnings[0]


def test_a_short_record_warns_that_the_gain_is_extrapolated():
    assert "extrapolated" in fit(end=380).warnings[0]


@pytest.mark.parametrize(
    ("kp", "tp", "theta", "co0", "co1"),
    [
        (1.8, 4, 0.5, 35, 45),
        (0.02, 2400, 300, 100, 80),
        (-19, 40, 0, 0.3, 0.5),
        (3, 60, 200, 0, 150),
    ],
)
def test_the_proposed_scenario_shows_a_whole_unsaturated_response(kp, tp, theta, co0, co1):
    time = np.linspace(0, 7 * (tp + theta), 300)
    co = np.where(time > time[20], co1, co0)
    file = csv(time, co, response(time, co, kp, tp, theta), "Time (s),CO,PV (degF)").encode()
    scenario = Scenario.from_query(fit_file(file).query)
    result = simulate(scenario)
    assert (scenario.kp, scenario.tp, scenario.pv0) == approx((kp, tp, PV0), rel=1e-3)
    assert (scenario.co0, scenario.pv_unit) == (co0, "°F")
    assert scenario.source_dt <= scenario.dt <= max(tp / 10, scenario.source_dt)
    for run in result.summary()["runs"]:
        assert run["verdict"] == "robust"
        assert run["settling_time_s"] is not None
    assert 0.5 < result.summary()["runs"][1]["settling_time_s"] / scenario.duration < 0.9
    moved = result.to_frame().co.loc[lambda outputs: outputs != co0]
    assert moved.between(scenario.co_min, scenario.co_max, inclusive="neither").all()
