"""Chromium against gunicorn with two workers. Any console error fails the test."""

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser.dashboard import Dashboard
from tests.browser.tabs import Tabs
from tests.support import chromium
from tests.support.servers import gunicorn
from tests.support.waiting import PATIENCE_S

expect.set_options(timeout=1000 * PATIENCE_S)


@pytest.fixture(scope="session")
def server():
    with gunicorn() as running:
        yield running


@pytest.fixture(scope="session")
def browser():
    with sync_playwright() as playwright:
        yield chromium.launch(playwright)


@pytest.fixture(scope="session")
def tabs(browser):
    return Tabs(browser)


@pytest.fixture
def blank(tabs, request):
    """Gives an empty tab. Ask for a `fresh` one to change its clock, network or first scripts."""
    boards, failures = [], request.session.testsfailed

    def blank(*, width=1366, height=768, color_scheme="light", fresh=False, **options):
        page = tabs.take(fresh=fresh, **options)
        page.set_viewport_size({"width": width, "height": height})
        page.emulate_media(color_scheme=color_scheme)
        boards.append(Dashboard(page))
        return boards[-1]

    yield blank
    for board in boards:
        board.stop_listening()
        tabs.give_back(board.page, is_sound=request.session.testsfailed == failures)
    assert [error for board in boards for error in board.errors] == []


@pytest.fixture
def visit(blank, server):
    """Opens a link, as someone else than the test's other visitors."""

    def visit(query="", *, base=server.url, **options):
        board = blank(**options)
        board.open(query if "://" in query else f"{base}?{query}")
        return board

    return visit
