"""Choosing the user's controller, or the units of a generic one."""

import math
from dataclasses import replace
from typing import Any

from hxsim.control.forms import FORMS, Settings
from hxsim.control.tuning import Tuning
from hxsim.scenario.controller_form import form_of, form_typed_in
from hxsim.scenario.scenario import Scenario
from hxsim.vendor.algorithm import makers_options
from hxsim.vendor.settings import is_shown_as_typed, settings_of, with_settings


def with_form(scenario: Scenario, key: str) -> Scenario:
    """Choose a controller, with its maker's law. Every tuning stays the controller that it is."""
    law = Scenario.law if FORMS[key].is_generic else "maker"
    before = _without_written_law(scenario)
    # A typed gain keeps the units that it was typed in.
    tunings = [
        replace(tuning, typed_in=tuning.typed_in or before.form) if tuning.gain else tuning
        for tuning in before.tunings
    ]
    after = replace(before, form=key, law=law, tunings=tuple(tunings))
    return _without_needless_typed_in(after)


def _without_needless_typed_in(scenario: Scenario) -> Scenario:
    """Forget where a gain was typed, if the scenario's form reads that gain in the same way."""
    scaling = form_of(scenario).gain_scaling
    tunings = (
        replace(tuning, typed_in=None)
        if form_typed_in(scenario, tuning).gain_scaling == scaling
        else tuning
        for tuning in scenario.tunings
    )
    return replace(scenario, tunings=tuple(tunings))


def _without_written_law(scenario: Scenario) -> Scenario:
    """Take the maker's options out of an older link's tunings, which had them written in."""
    if scenario.law == "maker":
        return scenario
    tunings = []
    for tuning in scenario.tunings:
        makers = makers_options(scenario, tuning)
        is_written_in = all(getattr(tuning, key) == makers[key] for key in makers if key != "zone")
        written = [key for key in makers if is_written_in and getattr(tuning, key) == makers[key]]
        tunings.append(replace(tuning, **{key: getattr(Tuning, key) for key in written}))
    return replace(scenario, tunings=tuple(tunings))


def with_form_unit(scenario: Scenario, key: str, unit: str | None) -> Scenario:
    """Correct a generic form's unit. Numbers that were copied from a faceplate stay as they are."""
    change: dict[str, Any] = {key: unit}
    after = replace(scenario, **change)
    tunings = (
        _read_again(scenario, after, tuning) if is_from_faceplate(scenario, tuning) else tuning
        for tuning in scenario.tunings
    )
    return _without_needless_typed_in(replace(after, tunings=tuple(tunings)))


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
