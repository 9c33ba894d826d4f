"""What an entry in a tuning's card does to that tuning."""

import math
from dataclasses import replace
from typing import Any

from hxsim.control.controller import Gains
from hxsim.control.margins import ROBUST_MS, margins
from hxsim.control.tuning import (
    MANUAL_ONLY,
    NUMBERS,
    Tuning,
    closed_loop_time,
    gains,
    needs,
    with_integral,
    with_rule,
)
from hxsim.design.before_after import PRESENT_SETTINGS
from hxsim.design.run_defaults import aggressive_tc
from hxsim.inputs.errors import InputError
from hxsim.inputs.numerals import rounded
from hxsim.inputs.parameters import LARGEST, Kind, Number, kinds
from hxsim.scenario.checks import check_tuning
from hxsim.scenario.parts import model_of
from hxsim.scenario.scenario import Scenario
from hxsim.vendor.algorithm import simulated_controller, simulated_period

# Tc grows by the same factor along the slider, and the three presets lie at 0, 1 and 2.
SLIDER = Number("Speed", key="slider", low=-0.6, high=2.6)
ON_THE_CARD: dict[str, Kind] = {
    key: replace(kind, optional=False) if key == "tc" else kind
    for key, kind in kinds(Tuning).items()
    if key not in (*MANUAL_ONLY, "own", "role", "origin")
} | {SLIDER.key: SLIDER}
DIGITS_KEPT = 6  # of a computed value that becomes the user's own


def with_edited_tuning(scenario: Scenario, place: int, edited: Tuning) -> Scenario:
    """Put an edited tuning in its place. What the user changes becomes theirs."""
    tunings = list(scenario.tunings)
    earlier, model = tunings[place], model_of(scenario)
    if edited == earlier:
        return scenario
    # A name or an option does not make the user the author of numbers from a trend or the map.
    keeps_numbers = gains(edited, model) == gains(earlier, model) and edited.rule == earlier.rule
    if not (earlier.origin in ("fitted", "map") and keeps_numbers):
        edited = (
            as_the_users(edited) if edited.name == earlier.name else replace(edited, origin=None)
        )
    tunings[place] = edited
    return replace(scenario, tunings=tuple(tunings))


def as_the_users(tuning: Tuning) -> Tuning:
    """Drop the tuning's origin, and with it a name that the page gave to call it the best."""
    return replace(tuning, origin=None, name="" if tuning.origin == "best" else tuning.name)


def with_fixed_numbers(present: Tuning, scenario: Scenario) -> Tuning:
    """Make the present settings manual. What a controller has must not follow a new model."""
    if present.rule == "manual":
        return present
    manual = edit_tuning(present, scenario, "rule", "manual")
    return replace(manual, origin=None, name=present.name or PRESENT_SETTINGS)


def edit_tuning(tuning: Tuning, scenario: Scenario, key: str, value: Any) -> Tuning:
    """Set one value of a card, with the rule that this value calls for."""
    if key == SLIDER.key:
        return _switched(tuning, scenario, "imc", tc=rounded(_tc_at(value, scenario), 3))
    if key == "rule":
        return _switched(tuning, scenario, value)
    if key == "terms":
        rule = tuning.rule if "i" in value else "manual"
        return _switched(tuning, scenario, rule, terms=value)
    if key in NUMBERS:
        return _switched(tuning, scenario, "imc" if key == "tc" else "manual", **{key: value})
    own = {*tuning.own} - {key}
    if key in ("wd", "alpha") and value == getattr(Tuning, key):
        own.add(key)  # Without a mark, this value would yield to a maker's own default.
    return replace(tuning, **{key: value}, own=tuple(own))


def _switched(tuning: Tuning, scenario: Scenario, rule: str, **given: Any) -> Tuning:
    """Switch rules or terms. IMC and manual start from the tuning's present values."""
    terms = given.pop("terms", tuning.terms)
    if rule != "manual":
        terms = with_integral(terms)
    values: dict[str, Any] = {}
    switched_off = {"ti": tuning.ti_off, "td": tuning.td_off}
    for key in needs(rule, terms):
        known = (given.get(key), getattr(tuning, key), switched_off.get(key))
        value = next((each for each in known if each is not None), None)
        values[key] = _present_value(tuning, scenario, key) if value is None else value
    if rule == "manual":
        # A term that is switched off keeps its time for when it is switched on again.
        for key in switched_off.keys() - values.keys():
            values[f"{key}_off"] = getattr(tuning, key) or switched_off[key]
        if "kc" not in given:
            values |= {"gain": tuning.gain, "typed_in": tuning.typed_in, "action": tuning.action}
    return with_rule(tuning, rule, terms=terms, **values)


def _present_value(tuning: Tuning, scenario: Scenario, key: str) -> float:
    """Return a setting. For a term that the tuning lacks, it is that of IMC with the same gain."""
    model, tc = model_of(scenario), equivalent_tc(tuning, scenario)
    if key == "tc":
        return rounded(tc, DIGITS_KEPT)
    imc: Gains = model.imc(tc, "pid" if key == "td" else with_integral(tuning.terms))
    if key == "ti" and "i" not in tuning.terms:
        return _harmless_ti(tuning, scenario, imc.ti or tc)
    return rounded(getattr(gains(tuning, model), key) or getattr(imc, key), DIGITS_KEPT)


def _harmless_ti(tuning: Tuning, scenario: Scenario, ti: float) -> float:
    """Lengthen Ti until the new integral term costs little of the robustness that there is."""
    plant = model_of(scenario).sampled(simulated_period(scenario, tuning))
    controller = simulated_controller(scenario, tuning)
    if without := margins(plant, controller):
        for _ in range(20):
            found = margins(plant, replace(controller, ti=ti))
            if found and found.ms <= max(ROBUST_MS, 1.2 * without.ms):
                break
            ti *= 1.5
    return min(rounded(ti, 3), LARGEST)


def nearest_valid(scenario: Scenario, tuning: Tuning) -> Tuning:
    """Return the tuning, or else the nearest that is defined for this process and duration."""
    moderate = with_rule(tuning, "moderate")
    for candidate in (tuning, replace(tuning, dt=None), replace(moderate, dt=None)):
        try:
            check_tuning(scenario, candidate)
        except InputError:
            continue
        return candidate
    return replace(moderate, rule="imc", tc=min(_tc_at(1, scenario), LARGEST), dt=None)


def _tc_at(position: float, scenario: Scenario) -> float:
    return float(aggressive_tc(scenario) * model_of(scenario).preset_ratio ** position)


def slider_position(tuning: Tuning, scenario: Scenario) -> float:
    ratio = equivalent_tc(tuning, scenario) / aggressive_tc(scenario)
    return min(max(math.log(ratio, model_of(scenario).preset_ratio), SLIDER.low), SLIDER.high)


def equivalent_tc(tuning: Tuning, scenario: Scenario) -> float:
    """Return the tuning's Tc, or else the one at which IMC comes closest to its gain."""
    model = model_of(scenario)
    if tc := closed_loop_time(tuning, model):
        return tc
    wanted, terms = abs(gains(tuning, model).kc), with_integral(tuning.terms)
    faster, slower = _tc_at(SLIDER.low, scenario), 1e9
    for _ in range(40):  # by bisection, as IMC's gain falls steadily with Tc
        tc = math.sqrt(faster * slower)
        faster, slower = (tc, slower) if abs(model.imc(tc, terms).kc) > wanted else (faster, tc)
    return faster
