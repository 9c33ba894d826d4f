"""The step of a sensor. The truth is the step that each signal was read with."""

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

from hxsim import fit_file
from hxsim.fitting.models.sensor import level_spacing, sensor_step
from tests.fitting.experiments import as_csv

ROW = np.arange(600)
RISE = 50.3 + 20 * (1 - np.exp(-np.maximum(ROW - 60, 0) / 100))
NOISE = np.random.default_rng(0).normal(size=len(ROW))


def in_steps(pv, step):
    return step * np.round(pv / step)


def at_nearest(levels, pv):
    return levels[np.abs(pv[:, None] - levels).argmin(axis=1)]


def thermistor_levels(first_gap, growth):
    return 50 + np.cumsum(first_gap * growth ** np.arange(100))


def held_within(band, pv):
    held = [pv[0]]
    for reading in pv[1:]:
        held.append(reading if abs(reading - held[-1]) > band else held[-1])
    return np.array(held)


@pytest.mark.parametrize("noise", [0, 0.2])
@pytest.mark.parametrize("step", [0.01, 0.0625, 0.3223, 1.5])
def test_an_even_grid_gives_its_step(step, noise):
    assert sensor_step(in_steps(RISE + noise * NOISE, step)) == approx(step)


@pytest.mark.parametrize("scale", [1e-6, -1, 1e6])
def test_the_step_is_in_the_units_of_pv(scale):
    assert sensor_step(scale * in_steps(RISE, 0.25)) == approx(0.25 * abs(scale))


@pytest.mark.parametrize(("step", "decimals"), [(0.3223, 2), (0.3223, 1), (0.25, 1), (0.0625, 2)])
def test_levels_that_were_rounded_again_give_the_sensors_step(step, decimals):
    assert sensor_step(in_steps(RISE, step).round(decimals)) == approx(step, rel=0.02)


def test_skipped_levels_do_not_widen_the_step():
    assert sensor_step(in_steps(RISE[::10], 0.25)) == approx(0.25)


def test_one_stray_value_does_not_hide_the_grid():
    assert sensor_step(np.append(in_steps(RISE, 0.5), 60.01)) == approx(0.5, rel=0.01)


@pytest.mark.parametrize("decimals", [2, 12])
def test_a_thermistor_gives_a_step_among_its_gaps(decimals):
    pv = at_nearest(thermistor_levels(0.3, 1.005), RISE)
    widest_gap = 0.3 * 1.005 ** len(np.unique(pv))
    assert 0.3 < sensor_step(pv.round(decimals)) < widest_gap


def test_ragged_levels_that_come_up_again_give_their_mean_step():
    levels = 45 + 0.5 * np.arange(60) + 0.02 * NOISE[:60]
    assert sensor_step(at_nearest(levels, RISE + 0.2 * NOISE)) == approx(0.5, rel=0.02)


@pytest.mark.parametrize("step", [5, 10, 35])
def test_a_few_levels_give_their_step(step):
    assert sensor_step(in_steps(RISE, step)) == approx(step)


def test_a_few_uneven_levels_give_their_mean_gap():
    assert sensor_step(at_nearest(np.array([50.0, 56, 63, 71]), RISE)) == approx(7)


NO_GRID = {
    "constant": np.full(600, 50.0),
    "smooth": RISE,
    "noisy": RISE + 0.2 * NOISE,
    "scanned slowly": RISE[ROW // 20 * 20],
    "held by a deadband": held_within(1, RISE + 0.1 * NOISE),
    "held and written with three decimals": held_within(1, RISE + 0.1 * NOISE).round(3),
}


@pytest.mark.parametrize("kind", NO_GRID)
def test_values_on_no_grid_give_no_step(kind):
    assert sensor_step(NO_GRID[kind]) == 0


def test_a_deadband_spaces_the_levels_by_a_little_more_than_itself():
    assert 1 < level_spacing(held_within(1, RISE + 0.1 * NOISE)) < 1.2


def test_a_thermistor_that_never_flickers_keeps_every_row():
    pv = at_nearest(thermistor_levels(0.5, 1.005), RISE)
    assert fit_file(as_csv(ROW, 40 + 10 * (ROW >= 55), pv)).rows == len(ROW)
