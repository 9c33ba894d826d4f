"""The process's type and values, and how the simulated plant differs from them."""

from urllib.parse import quote

import numpy as np
from dash import html
from dash.development.base_component import Component

from hxsim.control.loop import open_loop
from hxsim.control.processes import PROCESSES, Process
from hxsim.inputs.parameters import Number, kinds
from hxsim.scenario.parts import model_of, plant_of
from hxsim.scenario.scenario import Scenario
from hxsim.scenario.units import Units
from hxsim.scenario.values import MODEL_KEYS
from hxsim.web.controls import field, fields, fold, live_text, shown_if, switch, switches
from hxsim.web.panels import origin
from hxsim.web.view import View

# Of all types, in the order in which the scenario declares them.
_KEYS = [key for key in kinds(Scenario) if key in MODEL_KEYS]
_SKETCH_WIDTH, _SKETCH_HEIGHT = 44, 24


def layout() -> list[Component]:
    types = [
        switch([_sketch(kind.sketched()), kind.label], "process", key)
        for key, kind in PROCESSES.items()
    ]
    return [
        origin.invitation(),
        fold(
            "Process",
            switches("Process type", *types, class_name="types"),
            html.P(live_text("met-in"), className="help"),
            _values(""),
            origin.source(),
            fields("pv0", "co0", "co_min", "co_max"),
            className="process",
        ),
        origin.guesses(),
        fold(
            "Real plant",
            html.P("Tunings stay based on the model. Empty means as modelled.", className="help"),
            _values("plant_", field(kinds(Scenario)["band"])),
            fields("valve_band", "valve_slip"),
        ),
    ]


def _values(prefix: str, *more: Component) -> Component:
    controls = [field(kinds(Scenario)[prefix + key], **shown_if(f"has:{key}")) for key in _KEYS]
    return html.Div([*controls, *more], className="fields")


def _sketch(process: Process) -> Component:
    """Its response to a step, as a mask, so that it takes the colour of the text."""
    samples = _SKETCH_WIDTH + 1
    pv = open_loop(process.sampled(1.0), np.ones(samples))
    heights = _SKETCH_HEIGHT - 2 - pv / pv.max() * (_SKETCH_HEIGHT - 4)
    points = " ".join(f"{x},{y:.1f}" for x, y in enumerate(heights))
    svg = (
        f"<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 {_SKETCH_WIDTH} {_SKETCH_HEIGHT}'>"
        f"<polyline points='{points}' fill='none' stroke='black' stroke-width='1.6'/></svg>"
    )
    return html.Span(
        className="sketch", style={"maskImage": f'url("data:image/svg+xml,{quote(svg)}")'}
    )


def fill(view: View, scenario: Scenario) -> None:
    model = model_of(scenario)
    view.flags += [f"has:{key}" for key in vars(model)]
    view.placeholders |= {f"plant_{key}": view.values[key] for key in vars(model)}
    view.placeholders["band"] = "off"
    view.texts |= {"met-in": model.met_in, "mismatch": mismatch(scenario)}
    view.flag("mismatch", view.texts["mismatch"])


def mismatch(scenario: Scenario) -> str:
    """How the simulated plant differs from the model; empty if it does not."""
    model, plant, units = vars(model_of(scenario)), vars(plant_of(scenario)), Units.of(scenario)
    differences = [
        f"{kind.short_name} {units.quantity(plant[key], kind.unit, 4)} "
        f"instead of {units.number(model[key], kind.unit, 4)}"
        for key in model
        if plant[key] != model[key] and isinstance(kind := kinds(Scenario)[key], Number)
    ]
    return f"The plant differs from the model: {', '.join(differences)}." if differences else ""
