"""The controller form that a scenario names, its spans, and the Kc that a typed gain means."""

import re
from dataclasses import replace

from hxsim.control.forms import DIGITS_STORED, Form, Spans, form_in_units
from hxsim.control.tuning import Tuning
from hxsim.inputs.numerals import rounded
from hxsim.scenario.parts import model_of
from hxsim.scenario.provenance import Origin, has_guessed_limits, origin_of
from hxsim.scenario.values import Values

_FAHRENHEIT = re.compile(r"(deg(rees)?\.? ?|[°º] ?)?F(ahrenheit)?|℉", re.IGNORECASE)


def form_of(scenario: Values) -> Form:
    """Return the user's controller form, with their choice of units if it is a generic one."""
    return _in_chosen_units(scenario, scenario.form)


def form_typed_in(scenario: Values, tuning: Tuning) -> Form:
    """Return the form whose units the tuning's typed gain has."""
    return _in_chosen_units(scenario, tuning.typed_in or scenario.form)


def _in_chosen_units(scenario: Values, key: str) -> Form:
    return form_in_units(key, scenario.band_unit, scenario.gain_unit, form_time_of(scenario))


def form_time_of(scenario: Values) -> str:
    """Return a generic form's unit of time. The standard form follows the page's unit."""
    return scenario.form_time or (scenario.time_unit if scenario.form == "standard" else "s")


def spans_of(scenario: Values) -> Spans:
    """Return the spans, with None for one that is not known.

    The default output span holds only while the limits are 100 apart, and nobody guessed them.
    A unit's label is no evidence of a span: logs of 0 to 255 get called %.
    """
    origin = origin_of(scenario, "co_span")
    if origin is Origin.DEFAULT:
        is_known = scenario.co_max - scenario.co_min == 100 and not has_guessed_limits(scenario)
    else:
        is_known = origin is not Origin.PAGE
    per_celsius = 1.8 if _FAHRENHEIT.fullmatch(scenario.pv_unit) else 1.0
    return Spans(scenario.pv_span, scenario.co_span if is_known else None, per_celsius)


def with_derived_kc(scenario: Values, tuning: Tuning) -> Tuning:
    """Give the tuning the Kc that its typed gain means in this scenario.

    What stands on a faceplate is a fact, so it is Kc that yields to a new span or unit. While a
    span is missing, the last Kc stands in.
    """
    if not (tuning.gain and tuning.kc):
        return tuning
    form, spans = form_typed_in(scenario, tuning), spans_of(scenario)
    size = abs(tuning.kc) if form.missing_span(spans) else form.kc_size(tuning.gain, spans)
    kc = rounded(size, DIGITS_STORED) * form.kc_sign(tuning.action, model_of(scenario).gain)
    return tuning if kc == tuning.kc else replace(tuning, kc=kc)
