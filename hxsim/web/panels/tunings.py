"""A card per tuning."""

from dash import html
from dash.development.base_component import Component

from hxsim.control.controller import TERMS
from hxsim.control.processes import PRESETS
from hxsim.control.tuning import MAX_TUNINGS, Tuning, closed_loop_time, gains
from hxsim.editing.actions import CARDS, Rows
from hxsim.editing.settings import SETTING_KEYS
from hxsim.editing.tunings import ON_THE_CARD, SLIDER, slider_position
from hxsim.inputs.errors import InputError
from hxsim.inputs.numerals import exact, rounded
from hxsim.inputs.parameters import Number, kinds
from hxsim.scenario.controller_form import form_of
from hxsim.scenario.parts import colours_of, model_of, plant_of
from hxsim.scenario.scenario import Scenario
from hxsim.scenario.units import Units
from hxsim.simulation.run_names import run_names
from hxsim.vendor.algorithm import as_simulated, overruled_options, simulated_period
from hxsim.vendor.faceplate import unit_labels
from hxsim.vendor.settings import (
    awaited_span,
    digits_of,
    missing_span,
    settings_of,
    shows_ideal_form,
)
from hxsim.web.bridge.markup import Input, Markup
from hxsim.web.controls import (
    attributes,
    button,
    field,
    fold,
    icon_button,
    live_field,
    live_text,
    shown_if,
    switch,
    switches,
)
from hxsim.web.glossary import MEANINGS
from hxsim.web.view import View

_SLIDER_STEP = 0.02


def layout() -> Component:
    add = button("+ Add tuning", "add-tuning", className="quiet", **shown_if("room:c"))
    form = button(
        live_text("form"), "tab", "controller", className="quiet", title="Choose your controller"
    )
    head = html.Div([html.H2("Tunings"), form], className="section-head")
    return html.Section([head, Markup(id="cards"), add], **shown_if("mode:closed"))


def cards(scenario: Scenario, rows: Rows) -> list[Component]:
    return [_card(rows, place, colour) for place, colour in enumerate(colours_of(scenario))]


def _card(rows: Rows, place: int, colour: int) -> Component:
    row, owner = rows.name(CARDS, place), f"tuning {place + 1}"
    count = len(rows.identities[CARDS])

    def control(key: str, *, brief: bool = True, needs: str = "") -> Component:
        shown = shown_if(f"{row}-has:{needs}") if needs else {}
        kind, name = kinds(Tuning)[key], f"{row}-{key}"
        return field(kind, name, id=f"c{place}-{key}", owner=owner, brief=brief, **shown)

    # PD is rare, so its button shows only once it has been chosen among the folded settings.
    terms = [
        switch(label, f"{row}-terms", key, **(shown_if(f"{row}-terms:pd") if key == "pd" else {}))
        for key, label in TERMS.items()
    ]

    head = [
        control("name"),
        switches(f"Terms of {owner}", *terms, class_name="segmented terms"),
        icon_button(
            "copy", f"Duplicate {owner}", f"{row}-duplicate", disabled=count == MAX_TUNINGS
        ),
        icon_button("remove", f"Remove {owner}", f"{row}-remove", disabled=count == 1),
    ]
    slider = f"c{place}-{SLIDER.key}"
    speed = [
        html.Label(f"Tc slider, {owner}", htmlFor=slider, className="unseen"),
        Input(
            id=slider,
            name=f"{row}-{SLIDER.key}",
            type="range",
            min=SLIDER.low,
            max=SLIDER.high,
            step=_SLIDER_STEP,
        ),
        html.Div([switch(preset, f"{row}-rule", preset) for preset in PRESETS], className="marks"),
    ]
    folded = [
        control("dt", brief=False),
        control("aw", brief=False, needs="i"),
        control("wp", brief=False),
        control("wd", brief=False, needs="d"),
        control("alpha", brief=False, needs="alpha"),
        control("tf", brief=False, needs="d"),
        control("zone", brief=False),
        control("terms"),
    ]
    settings = [
        live_field(
            f"{row}-{key}",
            f"c{place}-{key}",
            f"setting-{key}",
            owner,
            **shown_if(f"{row}-shows:{key}"),
        )
        for key in SETTING_KEYS
    ]
    to_spans = button("Enter it", "tab", "controller", className="quiet", **shown_if("no-span"))
    unheld = html.P(
        [live_text(f"{row}-unheld"), to_spans], className="help", **shown_if(f"{row}-unheld")
    )
    turn = button("Change", f"{row}-flip-sign", className="quiet", **shown_if(f"{row}-turns"))
    direction = html.P(
        [live_text(f"{row}-direction"), live_text(f"{row}-opposed", "opposed"), turn],
        className="help",
        **shown_if("unsigned"),
    )
    return html.Div(
        [
            html.Div(head, className="card-head"),
            html.Div([control("rule"), control("tc", needs="tc")], className="fields"),
            html.Div(speed, className="slider", **shown_if(f"{row}-has:tc")),
            html.Div(settings, className="fields"),
            direction,
            unheld,
            control("ff", needs="ff"),
            fold(
                "Sampling, anti-windup and weights",
                html.P(live_text("overruled"), className="help", **shown_if("overruled")),
                html.Div(folded, className="fields"),
            ),
        ],
        key=row,
        className=f"card tuning-{colour}",
        role="group",
        **attributes(aria_label=owner.capitalize()),
    )


def fill(view: View, scenario: Scenario, rows: Rows) -> None:
    form = form_of(scenario)
    view.texts["form"] = "Standard form" if scenario.form == "standard" else form.label
    for key, name, unit in zip(SETTING_KEYS, form.names, unit_labels(scenario), strict=True):
        help = MEANINGS[key.capitalize()] if shows_ideal_form(scenario) else f"{form.equation}."
        view.texts |= {
            f"setting-{key}": name,
            f"setting-{key}-unit": unit,
            f"setting-{key}-help": help,
        }
    view.flag("unsigned", not form.has_signs)
    lacks_span = missing_span(scenario) or awaited_span(scenario)
    view.flag("no-span", lacks_span and scenario.tab != "controller")
    view.flag("room:c", len(scenario.tunings) < MAX_TUNINGS)
    overruled = overruled_options(scenario)
    view.flag("overruled", overruled)
    view.texts["overruled"] = f"The grey ones are set by {form.label}."
    for place, (tuning, name) in enumerate(zip(scenario.tunings, run_names(scenario), strict=True)):
        row = rows.name(CARDS, place)
        _fill_card(view, scenario, as_simulated(scenario, tuning), row)
        view.placeholders[f"{row}-name"] = name
        view.locked += [f"{row}-{key}" for key in overruled]
        if "dt" in overruled:
            view.values[f"{row}-dt"] = ""


def _fill_card(view: View, scenario: Scenario, tuning: Tuning, row: str) -> None:
    model, units = model_of(scenario), Units.of(scenario)
    for key, kind in ON_THE_CARD.items():
        if key in (*SETTING_KEYS, SLIDER.key):
            continue
        value = getattr(tuning, key)
        if isinstance(kind, Number):
            shown = closed_loop_time(tuning, model) if key == "tc" else value
            value = units.entry(shown, kind, digits=4 if value is None else None)
        view.values[f"{row}-{key}"] = value
    _fill_settings(view, scenario, tuning, row)
    position = slider_position(tuning, scenario)
    view.values[f"{row}-{SLIDER.key}"] = f"{round(position / _SLIDER_STEP) * _SLIDER_STEP:.3g}"
    view.placeholders |= {
        f"{row}-tc": "none",
        f"{row}-zone": "none",
        f"{row}-dt": f"{simulated_period(scenario):g}",
    }
    view.flags += [f"{row}-rule:{tuning.rule}", f"{row}-terms:{tuning.terms}"]
    view.flags += [f"{row}-has:{term}" for term in tuning.terms]
    view.flag(f"{row}-has:tc", tuning.rule != "manual")
    view.flag(f"{row}-has:alpha", "d" in tuning.terms and tuning.tf is None)
    view.flag(f"{row}-has:ff", scenario.load or tuning.ff != "off")
    if not form_of(scenario).has_signs:
        _fill_direction(view, scenario, tuning, row)


def _fill_settings(view: View, scenario: Scenario, tuning: Tuning, row: str) -> None:
    """In the user's form. A faceplate has all three numbers; the plain form, only those in use."""
    digits = digits_of(scenario, tuning)
    fault = missing_span(scenario)
    try:
        texts = [exact(rounded(value, digits)) for value in settings_of(scenario, tuning)]
    except InputError as error:
        texts, fault = ["", "", ""], error
    if fault:
        view.texts[f"{row}-unheld"] = fault.reason
        view.flag(f"{row}-unheld")
    for key, term, text in zip(SETTING_KEYS, "pid", texts, strict=True):
        view.values[f"{row}-{key}"] = text
        view.flag(f"{row}-shows:{key}", term in tuning.terms or not shows_ideal_form(scenario))


def _fill_direction(view: View, scenario: Scenario, tuning: Tuning, row: str) -> None:
    """For a form whose gains do not show it."""
    form, kc = form_of(scenario), gains(tuning, model_of(scenario)).kc
    is_opposed = kc * plant_of(scenario).gain < 0
    view.texts[f"{row}-direction"] = f"Direction: {form.direction(kc)}. "
    view.texts[f"{row}-opposed"] = "Wrong for this process. " * is_opposed
    view.flag(f"{row}-turns", tuning.rule == "manual" and form.sign == "switch")
