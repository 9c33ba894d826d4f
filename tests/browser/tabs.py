"""Browser tabs that are used again. A new one needs three times the work to show the page."""

from collections import defaultdict


class Tabs:
    """Each has a profile of its own. Between tests it keeps only files and compiled scripts."""

    def __init__(self, browser):
        self._browser, self._idle, self._kinds = browser, defaultdict(list), {}

    def take(self, *, fresh, **options):
        """A `fresh` one has never been used, and never is again."""
        kind = repr(sorted(options.items()))
        if self._idle[kind] and not fresh:
            page = self._idle[kind].pop()
        else:
            page = self._browser.new_page(**options)
        if not fresh:
            self._kinds[page] = kind
        return page

    def give_back(self, page, *, is_sound):
        kind = self._kinds.pop(page, None)
        if kind and is_sound:
            _clear(page)
            self._idle[kind].append(page)
        else:
            page.close()


def _clear(page):
    # After the page's own listener, which stores the steps to undo.
    page.evaluate("addEventListener('pagehide', () => sessionStorage.clear())")
    page.goto("about:blank")
    page.unroute_all(behavior="ignoreErrors")
    page.emulate_media(media="null")
    page.mouse.move(0, 0)
    session = page.context.new_cdp_session(page)
    session.send("Page.resetNavigationHistory")
    session.detach()
