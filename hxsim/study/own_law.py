"""Making the simulation the user's own controller: its filter, anti-windup, zone and period."""

from dataclasses import replace
from typing import Any

from hxsim.control.forms import FORMS
from hxsim.control.tuning import Tuning
from hxsim.inputs.errors import InputError
from hxsim.inputs.numerals import rounded
from hxsim.inputs.parameters import LARGEST, replace_valid
from hxsim.study.guesses import as_guessed, is_chosen
from hxsim.study.own_form import DIGITS_STORED, form_of, missing_span, own_options, spans_of
from hxsim.study.scenario import Scenario
from hxsim.study.suiting import pace, suited

_SCALING = ("error_in_percent", "full_output", "in_celsius")  # what makes a form's gain its own


def with_form(scenario: Scenario, choices: dict[str, Any]) -> Scenario:
    """Another form, or other units for it. Typed gains are restated, so each Kc stays."""
    untyped = tuple(replace(tuning, gain=None) for tuning in scenario.tunings)
    after = replace(scenario, **choices, tunings=untyped)
    pairs = zip(scenario.tunings, untyped, strict=True)
    after = replace(after, tunings=tuple(_restated(scenario, after, *pair) for pair in pairs))
    if after.form == scenario.form:
        return after
    # What the earlier controller brought goes with it.
    plain = tuple(_without_law(scenario, tuning) for tuning in after.tunings)
    after = replace(after, tunings=plain)
    if FORMS[scenario.form].period != FORMS[after.form].period:
        after = _with_own_period(after)
    return replace(after, tunings=tuple(as_new(after, tuning) for tuning in after.tunings))


def _restated(before: Scenario, after: Scenario, typed: Tuning, untyped: Tuning) -> Tuning:
    old, new = form_of(before), form_of(after)
    if not (typed.gain and typed.kc):
        return untyped
    if all(getattr(old, key) == getattr(new, key) for key in _SCALING):
        return typed
    if missing_span(before):  # so it never had a Kc, and nothing is left of it but its place
        return Tuning("imc", tc=min(pace(after), LARGEST), name=typed.name)
    if missing_span(after) or (new.sign == "heater" and typed.kc < 0):
        return untyped
    return replace(typed, gain=rounded(abs(typed.kc) * new.scale(spans_of(after)), DIGITS_STORED))


def _without_law(scenario: Scenario, tuning: Tuning) -> Tuning:
    own = own_options(scenario, tuning).items()
    brought = [key for key, value in own if key == "zone" or getattr(tuning, key) == value]
    return replace(tuning, **{key: getattr(Tuning, key) for key in brought})


def as_new(scenario: Scenario, tuning: Tuning) -> Tuning:
    """As the controller would run it with its usual settings."""
    return replace(tuning, **own) if (own := own_options(scenario, tuning)) else tuning


def unlike(scenario: Scenario, tuning: Tuning) -> dict[str, Any]:
    """The options that the controller cannot have as they are, with its own values."""
    settable = FORMS[scenario.form].settable
    return {
        key: value
        for key, value in own_options(scenario, tuning).items()
        if getattr(tuning, key) != value and (key not in settable or getattr(tuning, key) is None)
    }


def in_controller(scenario: Scenario, tuning: Tuning) -> Tuning:
    """As nearly like the tuning as the controller can be."""
    dt = tuning.dt or scenario.dt
    if (nearest := FORMS[scenario.form].period.nearest(dt)) != dt:
        tuning = replace(tuning, dt=nearest)
    return replace(tuning, **changes) if (changes := unlike(scenario, tuning)) else tuning


def with_own_law(scenario: Scenario) -> Scenario:
    """For a link that names a controller, but simulates another law."""
    if any(in_controller(scenario, tuning).dt != tuning.dt for tuning in scenario.tunings):
        scenario = _with_own_period(scenario, strictly=True)
    tunings = (replace(tuning, **unlike(scenario, tuning)) for tuning in scenario.tunings)
    return replace(scenario, tunings=tuple(tunings))


def _with_own_period(scenario: Scenario, *, strictly: bool = False) -> Scenario:
    """A period that the run is too long for is left out, or raises InputError if `strictly`."""
    period = FORMS[scenario.form].period
    tunings = tuple(
        replace(each, dt=None if period.is_fixed else period.nearest(each.dt)) if each.dt else each
        for each in scenario.tunings
    )
    scenario = replace_valid(scenario, {"tunings": tunings})[0]
    if (strictly or is_chosen(scenario, "dt")) and not period.is_fixed:
        scenario = replace_valid(scenario, {"dt": period.nearest(scenario.dt)})[0]
    else:
        keys = ["dt"] if is_chosen(scenario, "duration") else ["dt", "duration"]
        scenario = as_guessed(suited(scenario, keys), keys)
    if strictly and period.nearest(scenario.dt) != scenario.dt:
        wanted = period.nearest(scenario.dt)
        raise InputError("dt", f"This duration does not suit a sample period of {wanted:g} s.")
    return scenario


def following_law(before: Scenario, after: Scenario) -> Scenario:
    """A filter follows a new period, and a zone a new unit, where they were the controller's."""
    if before.form != after.form or len(before.tunings) != len(after.tunings):
        return after
    tunings = []
    for earlier, tuning in zip(before.tunings, after.tunings, strict=True):
        old, new = own_options(before, earlier), own_options(after, tuning)
        moved = {k: new[k] for k in old if getattr(tuning, k) == old[k] != new[k]}
        tunings.append(replace(tuning, **moved) if moved else tuning)
    return after if tuple(tunings) == after.tunings else replace(after, tunings=tuple(tunings))
