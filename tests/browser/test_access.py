import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from hxsim.scenario.values import TABS

COLOURS_ONLY = {"runOnly": ["color-contrast", "link-in-text-block"]}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("scheme", "width", "rules"),
    [("light", 1366, {}), ("dark", 1366, COLOURS_ONLY), ("light", 390, {})],
    ids=["light", "dark", "phone"],
)
def test_axe_finds_nothing_serious_and_nothing_overflows(visit, scheme, width, rules):
    board = visit("plant_theta=110&load=3000:1&oops=1", color_scheme=scheme, width=width)
    board.page.evaluate("document.querySelectorAll('aside details').forEach(d => d.open = true)")
    ready = {"robustness": "PM ", "controller": "Direction", "fit": "R²", "model": "samples"}
    options, sidebars = {"resultTypes": ["violations"], **rules}, set()
    for tab, label in TABS.items():
        board.press(label, "tab")
        if tab == "fit":
            board.press("Try an example")
        board.sees(ready.get(tab, "Overshoot"))
        # The sidebar is most of the work, so it is only checked again when it has changed.
        sidebar = board.page.locator("aside").evaluate("a => a.outerHTML + a.innerText")
        context = {"exclude": ["aside"]} if sidebar in sidebars else "html"
        sidebars.add(sidebar)
        violations = Axe().run(board.page, context, options).response["violations"]
        serious = [v for v in violations if v["impact"] in ("serious", "critical")]
        assert [(v["id"], v["nodes"][0]["html"]) for v in serious] == []
        assert board.page.evaluate("document.documentElement.scrollWidth") <= width


def test_keyboard_alone(visit):
    board = visit()
    keyboard = board.page.keyboard

    def tab_to(element):
        handle = element.element_handle()
        for _ in range(60):
            keyboard.press("Tab")
            if handle.evaluate("element => element === document.activeElement"):
                return
        pytest.fail(f"Tab never reaches {element}")

    tab_to(board.page.get_by_role("tab", name="Response"))
    keyboard.press("ArrowRight")
    board.sees("Bode plot")
    tab_to(board.field("Tc slider, tuning 1"))
    for _ in range(50):
        keyboard.press("ArrowRight")
    expect(board.field("Tc slider, tuning 1")).to_have_attribute("aria-valuetext", "6.4 min")
    tab_to(board.page.get_by_role("button", name="Remove tuning 2"))
    keyboard.press("Enter")
    board.has_link("&tab=robustness&c=imc,tc:384")
    expect(board.page.locator("aside")).to_be_focused()
