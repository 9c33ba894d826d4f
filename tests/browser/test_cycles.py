import re

from playwright.sync_api import expect

from tests.browser.test_fitting import upload
from tests.fitting.cycles.test_diagnosis import NOISE, sticky
from tests.fitting.experiments import as_csv
from tests.fitting.valve_sweep import record


def test_from_the_drawn_test_to_a_diagnosis_and_a_model_with_its_valve(visit):
    board = visit("tab=fit")
    drawing = board.page.get_by_alt_text("two steps up and two down")
    expect(drawing).to_be_in_viewport(ratio=1)
    assert drawing.evaluate("image => image.naturalWidth") > 0

    upload(board, "cycle.csv", as_csv(*sticky(noise=NOISE / 10)))
    board.sees("The loop cycles because the valve sticks")
    board.until_plot("plot.layout.shapes?.[0]?.name === 'Cycles'", "fit-plot")
    board.until_plot("plot.data.at(-1)?.text?.[0].startsWith('Band')", "fit-loop")
    for part in (".fit-diagnosis", ".fit-plot", ".fit-loop"):
        expect(board.page.locator(part)).to_be_in_viewport(ratio=1)
    expect(board.page.locator(".fit-model, .fit-types")).to_have_count(0)
    expect(drawing).to_be_hidden()

    _, band, file = record("in manual", "backlash", "first-order", seed=3)
    upload(board, "steps.csv", file)
    board.sees("Valve dead band")
    expect(board.page.locator(".fit-loop")).to_be_hidden()
    board.press("Use this model")
    expect(board.page).to_have_url(re.compile(rf"valve_band={int(band)}\."))
