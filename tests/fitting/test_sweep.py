import pytest

from tests.fitting.sweep import imperfect_sweep, shares, sweep

pytestmark = pytest.mark.slow


def test_a_small_sweep_meets_the_targets_of_the_full_one():
    found = shares(sweep(seeds=[0]))
    assert found.wrong <= 0.01
    assert found.usable >= 0.9
    assert found.false_alarms <= 0.03
    assert found.gain_held >= 0.85


def test_so_does_one_of_imperfect_plants_and_sensors():
    found = shares(imperfect_sweep(seeds=[0], bases=["two-lags"]))
    assert found.wrong <= 0.02
    assert found.usable >= 0.9
    assert found.false_alarms <= 0.03
