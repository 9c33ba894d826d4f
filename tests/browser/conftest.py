"""Chromium against gunicorn with two workers. Any console error fails the test."""

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser.dashboard import Dashboard
from tests.support import chromium
from tests.support.servers import gunicorn

expect.set_options(timeout=20_000)


@pytest.fixture(scope="session")
def server():
    with gunicorn() as running:
        yield running


@pytest.fixture(scope="session")
def browser():
    with sync_playwright() as playwright:
        yield chromium.launch(playwright)


@pytest.fixture
def visit(browser, server):
    """Opens a link in a fresh browser profile."""
    opened = []

    def visit(query="", *, base=server.url, width=1366, height=768, **options):
        context = browser.new_context(viewport={"width": width, "height": height}, **options)
        opened.append(Dashboard(context.new_page()))
        opened[-1].open(query if "://" in query else f"{base}?{query}")
        return opened[-1]

    yield visit
    for dashboard in opened:
        dashboard.page.context.close()
    assert [error for dashboard in opened for error in dashboard.errors] == []
