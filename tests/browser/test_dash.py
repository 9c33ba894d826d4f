"""Ordinary Dash works in a panel: see `extra_panel.py`."""

import re

import pytest
from playwright.sync_api import expect

from tests.browser.dashboard import CALLBACKS
from tests.support.servers import gunicorn


@pytest.fixture(scope="module")
def extended():
    with gunicorn("tests.browser.extra_panel:server") as server:
        yield server.url


def test_the_documented_panel_follows_its_slider_and_the_scenario(visit, extended):
    board = visit("tab=model", base=extended)
    board.until_plot("plot?.data.length === 2 && plot._fullData[0].x.length === 10", "usage-plot")
    board.page.locator("#usage-bars [role=slider]").press("ArrowRight")
    board.until_plot("plot._fullData[0].x.length === 15", "usage-plot")
    board.field("Name, tuning 2").fill("Mine")
    board.until_plot("plot.data[1].name === 'Mine'", "usage-plot")


def test_ordinary_components_and_callbacks(visit, extended):
    board = visit("tab=model", base=extended)
    page = board.page
    expect(page.locator("strong", has_text="marked")).to_be_visible()
    board.sees("red 0")
    page.locator("#colour").click()
    board.press("green", "option")
    board.sees("also green")
    page.get_by_placeholder("Word").fill("typed")
    board.sees("TYPED")
    board.press("Go")
    board.sees("green 1 typed")
    board.press("Go")
    page.get_by_placeholder("Row 2").fill("5")
    board.sees("echo 5")
    board.sees("total 6")
    page.get_by_placeholder("Word").press("Enter")
    board.sees("submitted")
    page.get_by_placeholder("Remark").fill("a," * 9000)
    board.sees("18000 letters")
    page.get_by_text("Two", exact=True).click()
    board.sees("Second page")

    # The page took none of that for its own, and left it alone; but it hears its own button.
    board.press("Open this loop")
    board.has_link("&mode=open&tab=model")
    expect(page.locator(".notice.stale")).to_be_hidden()
    expect(page.get_by_placeholder("Word")).to_have_value("typed")


def test_components_in_what_a_render_returns(visit, extended):
    board = visit("tab=model&title=live", base=extended)
    board.sees("It is small")
    board.page.get_by_text("big", exact=True).click()
    board.sees("It is big")
    board.unfold("Process")
    board.page.locator("#theta").fill("60")
    board.sees("Dead time 3600")
    board.sees("It is big")
    board.unfold("Title and units")
    board.page.locator("#title").fill("plain")
    expect(board.page.locator("#size")).to_have_count(0)
    expect(board.page.locator("#model-values")).to_contain_text("Aggressive")
    board.page.locator("#title").fill("live")
    board.sees("It is big")


def test_an_ordinary_callback_that_is_turned_away_is_sent_again(visit, extended):
    board = visit("tab=model", base=extended)
    board.sees("red 0")
    board.page.route(CALLBACKS, lambda route: route.fulfill(status=429), times=2)
    board.press("Go")
    board.sees("red 1")
    board.sees("echo 1")
    board.forgive("429")


def test_each_first_request_that_a_proxy_refuses_is_sent_again(blank, server):
    board, refused = blank(), set()

    def refuse_once(route):
        name = route.request.url.rsplit("/", 1)[1].partition("?")[0]
        if name in refused:
            route.continue_()
        else:
            refused.add(name)
            route.fulfill(status=429, headers={"Retry-After": "2"})

    board.page.route(re.compile("/_dash-(layout|dependencies|update-component)"), refuse_once)
    board.page.goto(server.url)
    board.sees("The server is busy")
    expect(board.page.locator("#scores")).to_contain_text("Aggressive")
    expect(board.page.locator("#connection")).to_be_empty()
    assert len(refused) == 3
    board.forgive("429")
