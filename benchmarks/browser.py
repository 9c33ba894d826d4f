"""What a visitor in Chromium sees: paints, and bytes downloaded."""

import statistics
import time
from collections.abc import Iterator
from typing import Any

from playwright.sync_api import BrowserContext, Page, sync_playwright

from benchmarks.measure import Row
from tests.support import chromium
from tests.support.servers import gunicorn

_EDIT_TO_PAINT = """(text) => new Promise((resolve) => {
    const box = document.getElementById("c0-tc");
    document.querySelector("#response-plot .js-plotly-plot").once("plotly_afterplot", () =>
        requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - start))));
    const start = performance.now();
    Object.getOwnPropertyDescriptor(HTMLInputElement.prototype, "value").set.call(box, text);
    box.dispatchEvent(new Event("input", { bubbles: true }));
})"""
_COUNT_PAINTS = """() => {
    window.paints = 0;
    let frame;
    document.querySelector("#response-plot .js-plotly-plot").on("plotly_afterplot", () => {
        cancelAnimationFrame(frame);
        frame = requestAnimationFrame(() => window.paints++);
    });
}"""


def _visit(context: BrowserContext, url: str) -> tuple[Page, float]:
    """The page, and the bytes that it took."""
    page, sizes = context.new_page(), []
    network = context.new_cdp_session(page)
    network.send("Network.enable")
    network.on("Network.loadingFinished", lambda event: sizes.append(event["encodedDataLength"]))
    page.goto(url)
    page.wait_for_selector("#response-plot .js-line", state="attached")
    page.wait_for_timeout(1000)
    return page, sum(sizes)


def _drag(page: Page, latency_ms: int) -> tuple[float, bool]:
    """Paints a second over a drag of three seconds, and whether it ended on the last value."""
    network = page.context.new_cdp_session(page)
    network.send("Network.enable")
    conditions: dict[str, Any] = {
        "offline": False,
        "downloadThroughput": -1,
        "uploadThroughput": -1,
    }
    network.send("Network.emulateNetworkConditions", conditions | {"latency": latency_ms})
    page.reload()
    page.wait_for_selector("#response-plot .js-line", state="attached")
    page.wait_for_timeout(1000)
    page.evaluate(_COUNT_PAINTS)
    box = page.locator("#c0-slider").bounding_box()
    assert box
    y = box["y"] + box["height"] / 2
    page.mouse.move(box["x"] + 10, y)
    page.mouse.down()
    start = time.monotonic()
    while (elapsed := time.monotonic() - start) < 3:
        page.mouse.move(box["x"] + 10 + elapsed / 3 * (box["width"] - 20), y)
    rate = page.evaluate("paints") / elapsed
    page.mouse.move(box["x"] + box["width"] + 5, y)
    page.mouse.up()
    page.wait_for_timeout(1500)
    return rate, "tc:15300" in page.url  # 38.4 s · 10^2.6


def rows() -> Iterator[Row]:
    with (
        gunicorn() as server,
        gunicorn("benchmarks.baseline:server") as baseline,
        sync_playwright() as playwright,
    ):
        context = chromium.launch(playwright).new_context(viewport={"width": 1366, "height": 768})
        plain_page, plain_bytes = _visit(context, baseline.url)
        first_page, first = _visit(context, server.url)
        first_page.close()
        page, repeat = _visit(context, server.url)

        times: dict[Page, list[float]] = {page: [], plain_page: []}
        for edit in range(45):
            for each, found in times.items():
                each.bring_to_front()
                each.wait_for_timeout(200)
                found.append(each.evaluate(_EDIT_TO_PAINT, f"{0.7 + edit / 50:.2f}"))
        ours, plain = (statistics.median(found[5:]) for found in times.values())
        measured = f"{ours / plain:.2f} ({ours:.0f} ms against {plain:.0f} ms)"
        yield Row("Edit to paint", measured, "≤ 1", ours <= plain)

        plain_page.close()
        for latency, least in ((0, 10), (100, 3)):
            rate, ended = _drag(page, latency)
            measured = (
                f"{rate:.1f} paints/s, {'ends' if ended else 'does not end'} on the last value"
            )
            target = "still live" if latency else f"≥ {least}/s"
            yield Row(f"Slider drag, {latency} ms added", measured, target, rate >= least and ended)
        measured = f"{first / 1e6:.2f} MB (baseline {plain_bytes / 1e6:.1f} MB)"
        yield Row("First visit", measured, "≤ 2.3 MB", first <= 2.3e6)
        yield Row("Repeat visit", f"{repeat / 1000:.0f} kB", "≤ 100 kB", repeat <= 100_000)
