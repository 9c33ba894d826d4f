from itertools import product

import pytest
from pytest import approx  # noqa: PT013

from hxsim import InputError, Scenario
from hxsim.control.best_tuning import Goal, best_tuning
from hxsim.control.controller import Controller
from hxsim.control.step_error import StepError
from hxsim.scenario.parts import plant_of
from tests.support.shortcuts import summary

STEPS = {"setpoint": "sp=0:141", "load": "sp=&load=0:1"}


def best(process, goal):
    scenario = Scenario.from_query(f"{process}&c=imc,tc:1")
    return best_tuning(plant_of(scenario), scenario.dt, goal).gains


def simulated(process, aim, kc, ti, td, duration=6000):
    tuning = f"manual,kc:{kc},ti:{ti}" + f",td:{td}" * bool(td)
    return summary(f"{process}&{STEPS[aim]}&co_min=-1e6&co_max=1e6&duration={duration}&c={tuning}")


@pytest.mark.parametrize(
    ("process", "goal", "gains", "iae"),
    [
        ("", Goal("pi", "setpoint", 1.59), (-1.572, 84.7, None), 102.55),
        ("", Goal("pi", "load", 1.59), (-1.434, 72.4, None), 94.99),
        ("", Goal("pid", "setpoint", 1.59), (-2.167, 100.3, 12.2), 87.13),
        ("", Goal("pid", "load", 1.59), (-2.125, 62.4, 17.7), 66.79),
        ("", Goal("pid", "load", 1.59, 5), (-1.560, 73.4, 2.83), 88.88),
        ("process=two-lags&tp2=30", Goal("pid", "load", 1.59), (-2.032, 85.8, 29.5), 91.90),
        ("process=integrating", Goal("pi", "load", 1.59), (-1.165, 280.2, None), 248.54),
    ],
)
def test_check_values_of_the_model_page(process, goal, gains, iae):
    found = best(process, goal)
    run = simulated(process, goal.aim, *found)
    assert list(found) == [each and approx(each, rel=1e-2) for each in gains]
    assert run["iae"] == approx(iae, rel=5e-4)
    assert 1.589 < run["ms"] <= 1.59
    assert run["noise_gain"] <= (goal.max_noise_gain or 99)


@pytest.mark.slow
@pytest.mark.parametrize("aim", STEPS)
@pytest.mark.parametrize(
    ("process", "terms", "ms"),
    [
        ("tp=1000&theta=5", "pi", 1.4),
        ("tp=5&theta=30", "pi", 1.8),
        ("tp=0.1&theta=1&dt=10", "pi", 1.59),
        ("tp=20&theta=12", "pi", 5),
        ("process=two-lags&tp=20&tp2=10&theta=0", "pi", 1.59),
        ("process=two-lags&tp=20&tp2=10&theta=4", "pid", 2),
        ("process=oscillating&tp=8&zeta=0.15&theta=3", "pi", 1.59),
        ("process=oscillating&tp=8&zeta=0.15&theta=3", "pid", 1.59),
        ("process=integrating&tp2=3&theta=5", "pid", 1.4),
    ],
)
def test_a_coarse_grid_never_beats_it(aim, process, terms, ms):
    kc, ti, td = best(process, Goal(terms, aim, ms))
    factors = (0.3, 0.6, 0.85, 1, 1.15, 1.6, 3)
    grid = product(factors, factors, (0.3, 0.8, 1.2, 2.5) if td else [0])
    others = [(kc * a, ti * b, (td or 0) * c) for a, b, c in grid]
    runs = ((each, simulated(process, aim, *each, duration=10)) for each in others)
    allowed = [each for each, run in runs if run["stable"] and run["ms"] <= ms]
    own = simulated(process, aim, kc, ti, td)
    assert own["ms"] <= ms
    assert own["iae"] <= 1.005 * min(simulated(process, aim, *each)["iae"] for each in allowed)


@pytest.mark.parametrize("aim", STEPS)
@pytest.mark.parametrize(
    ("process", "gains"),
    [
        ("dt=0.05", (-2, 70, 15)),
        ("dt=20&tp=1000", (-9, 1500, None)),
        ("dt=0.05&process=integrating&tp2=9", (-1.2, 300, 20)),
        ("dt=0.05&process=oscillating&tp=9&zeta=0.1", (-0.02, 3, 40)),
    ],
)
def test_the_searchs_iae_is_that_of_a_long_simulation(aim, process, gains):
    scenario = Scenario.from_query(process)
    found = StepError(plant_of(scenario), scenario.dt, aim, 2000, 4096).iae(Controller(*gains))
    run = simulated(process, aim, *gains, duration=10_000 if scenario.dt < 1 else 60_000)
    assert found == approx(run["iae"], rel=2e-3)


@pytest.mark.slow
@pytest.mark.parametrize(
    "process",
    ["theta=0", "theta=0.01", "theta=0.02&dt=0.001&duration=9", "process=integrating&theta=0"],
)
@pytest.mark.parametrize("terms", ["pi", "pid"])
def test_a_gain_that_no_real_loop_could_use_needs_a_noise_gain_limit(process, terms):
    with pytest.raises(InputError, match="Enter a noise gain limit") as refusal:
        best(process, Goal(terms, "load", 1.59))
    assert refusal.value.field == "max_noise_gain"
    run = simulated(
        process.replace("&duration=9", ""),
        "load",
        *best(process, Goal(terms, "load", 1.59, 8)),
        duration=9,
    )
    assert 7.9 < run["noise_gain"] <= 8
    assert run["ms"] <= 1.59


def test_under_a_tight_noise_gain_limit_the_best_pid_is_no_worse_than_the_best_pi():
    pi, pid = (best("dt=0.05", Goal(terms, "load", 1.59, 1)) for terms in ("pi", "pid"))
    assert pid == pi
