"""What all figures share. Their colours are the light theme's; the stylesheet adapts them."""

import html
import json
from typing import Any

from dash import dcc
from dash import html as components
from dash.development.base_component import Component

from hxsim.simulation.run import Run
from hxsim.web.controls import attributes

Figure = dict[str, Any]

# After Okabe and Ito's colour-blind-safe set, adjusted to show on both white and near-black.
COLOURS = ("#d55e00", "#1580c4", "#009e73", "#c46a9e", "#b98a00", "#7d6bd6")
NEUTRAL = "#7b8490"
_CONFIG: Any = {
    "displayModeBar": False,
    "showSendToCloud": False,
    "showTips": False,
    "doubleClick": "autosize",
    "showAxisRangeEntryBoxes": False,
}


def colour_of(run: Run) -> str:
    return COLOURS[run.colour]


def tint(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"


def as_text(text: str) -> str:
    """Users' text, kept from being read as Plotly's HTML or as a template."""
    return html.escape(text, quote=False).replace("%{", "%&#123;")


def titled(name: str, unit: str) -> str:
    return as_text(f"{name} ({unit})" if unit else name)


def tag(text: str, colour: str, x: float, y: float) -> dict[str, Any]:
    """A label, framed in its tuning's colour and tied to its dot by a line."""
    return {
        "text": text,
        "x": x,
        "y": y,
        "font": {"size": 11},
        "arrowhead": 0,
        "arrowwidth": 1,
        "arrowcolor": tint(colour, 0.55),
        "bordercolor": colour,
        "borderwidth": 1.5,
        "bgcolor": "#ffffff",
    }


def axis(title: str, **more: Any) -> dict[str, Any]:
    return {
        "title": {"text": title, "standoff": 8, "font": {"size": 13}},
        # These two spare Plotly from measuring every tick label at each redraw.
        "tickangle": 0,
        "ticklabeloverflow": "allow",
        "gridcolor": "#e7eaee",
        "zeroline": False,
        "ticklabelstandoff": 3,
        "exponentformat": "e",
        **more,
    }


def figure(traces: list[dict[str, Any]], **layout: Any) -> Figure:
    return {
        "data": traces,
        "layout": {
            "font": {"family": "system-ui, sans-serif", "size": 12, "color": "#39424e"},
            "paper_bgcolor": "rgba(0,0,0,0)",
            "plot_bgcolor": "rgba(0,0,0,0)",
            "margin": {"l": 68, "r": 14, "t": 8, "b": 42},
            "showlegend": False,
            "separators": ".",  # "1,179.5" would stand above "1179", and a comma may be a decimal
            "hoverlabel": {"bgcolor": "#ffffff", "namelength": -1},
            **layout,
        },
    }


def graph(name: str, description: str) -> Component:
    hidden = {"visible": False}
    empty = figure([], xaxis=hidden, yaxis=hidden)
    return _framed(
        dcc.Graph(id=name, figure=empty, responsive=True, config=_CONFIG), name, description
    )


def bare_graph(name: str, description: str) -> Component:
    """A place in which `assets/plots.js` has Plotly draw, which is faster than through Dash."""
    place = components.Div(
        components.Div(),
        id=name,
        disable_n_clicks=True,
        **attributes(data_config=json.dumps(_CONFIG)),
    )
    return _framed(place, name, description)


def _framed(plot: Component, name: str, description: str) -> Component:
    return components.Div(
        plot, className=f"plot {name}", role="img", **attributes(aria_label=description)
    )
