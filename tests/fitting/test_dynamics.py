"""The fit's responses and error bars, against scipy's for the same transfer functions."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import impulse, lsim

from hxsim.fitting.analysis import analyse
from hxsim.fitting.models.noise import Noise
from hxsim.fitting.models.transfer_function import Dynamics, lagged
from hxsim.fitting.uncertainty.weights import Weights
from hxsim.trends.source import Choices
from tests.fitting.references import TRUTHS, reference
from tests.support.trends import read

DYNAMICS = {
    "first-order": Dynamics(0.2, 0, 1.3),
    "two lags": Dynamics(0.1, 1.5, 0),
    "equal lags": Dynamics(0.125, 2, 0.7),
    "oscillating": Dynamics(2, 3, 2.1),
    "integrating": Dynamics(0, 2, 0.4),
    "pure integrator": Dynamics(0, 0, 0.4),
}


@pytest.mark.parametrize("dynamics", DYNAMICS.values(), ids=DYNAMICS)
def test_responses_are_exact_between_uneven_moves(dynamics):
    system = [1], np.trim_zeros([dynamics.lag, 1, dynamics.decay], "f")
    ticks = np.arange(400)
    time, moves, levels = ticks / 10, np.array([10, 23, 24, 190]), np.array([2.0, -1, 0.5, 3])
    arrived = np.searchsorted(moves + round(10 * dynamics.delay), ticks, "right")
    expected = lsim(system, np.append(0, levels)[arrived], time, interp=False)[1]
    assert dynamics.response(moves / 10, levels, time) == pytest.approx(expected, abs=1e-5)
    assert dynamics.step(time) == pytest.approx(lsim(system, 1 + 0 * time, time)[1], abs=1e-5)
    assert dynamics.impulse(time) == pytest.approx(impulse(system, T=time)[1], abs=1e-5)


@pytest.mark.parametrize("memory", [0, 0.5, 0.9])
def test_correlated_rows_count_as_fewer_samples(memory):
    """For AR(1) noise of variance 1, a mean of n rows has the variance (1 + a)/(1 − a)/n."""
    rows, noise = 50_000, [0.0]
    for shock in np.random.default_rng(0).normal(size=rows - 1):
        noise.append(memory * noise[-1] + (1 - memory**2) ** 0.5 * shock)
    found, samples = Noise.of(np.array(noise), 0), rows * (1 - memory) / (1 + memory)
    assert found.samples == pytest.approx(samples, rel=0.25)
    assert found.covariance(np.full((1, rows), 1 / rows)) == pytest.approx(1 / samples, rel=0.25)


def test_a_lag_on_uneven_samples_is_that_of_lsim():
    time = np.arange(400) / 10
    signal, kept = np.sin(time / 3), np.arange(400) % 5 != 2
    expected = lsim(([1], [7, 1]), signal, time)[1]
    assert lagged(time[kept], signal[kept], 7) == pytest.approx(expected[kept], abs=1e-3)


@pytest.mark.parametrize("process", TRUTHS)
def test_under_white_noise_a_candidates_spread_is_that_of_curve_fit(process):
    expected = reference(process)
    model = analyse(read(expected.file)[1], Choices(), process).model
    draws = model.weights.draws(model.candidate)
    drawn = model.candidate.process_type.parameters(draws.slope, draws.decay, draws.lag)
    margins = {key: 1.96 * values.std() for key, values in {**drawn, "theta": draws.delay}.items()}
    assert margins == pytest.approx({key: expected.margins[key] for key in margins}, rel=0.25)


def test_a_range_is_95_percent():
    """With no other candidate, it is curve_fit's ±1.96σ. A 90 % range would be 16 % narrower."""
    expected = reference("first-order")
    model = analyse(read(expected.file)[1], Choices()).model
    alone = replace(model, weights=Weights([model.candidate]))
    margins = {key: np.ptp(alone.ranges[key]) / 2 for key in ("kp", "tp", "theta")}
    assert margins == pytest.approx({key: expected.margins[key] for key in margins}, rel=0.07)
