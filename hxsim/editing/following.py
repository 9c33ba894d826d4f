"""What follows from an edit by itself: the run suits the process, and old claims are dropped."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

from hxsim.advice.wording import listed
from hxsim.control.forms import FORMS
from hxsim.control.tuning import RULES
from hxsim.design.run_defaults import RUN_KEYS, suited
from hxsim.editing.tunings import BEST_FOR
from hxsim.inputs.parameters import replace_valid
from hxsim.scenario.parts import load_path_of, model_of, plant_of
from hxsim.scenario.provenance import GUESSABLE, as_guessed, guessed_keys, is_chosen
from hxsim.scenario.scenario import Scenario
from hxsim.vendor.algorithm import following_law
from hxsim.vendor.settings import AS_FOUND, awaited_span, form_of, spans_of

_OPERATING_POINT = ("pv0", "co0", "co_min", "co_max")
NO_ZOOM: dict[str, Any] = dict.fromkeys(("zoom", "zoom_pv", "zoom_co"))


def unchosen(scenario: Scenario) -> list[str]:
    return [key for key in RUN_KEYS if not is_chosen(scenario, key)]


def with_suited_run(scenario: Scenario, keys: Collection[str]) -> Scenario:
    after = as_guessed(suited(scenario, keys), keys)
    is_same_run = (after.duration, after.sp) == (scenario.duration, scenario.sp)
    return after if is_same_run else replace(after, **NO_ZOOM)


def follow(before: Scenario, after: Scenario, *, keep_unit: bool) -> Scenario:
    """`keep_unit` while a bare number is typed into a time field, which must keep its meaning."""
    has_new_span = spans_of(after).co not in (None, spans_of(before).co)
    if has_new_span and "co_max" in after.auto and after.co_min >= 0:
        # A guessed limit yields to a known span, or it would be pasted as a cap on the output.
        after = replace_valid(after, {"co_max": after.co_min + after.co_span})[0]
    is_new_model = model_of(before) != model_of(after)
    if is_new_model and after.source:
        after = replace(after, source_flags=(*after.source_flags, "edited"))
    if is_new_model or any(getattr(before, key) != getattr(after, key) for key in _OPERATING_POINT):
        keys = [key for key in unchosen(after) if key != "time_unit" or not keep_unit]
        after = with_suited_run(after, keys)
    if "found" in after.source_flags and _as_found(before) != _as_found(after):
        after = replace(after, source_flags=tuple({*after.source_flags} - {"found"}))
    if after.load_caveat and load_path_of(before) != load_path_of(after):
        after = replace(after, load_caveat="")
    return following_law(before, after)


def _as_found(scenario: Scenario) -> list[tuple[float | None, ...]]:
    """Once these are edited they are the user's, and no later fit replaces them."""
    return [(t.kc, t.ti, t.td, t.gain) for t in scenario.tunings if t.name == AS_FOUND]


def without_old_claims(before: Scenario, after: Scenario) -> Scenario:
    """A tuning is called the best only as long as it and the plant are as the search left them."""
    is_same_plant = (plant_of(before), before.dt) == (plant_of(after), after.dt)
    claimed = {tuning.name for tuning in before.tunings if tuning.name.startswith(BEST_FOR)}
    tunings = tuple(
        replace(tuning, name="")
        if tuning.name in claimed and not (is_same_plant and tuning in before.tunings)
        else tuning
        for tuning in after.tunings
    )
    return after if tunings == after.tunings else replace(after, tunings=tunings)


def announcement(before: Scenario, after: Scenario) -> str:
    """What the page has just done by itself, if anything."""
    if awaited_span(before) and form_of(before) != form_of(after) and not awaited_span(after):
        return "Without their span, the typed settings could not be carried over. Undo has them."
    if before.form != after.form:
        return _new_law(before, after)
    said = [tell(before, after) for tell in (_replaced_rules, _turned, _new_unit, _new_guesses)]
    return " ".join(filter(None, said))


def _new_law(before: Scenario, after: Scenario) -> str:
    if FORMS[after.form].is_generic or (before.tunings, before.dt) == (after.tunings, after.dt):
        return ""
    period = f", every {after.dt:g} s" * (before.dt != after.dt)
    return f"The tunings now run as {FORMS[after.form].label} would run them{period}."


def _new_unit(before: Scenario, after: Scenario) -> str:
    if before.time_unit == after.time_unit or "time_unit" in after.auto:
        return ""
    return f"Times are now shown and typed in {'seconds' if after.time_unit == 's' else 'minutes'}."


def _turned(before: Scenario, after: Scenario) -> str:
    pairs = zip(before.tunings, after.tunings, strict=True)
    turned = [new.kc for old, new in pairs if old.gain and (old.kc or 0) * (new.kc or 0) < 0]
    if not turned or model_of(before).gain * model_of(after).gain > 0:
        return ""
    return f"The direction followed the process: {form_of(after).direction(turned[0] or 0)}."


def _replaced_rules(before: Scenario, after: Scenario) -> str:
    pairs = zip(before.tunings, after.tunings, strict=True)
    swaps = [
        f"{RULES[old.rule]} became {RULES[new.rule]}" for old, new in pairs if old.rule != new.rule
    ]
    is_by_type = swaps and before.process != after.process
    return f"Not every rule suits this type of process: {listed(swaps)}." if is_by_type else ""


def _new_guesses(before: Scenario, after: Scenario) -> str:
    following = [key for key in guessed_keys(after) if key in RUN_KEYS]
    if {*following} <= {*before.auto}:
        return ""
    names = listed([GUESSABLE[key] for key in following])
    return f"Chosen to suit the process, until you set your own: the {names}."
