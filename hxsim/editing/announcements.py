"""What the page says when an entry has done more than set its own value."""

from hxsim.advice.wording import listed
from hxsim.control.forms import FORMS
from hxsim.control.tuning import RULES
from hxsim.design.run_defaults import RUN_KEYS
from hxsim.editing.controller import is_from_faceplate
from hxsim.editing.process import PLANT_AS_MODELLED
from hxsim.scenario.controller_form import form_of
from hxsim.scenario.parts import model_of
from hxsim.scenario.provenance import Origin, chosen_by_page, origin_of
from hxsim.scenario.scenario import Scenario
from hxsim.scenario.values import SUPPLIED
from hxsim.vendor.algorithm import simulated_period


def of_edit(before: Scenario, after: Scenario) -> list[str]:
    """Word what entries have brought about. They leave each tuning in its place."""
    if before == after:
        return []
    if before.form != after.form:
        return list(filter(None, [_new_law(before, after)]))
    tellers = (_replaced_rules, _fixed, _converted, _turned, _read_again, _new_unit, _new_choices)
    return list(filter(None, (tell(before, after) for tell in tellers)))


def _new_law(before: Scenario, after: Scenario) -> str:
    if FORMS[after.form].is_generic:
        return "The tunings run with their own options again." if before.law != after.law else ""
    period = simulated_period(after)
    every = f", every {period:g} s" if period != simulated_period(before) else ""
    return f"The tunings now run as {FORMS[after.form].label} would run them{every}."


def _replaced_rules(before: Scenario, after: Scenario) -> str:
    pairs = zip(before.tunings, after.tunings, strict=True)
    swaps = [
        f"{RULES[old.rule]} became {RULES[new.rule]}"
        for old, new in pairs
        if old.rule != new.rule and old.role != "now"
    ]
    is_by_type = swaps and before.process != after.process
    return f"Not every rule suits this type of process: {listed(swaps)}." if is_by_type else ""


def _fixed(before: Scenario, after: Scenario) -> str:
    had_rule = any(each.role == "now" and each.rule != "manual" for each in before.tunings)
    if not had_rule or model_of(before) == model_of(after):
        return ""
    return "The present settings keep their numbers, so their card is now manual."


def _converted(before: Scenario, after: Scenario) -> str:
    if before.process == after.process:
        return ""
    parts = {"real plant": PLANT_AS_MODELLED.keys(), "load": {"load", "load_kp"}}
    changed = [
        part
        for part, keys in parts.items()
        if any(getattr(before, key) != getattr(after, key) for key in keys)
    ]
    return f"Converted to this type of process: the {listed(changed)}." if changed else ""


def _turned(before: Scenario, after: Scenario) -> str:
    pairs = zip(before.tunings, after.tunings, strict=True)
    turned = [new.kc for old, new in pairs if old.gain and (old.kc or 0) * (new.kc or 0) < 0]
    if not turned or model_of(before).gain * model_of(after).gain > 0:
        return ""
    return f"The direction followed the process: {form_of(after).direction(turned[0] or 0)}."


def _read_again(before: Scenario, after: Scenario) -> str:
    pairs = zip(before.tunings, after.tunings, strict=True)
    has_changed = any(old != new and is_from_faceplate(before, old) for old, new in pairs)
    is_by_unit = form_of(before) != form_of(after) and before.time_unit == after.time_unit
    if not (has_changed and is_by_unit):
        return ""
    return "The typed numbers stay, and are read in the new unit."


def _new_unit(before: Scenario, after: Scenario) -> str:
    if before.time_unit == after.time_unit or origin_of(after, "time_unit") is not Origin.USER:
        return ""
    return f"Times are now shown and typed in {'seconds' if after.time_unit == 's' else 'minutes'}."


def _new_choices(before: Scenario, after: Scenario) -> str:
    chosen = [key for key in chosen_by_page(after) if key in RUN_KEYS]
    if all(origin_of(before, key) is Origin.PAGE for key in chosen):
        return ""
    names = listed([SUPPLIED[key] for key in chosen])
    return f"Chosen to suit the process, until you set your own: the {names}."
