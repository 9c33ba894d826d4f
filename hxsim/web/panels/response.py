"""The Response tab: the plots, one sentence, notices and scores."""

from typing import Any

from dash import html
from dash.development.base_component import Component

from hxsim.advice.comparison import compare, describe_open_loop
from hxsim.advice.notices import Notice, notices
from hxsim.advice.notices.notice import Remedy
from hxsim.design.zooms import response_window
from hxsim.editing.actions import CARDS, Rows
from hxsim.inputs.parameters import WHOLE_RUN
from hxsim.scenario.scenario import Scenario
from hxsim.scenario.values import OCCASIONAL_SIGNALS, SIGNALS
from hxsim.simulation.error_band import bands
from hxsim.simulation.run import Run, controlled, has_derivative, has_feed_forward
from hxsim.vendor.settings import awaited_span
from hxsim.web.bridge.markup import Markup
from hxsim.web.controls import button, helped, live_text, shown_if, switch, switches, term
from hxsim.web.figures.response import response_figure, shown_signals
from hxsim.web.figures.series import IN_A_HURRY, IN_FULL
from hxsim.web.figures.style import bare_graph
from hxsim.web.glossary import MEANINGS
from hxsim.web.panels.score_table import score_table
from hxsim.web.view import View

_ZOOMS = {"response": "Close up", "": "From first change", "all": "Whole run"}
_MORE_OR_FEWER = [("More scores", "all", "main"), ("Fewer scores", "main", "all")]
_NEEDS = {"coi": "mode:closed", "cop": "mode:closed", "cod": "derivative", "open": "mode:closed"}
_NEEDS |= {"valve": "valve", "coff": "feed-forward"}


def layout() -> list[Component]:
    signals = [
        switch(
            label,
            "toggle-signal",
            signal,
            className=f"signal line-{signal}",
            **helped(MEANINGS[label]),
            **(shown_if(_NEEDS[signal]) if signal in _NEEDS else {}),
        )
        for signal, label in (SIGNALS | OCCASIONAL_SIGNALS).items()
    ]
    setpoint = html.Span(term("SP"), className="signal line-sp", **shown_if("mode:closed"))
    zooms = [switch(label, "zoom-to", window) for window, label in _ZOOMS.items()]
    return [
        html.Div(
            [
                switches("Signals", setpoint, *signals, class_name="signals"),
                switches("Zoom", *zooms),
            ],
            className="toolbar",
        ),
        bare_graph(
            "response-plot", "PV and output over time. The sentence and table below describe it."
        ),
        html.P(live_text("sentence"), className="sentence"),
        Markup(id="notices"),
        Markup(id="scores"),
        html.Div(
            [
                button(label, "scores", wanted, className="quiet", **shown_if(f"scores:{present}"))
                for label, wanted, present in _MORE_OR_FEWER
            ],
            className="more-scores",
            **shown_if("mode:closed"),
        ),
    ]


def render(
    view: View, scenario: Scenario, rows: Rows, runs: list[Run], *, hurried: bool
) -> dict[str, Any]:
    loops = controlled(runs)
    spreads = bands(loops, scenario.band) if scenario.band else []
    view.texts["sentence"] = compare(loops) if loops else describe_open_loop(runs[0])
    view.flags += [f"toggle-signal:{signal}" for signal in shown_signals(scenario)]
    view.flag("valve", scenario.valve_band)
    view.flag("feed-forward", has_feed_forward(loops))
    view.flag("derivative", has_derivative(loops))
    if not (scenario.zoom_pv or scenario.zoom_co):
        view.flag("zoom-to:", scenario.zoom is None)
        view.flag("zoom-to:all", scenario.zoom == WHOLE_RUN)
        view.flag(
            "zoom-to:response", scenario.zoom and scenario.zoom == response_window(scenario, runs)
        )
    found = [] if awaited_span(scenario) else notices(scenario, loops, spreads)
    return {
        "response-plot": response_figure(
            scenario, runs, spreads, IN_A_HURRY if hurried else IN_FULL
        ),
        "notices": [_notice(rows, notice) for notice in found],
        "scores": score_table(loops) if loops else None,
    }


def _notice(rows: Rows, notice: Notice) -> Component:
    remedies = [_button(rows, each) for each in (notice.remedy, notice.alternative) if each]
    return html.Div([html.P(notice.text), *remedies], className="notice")


def _button(rows: Rows, remedy: Remedy) -> Component:
    row = "" if remedy.card is None else f"{rows.name(CARDS, remedy.card)}-"
    return button(remedy.label, row + remedy.name, remedy.value)
