"""What a colleague sees before the scripts have loaded, and as the dashboard takes over."""

import pytest
from playwright.sync_api import expect

_PLACES = """(root) => {
    const place = (element) => {
        const {x, y, width, height} = element.getBoundingClientRect();
        return [x, y, width, height];
    };
    const parts = ["h1", ".tabs", ".response-plot", ".sentence", ".table", ".card", "aside"];
    const blueLines = [...root.querySelectorAll(".response-plot path")]
        .filter((path) => getComputedStyle(path).stroke === "rgb(21, 128, 196)");
    return [...parts.map((part) => root.querySelector(part)), blueLines[0]].map(place);
}"""


@pytest.mark.parametrize(("width", "scrolled"), [(1366, 0), (390, 200)])
def test_the_answer_is_there_at_once_and_nothing_moves(blank, server, width, scrolled):
    board = blank(width=width)
    page, held = board.page, board.hold("**/plotly.min.js*")
    page.goto(f"{server.url}?c=aggressive&c=conservative", wait_until="commit")
    board.sees("Conservative does not settle")
    expect(page.get_by_role("row", name="Aggressive")).to_contain_text("8.4")
    expect(page.get_by_text("Loading the controls")).to_be_in_viewport()
    expect(page.locator("#first-paint input").first).to_have_css("opacity", "0.45")
    page.evaluate(f"scrollTo(0, {scrolled})")
    before = page.locator("#first-paint").evaluate(_PLACES)
    board.until(lambda: held)
    held[0].continue_()
    expect(page.locator("#first-paint")).to_have_count(0)
    after = page.locator(".page").evaluate(_PLACES)
    assert after == [pytest.approx(place, abs=1.5) for place in before]
    board.field("Closed-loop time Tc, tuning 1").fill("2")
    board.has_link("&c=imc,tc:120&c=conservative")


def test_without_scripts_the_answer_stays(blank, server):
    page = blank(fresh=True, java_script_enabled=False).page
    page.goto(server.url)
    expect(page.get_by_text("settles 5.4× sooner")).to_be_in_viewport()
    expect(page.get_by_text("Loading the controls")).to_be_hidden()
