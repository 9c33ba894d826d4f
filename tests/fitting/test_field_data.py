"""Other people's files, which are not in this repository: `pytest -m field`.

The reference fits are those of the README beside the files.
"""

import pytest

from hxsim import fit_file
from tests.support.servers import ROOT

pytestmark = pytest.mark.field
FOLDER = ROOT.parent / "shared" / "field-data"


@pytest.mark.parametrize(
    ("name", "options", "kp", "rmse"),
    [
        ("apmonitor_data_step_test.xlsx", {}, 0.3607, 0.3812),
        ("apmonitor_two_heaters_data.txt", {}, 0.6119, 0.4901),
        ("kantor_tclab-data.csv", {"initial_co": 0}, 0.6121, 0.2100),
        ("espresso_step_17_pwm_1_of_9.csv", {"initial_co": 0}, 3.410, 0.1309),
        ("pytunelogix_prc_reverseaction.csv", {"period": 0.1}, -2.951, 0.8245),
        ("daisy_exchanger.dat", {}, -19.01, 0.5459),
    ],
)
def test_reference_fits(name, options, kp, rmse):
    fit = fit_file(FOLDER / name, **options)
    assert fit.kp == pytest.approx(kp, rel=0.03)
    assert fit.rmse <= 1.02 * rmse
    assert fit.usable
    assert ("extrapolated" in " ".join(fit.warnings)) == name.startswith("espresso")


@pytest.mark.parametrize(
    ("name", "causes"),
    [
        ("plctalk_steam_jacket_PID-heating.csv", ["integrating"]),
        ("plant_FIC-211.csv", ["no bump", "93 cells"]),
        ("plctalk_chill_tank_20.xlsx", ["limit cycle", "5 isolated dropouts"]),
    ],
)
def test_files_without_a_model(name, causes):
    fit = fit_file(FOLDER / name)
    assert not fit.usable
    assert [cause for cause in causes if cause not in " ".join(fit.warnings)] == []
