"""What the PNG and the printed page show."""

import re

import pytest
from playwright.sync_api import expect

from tests.support.markup import unpacked
from tests.support.trends import TIME, csv, response

VERMILION, BLUE, WHITE = [0xD5, 0x5E, 0], [0x15, 0x80, 0xC4], [255, 255, 255]
CROWDED = "load=2700:1&band=20&plant_tp=60" + "&c=simc&c=moderate,dt:30" * 3
_SPY = """() => {
    const real = Plotly.downloadImage;
    Plotly.downloadImage = (figure, options) => {
        window.handed = JSON.parse(JSON.stringify({figure, options}));
        return real(figure, options);
    };
}"""
# Where a point of the upper plot lies in the image is asked of a second drawing of the figure.
_COLOURS_AT = """async ([hex, points]) => {
    const bytes = hex.match(/../g).map((pair) => parseInt(pair, 16));
    const image = await createImageBitmap(new Blob([new Uint8Array(bytes)]));
    const canvas = new OffscreenCanvas(image.width, image.height).getContext("2d");
    canvas.drawImage(image, 0, 0);
    const {figure: {data, layout}, options: {width, height, scale}} = handed;
    const twin = document.body.appendChild(document.createElement("div"));
    await Plotly.newPlot(twin, data, {...layout, width, height});
    const pixel = (axis, value) => Math.floor(scale * (axis._offset + axis.l2p(value)));
    const {xaxis, yaxis} = twin._fullLayout;
    return points.map(([x, y]) =>
        [...canvas.getImageData(pixel(xaxis, x), pixel(yaxis, y), 1, 1).data.slice(0, 3)]);
}"""


class Png:
    def __init__(self, board):
        self.page = board.page
        self.page.evaluate(_SPY)
        board.unfold("Download")
        with self.page.expect_download() as download:
            board.press("PNG of the plots")
        self.name, self.content = (
            download.value.suggested_filename,
            download.value.path().read_bytes(),
        )
        assert self.content.startswith(b"\x89PNG")
        figure = self.page.evaluate("handed.figure")
        self.title = figure["layout"]["title"]
        self.traces = {trace.get("name"): trace for trace in figure["data"]}

    def has_colours(self, *points):
        found = self.page.evaluate(_COLOURS_AT, [self.content.hex(), [p[:2] for p in points]])
        # The edge of a line is blended with the paper.
        assert found == [pytest.approx(colour, abs=30) for *_, colour in points]


def load(board):
    file = {"name": "bump.csv", "mimeType": "text/csv", "buffer": csv().encode()}
    board.page.locator("#trend-file").set_input_files(file)
    board.until_plot("plot?.data.some(trace => trace.name === 'Residual')", "fit-plot")


def pages(board):
    return len(re.findall(rb"/Type /Page\b", board.page.pdf(format="Letter")))


def on_screen_again(board):
    board.page.emulate_media(media="null")
    board.page.evaluate("dispatchEvent(new Event('afterprint'))")


def as_on_paper(board):
    board.page.evaluate("dispatchEvent(new Event('beforeprint'))")
    board.page.emulate_media(media="print")


def test_the_png_shows_the_check_values_of_the_present_tunings(visit):
    """PV at 1800 s, from the check values in docs/model.md."""
    aggressive, moderate, conservative = 138.35181668, 139.29948576, 139.91004366
    board = visit("c=aggressive&c=conservative", color_scheme="dark")
    board.field("Rule, tuning 2").select_option("Moderate")
    png = Png(board)
    for name, expected in (("Aggressive PV", aggressive), ("Moderate PV", moderate)):
        trace = png.traces[name]
        at = round((30 - trace["x0"]) / trace["dx"])
        assert unpacked(trace["y"])[at] == pytest.approx(expected, abs=2e-5)  # single precision
    png.has_colours((30, aggressive, VERMILION), (30, moderate, BLUE), (30.2, conservative, WHITE))
    assert png.title["text"].startswith("Heat exchanger PI tuning")


def test_on_the_fit_tab_the_png_shows_the_fit(visit):
    board = visit("tab=fit")
    load(board)
    png = Png(board)
    assert (png.name, png.title["text"]) == ("hxsim-fit.png", "bump.csv · 150 rows")
    assert "180 s" in png.title["subtitle"]["text"]
    true = response(TIME, 40.5 + 15 * (TIME >= 200))
    assert unpacked(png.traces["Fitted model"]["y"]) == pytest.approx(true, abs=0.01)
    png.has_colours((TIME[42], true[42], VERMILION), (TIME[42], true[0] - 2, WHITE))


def test_print_gives_the_fit_on_its_tab_and_both_on_the_others_once_it_is_in_use(visit):
    board = visit(f"tab=fit&{CROWDED}")
    load(board)
    fit, loop = (board.page.locator(f"#{name}-plot .js-line").first for name in ("fit", "response"))
    size = "plot.querySelector('svg').clientWidth"
    on_screen = board.plot(size, "fit-plot")
    assert pages(board) == 1
    board.until_plot(f"{size} === {on_screen}", "fit-plot")
    board.press("Model", "tab")
    board.sees("samples")
    as_on_paper(board)
    expect(fit).to_be_hidden()  # The page's model is not this file's.
    on_screen_again(board)
    board.press("Fit to data", "tab")
    board.press("Use this model")
    board.sees("fitted to bump.csv")
    assert pages(board) == 1
    as_on_paper(board)
    expect(fit).to_be_visible()
    board.sees("Overshoot")
    left, right = (board.page.locator(f"#{name}-plot svg").first for name in ("response", "fit"))
    edges = [
        (box["x"], box["x"] + box["width"]) for box in (left.bounding_box(), right.bounding_box())
    ]
    assert edges[0][1] <= edges[1][0] < edges[1][1] <= 725  # Letter, within its margins

    on_screen_again(board)
    board.press("Fit to data", "tab")
    board.sees("Use this model")
    as_on_paper(board)
    expect(fit).to_be_visible()
    board.sees("180 s")
    for unwanted in (
        loop,
        board.page.locator("#scores"),
        board.page.locator("h1"),
        board.page.locator("#fit-end"),
    ):
        expect(unwanted).to_be_hidden()


def test_a_distrusted_model_keeps_its_caveat_in_the_png_and_in_print(visit):
    board = visit(f"{CROWDED}&source=oven.csv&source_verdict=It%20drifts&source_flags=distrusted")
    board.sees("Do not rely on these results")
    assert pages(board) == 1
    assert Png(board).title["subtitle"]["text"].startswith("Do not rely on these results")
    as_on_paper(board)
    board.sees("Do not rely on these results")


def test_each_double_click_resets_the_fits_window(visit):
    board = visit("tab=fit")
    load(board)
    end = board.page.locator("#fit-end")
    for _ in range(2):
        end.fill("1000")
        end.press("Enter")
        end.blur()
        board.until_plot("plot.layout.shapes.length === 1", "fit-plot")
        board.page.locator("#fit-plot .nsewdrag").first.dblclick(force=True)
        expect(end).to_have_value("")
        board.until_plot("!plot.layout.shapes?.length", "fit-plot")
