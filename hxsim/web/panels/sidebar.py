"""Everything that defines the scenario. What a first visit does not need is folded away."""

from dash import html
from dash.development.base_component import Component

from hxsim.control.tuning import Tuning
from hxsim.inputs.parameters import Choice, Number, Schedule, Text, kinds
from hxsim.scenario.parts import model_of
from hxsim.scenario.scenario import MODES, Scenario
from hxsim.scenario.units import Units
from hxsim.web.controls import (
    attributes,
    button,
    fields,
    fold,
    live_text,
    shown_if,
    switch,
    switches,
)
from hxsim.web.panels import controller, header, model, origin, process, schedules, tunings
from hxsim.web.view import View

_DECLARED = [*kinds(Scenario).values(), *kinds(Tuning).values()]
_UNIT_TEMPLATES = {k.unit for k in _DECLARED if isinstance(k, Number | Schedule) and "{" in k.unit}


def layout() -> Component:
    modes = switches("Mode", *(switch(label, "mode", mode) for mode, label in MODES.items()))
    return html.Aside(
        [
            tunings.layout(),
            html.Section([html.H2("Setpoint"), schedules.layout("sp")], **shown_if("mode:closed")),
            html.Section(
                [html.H2("Manual output"), schedules.layout("co")], **shown_if("mode:open")
            ),
            *process.layout(),
            fold(
                "Load and noise",
                html.P(live_text("load-help"), className="help"),
                schedules.layout("load"),
                html.Div(
                    fields("load_kp", "load_unit", "load_tp", "load_theta"), **shown_if("load")
                ),
                fields("noise", "seed", "resolution"),
            ),
            fold(
                "Run: mode, duration, sampling",
                modes,
                fields("duration", "dt"),
                button("Choose step, duration and T for this process", "suit", className="quiet"),
            ),
            fold("Title and units", fields("title", "time_unit", "pv_unit", "co_unit")),
        ],
        **attributes(aria_label="Settings"),
    )


def fill(view: View, scenario: Scenario) -> None:
    """Fills the control of every scenario parameter, wherever on the page it is."""
    units = Units.of(scenario)
    for key, kind in kinds(Scenario).items():
        value = getattr(scenario, key)
        if isinstance(kind, Number):
            view.values[key] = units.entry(value, kind)
        elif isinstance(kind, Text | Choice):
            view.values[key] = value
        if isinstance(kind, Choice):
            view.flag(f"{key}:{value}")
    view.texts |= {template: units.label(template) for template in _UNIT_TEMPLATES}
    _fill_load(view, scenario)
    controller.fill(view, scenario)
    origin.fill(view, scenario)
    header.fill(view, scenario)
    process.fill(view, scenario)
    if scenario.tab == "model":
        model.fill(view, scenario)
    tunings.fill(view, scenario)
    schedules.fill(view, scenario)


def _fill_load(view: View, scenario: Scenario) -> None:
    model = model_of(scenario)
    has_own_unit = scenario.load_unit or scenario.load_kp != 1
    own_help = "The disturbance in its own unit. The load gain says what one unit of it does."
    view.texts["load-help"] = own_help if has_own_unit else model.load_help
    view.placeholders["load_tp"] = "the process's" if model.lag else "no effect here"
    view.placeholders["load_unit"] = Units.of(scenario).load
    view.flag("load", scenario.load or has_own_unit or scenario.load_tp or scenario.load_theta)
