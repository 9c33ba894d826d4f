"""The test that we recommend, drawn for the Fit to data tab while it holds no file."""

from urllib.parse import quote

import numpy as np
from dash import html
from dash.development.base_component import Component

from hxsim.control.valve import Valve
from hxsim.web.figures.style import COLOURS, NEUTRAL

_STEPS = {60: 1, 170: 2, 280: 1, 390: 0}  # from each x, the level of CO
_WIDTH, _STEP_HEIGHT, _LAG, _DELAY, _BAND = 500, 26, 16, 8, 0.45


def recommended_test() -> Component:
    words = [
        html.Strong("The best test: two steps up and two down"),
        html.P(
            "In manual, from rest, with steps of about 5 % and time for PV to settle after each. "
            "It gives the true gain and a valve's dead band. One step hides the band, and can "
            "give a gain that is far too low.",
        ),
        html.P("For a loop that cycles, drop its trend as it is, to learn why."),
    ]
    drawing = html.Img(
        src=f"data:image/svg+xml,{quote(_drawing())}",
        alt="CO makes two steps up and two down. PV falls short after the first step down, "
        "by the valve's dead band.",
    )
    return html.Div([drawing, html.Div(words)], className="fit-test")


def _drawing() -> str:
    """CO, and the PV of a lag behind a valve with a band, with that of an ideal valve dashed."""
    x = np.arange(0, _WIDTH + 1, 2)
    levels = [0, *_STEPS.values()]
    positions = [_BAND / 2 + each for each in Valve(_BAND, 0, -_BAND / 2).positions(levels)]

    def line(heights: np.ndarray, base: float, style: str) -> str:
        points = " ".join(
            f"{a + 28},{base - _STEP_HEIGHT * b:.1f}" for a, b in zip(x, heights, strict=True)
        )
        return f'<polyline points="{points}" fill="none" {style}/>'

    def response(inputs: list[float]) -> np.ndarray:
        since = np.maximum(x - _DELAY - np.array([*_STEPS])[:, None], 0)
        return np.asarray(np.diff(inputs) @ -np.expm1(-since / _LAG))

    co = np.array(levels)[np.searchsorted([*_STEPS], x)]
    labels = {"PV": (0, 66), "CO": (0, 140), "dead band": (432, 26)}
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {_WIDTH + 30} 146" '
        f'font-family="system-ui,sans-serif" font-size="14" fill="{NEUTRAL}">'
        + line(response([*map(float, levels)]), 62, f'stroke="{NEUTRAL}" stroke-dasharray="4 4"')
        + line(response(positions), 62, f'stroke="{COLOURS[0]}" stroke-width="2.2"')
        + line(co, 136, f'stroke="{COLOURS[1]}" stroke-width="2.2"')
        + "".join(f'<text x="{a}" y="{b}">{text}</text>' for text, (a, b) in labels.items())
        + "</svg>"
    )
