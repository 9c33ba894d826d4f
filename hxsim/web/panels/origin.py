"""Where the model came from, and which values the page chose by itself."""

from dash import html
from dash.development.base_component import Component

from hxsim.design.run_defaults import ASSUMED, period_origin
from hxsim.inputs.numerals import readable
from hxsim.inputs.parameters import Number, kinds
from hxsim.scenario.parts import is_heat_exchanger
from hxsim.scenario.provenance import chosen_by_page
from hxsim.scenario.scenario import Scenario
from hxsim.scenario.units import Units
from hxsim.scenario.values import SUPPLIED
from hxsim.web.controls import button, live_text, revealer, shown_if
from hxsim.web.view import View

_CONTROLS = {"sp": "sp0-value", "co": "co0-value"}


def caveat() -> Component:
    return html.Div(html.P(live_text("caveat")), className="notice fault", **shown_if("caveat"))


def source() -> Component:
    forget = button("Forget the fit", "forget-source", className="quiet")
    return html.P([live_text("source"), " ", forget], className="help", **shown_if("source"))


def invitation() -> Component:
    link = button("Drop a trend file anywhere", "tab", "fit", className="quiet")
    return html.P(["Your own loop? ", link], className="help guesses", **shown_if("example"))


def guesses() -> Component:
    """Each opens the field in which it can be corrected."""
    links = [
        revealer(live_text(f"auto-{key}"), f"#{_CONTROLS.get(key, key)}", **shown_if(f"auto:{key}"))
        for key in SUPPLIED
    ]
    return html.P(["Chosen for you: ", *links], className="help guesses", **shown_if("auto"))


def fill(view: View, scenario: Scenario) -> None:
    for key in chosen_by_page(scenario):
        view.flags += ["auto", f"auto:{key}"]
        measured = "measured " * (key in ("noise", "resolution", "valve_band", "valve_slip"))
        view.texts[f"auto-{key}"] = f"{measured}{SUPPLIED[key]} {_value(scenario, key)}".strip()
    if "auto-dt" in view.texts and (origin := period_origin(scenario)) != ASSUMED:
        view.texts["auto-dt"] += f" ({origin})"
    view.texts["source"] = describe(scenario)
    view.flag("source", scenario.source)
    view.flag("example", is_heat_exchanger(scenario) and scenario.tab != "fit")
    caveats = [describe(scenario) * ("distrusted" in scenario.source_flags), scenario.load_caveat]
    if any(caveats):
        view.texts["caveat"] = " ".join(filter(None, ["Do not rely on these results.", *caveats]))
        view.flag("caveat")


def _value(scenario: Scenario, key: str) -> str:
    kind, value = kinds(Scenario)[key], getattr(scenario, key)
    if isinstance(kind, Number):
        return Units.of(scenario).quantity(value, kind.unit, 6)
    return value if isinstance(value, str) else ""


def describe(scenario: Scenario) -> str:
    if not scenario.source:
        return ""
    quality = f" ({scenario.source_fit})" * bool(scenario.source_fit)
    edited = ", and edited since" * ("edited" in scenario.source_flags)
    fitted = f"The model was fitted to {scenario.source}{quality}{edited}."
    return " ".join(filter(None, [fitted, scenario.source_verdict, _doubt(scenario)]))


def _doubt(scenario: Scenario) -> str:
    if not scenario.source_gain:
        return ""
    factors = scenario.source_gain[1], scenario.source_slope
    gain, slope = (readable(100 * (factor - 1), 2) for factor in factors)
    return (
        f"The verdicts allow for up to {gain} % more gain, a {slope} % steeper start and "
        f"{readable(scenario.source_delay)} s more dead time."
    )
