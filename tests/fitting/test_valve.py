"""A valve's band from a test. The truth is what `valve_sweep.record` simulated."""

import numpy as np
import pytest

from hxsim import Scenario, fit_file
from hxsim.cli import main
from tests.fitting.experiments import CO0, Plant, as_csv, manual, simulate
from tests.fitting.valve_sweep import record


@pytest.mark.slow
@pytest.mark.parametrize(
    ("test", "valve", "process"),
    [
        ("in manual", "backlash", "first-order"),
        ("in manual", "backlash", "integrating"),
        ("of the setpoint", "backlash", "two-lags"),
        ("of the setpoint", "backlash", "oscillating"),  # with no SP, and hardly a kick in CO
        ("of the setpoint", "band and slip", "two-lags"),
    ],
)
def test_the_band_and_the_true_gain_go_into_the_link(test, valve, process):
    plant, band, file = record(test, valve, process, seed=3)
    fit = fit_file(file, process="auto")
    assert fit.usable
    assert (fit.kp or fit.rate_per_s) == pytest.approx(plant.gain, rel=0.05)
    assert fit.valve_band == pytest.approx(band, rel=0.2)
    low, high = fit.ranges["valve_band"]
    assert 0.6 * band < low <= band <= high < 1.4 * band
    scenario = Scenario.from_query(fit.query)
    assert scenario.valve_band == pytest.approx(fit.valve_band, rel=0.01)
    assert bool(scenario.valve_slip) == (valve == "band and slip")


@pytest.mark.slow
@pytest.mark.parametrize("valve", ["ideal", "ideal, on an imperfect plant"])
@pytest.mark.parametrize("test", ["in manual", "of the setpoint"])
def test_no_band_is_invented(test, valve):
    fit = fit_file(record(test, valve, "first-order", seed=0)[2], process="auto")
    assert (fit.valve_band, fit.cycle, fit.usable) == (None, None, True)
    assert "valve" not in fit.query + "".join(fit.ranges)


def test_a_single_bump_names_the_test_that_shows_a_band(tmp_path, capsys):
    def report(file):
        (path := tmp_path / "test.csv").write_bytes(file)
        assert main(["fit", str(path)]) == 0
        return capsys.readouterr().out

    bump = manual(CO0 + 5.0 * (np.arange(300) > 30))
    single = as_csv(*simulate(Plant("first-order", 2, 5, 30), 1, 300, bump))
    assert "two steps up and two down" in report(single)
    with_band = report(record("in manual", "backlash", "first-order", seed=3)[2])
    assert "cannot show" not in with_band
    assert "\nBand " in with_band
