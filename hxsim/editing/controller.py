"""Choosing the user's controller, or the units of a generic one."""

import math
from dataclasses import replace
from typing import Any

from hxsim.control.forms import FORMS, Settings
from hxsim.control.tuning import Tuning
from hxsim.scenario.controller_form import form_of
from hxsim.scenario.scenario import Scenario
from hxsim.vendor.settings import is_shown_as_typed, settings_of, span_awaited_by, with_settings


def with_form(scenario: Scenario, key: str) -> Scenario:
    """Choose a controller, with its maker's law. Every tuning stays the controller that it is."""
    tunings = []
    for tuning in scenario.tunings:
        # Numbers from a faceplate keep the form that they were typed in.
        typed_in = scenario.form if is_from_faceplate(scenario, tuning) else tuning.typed_in
        tunings.append(replace(tuning, typed_in=None if typed_in == key else typed_in))
    law = Scenario.law if FORMS[key].is_generic else "maker"
    return replace(scenario, form=key, law=law, tunings=tuple(tunings))


def with_form_unit(scenario: Scenario, key: str, unit: str | None) -> Scenario:
    """Correct a generic form's unit. Numbers that were copied from its faceplate stay."""
    change: dict[str, Any] = {key: unit}
    after, tunings = replace(scenario, **change), []
    for tuning in scenario.tunings:
        is_of_generic_form = tuning.typed_in and FORMS[tuning.typed_in].is_generic
        if is_from_faceplate(scenario, tuning) and form_of(after) != form_of(scenario):
            tunings.append(_read_again(scenario, after, tuning))
        elif is_of_generic_form and not span_awaited_by(scenario, tuning):
            # The generic forms share their units, and this correction is not for that other one.
            tunings.append(replace(tuning, gain=None, action=None))
        else:
            tunings.append(tuning)
    return replace(after, tunings=tuple(tunings))


def is_from_faceplate(scenario: Scenario, tuning: Tuning) -> bool:
    """Tell whether the numbers on a card are the facts, and the tuning only follows from them."""
    return is_shown_as_typed(scenario, tuning) and bool(tuning.gain or tuning.role == "now")


def _read_again(before: Scenario, after: Scenario, tuning: Tuning) -> Tuning:
    form, sign = form_of(after), tuning.kc or 1
    p, i, d = (abs(number) for number in settings_of(before, tuning))
    if form.has_signs:
        p = math.copysign(p, sign)
        if form.structure == "parallel":
            i, d = math.copysign(i, sign), math.copysign(d, sign)
    return with_settings(after, tuning, Settings(p, i, d))
