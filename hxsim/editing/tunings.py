"""What an entry in a tuning's card does to that tuning."""

import math
from dataclasses import replace
from typing import Any

from hxsim.control.controller import Gains
from hxsim.control.margins import ROBUST_MS, margins
from hxsim.control.tuning import (
    OWN_VALUES,
    REMEMBERED,
    Tuning,
    closed_loop_time,
    controller_of,
    gains,
    needs,
)
from hxsim.design.run_defaults import pace
from hxsim.inputs.errors import InputError
from hxsim.inputs.numerals import rounded
from hxsim.inputs.parameters import LARGEST, Number
from hxsim.scenario.checks import check_tuning
from hxsim.scenario.parts import model_of
from hxsim.scenario.scenario import Scenario

# Tc grows by the same factor along the slider, and the three presets lie at 0, 1 and 2.
SLIDER = Number("Speed", key="slider", low=-0.6, high=2.6)
BEST_FOR = "Best for "  # starts the name of a tuning that the search added
DIGITS_KEPT = 6  # of a computed value that becomes the user's own


def edit_tuning(tuning: Tuning, scenario: Scenario, key: str, value: Any) -> Tuning:
    if key == SLIDER.key:
        return _with_rule(tuning, scenario, "imc", tc=rounded(_tc_at(value, scenario), 3))
    if key == "rule":
        return _with_rule(tuning, scenario, value)
    if key == "terms":
        rule = tuning.rule if "i" in value else "manual"
        return _with_rule(tuning, scenario, rule, terms=value)
    if key in OWN_VALUES:
        return _with_rule(tuning, scenario, "imc" if key == "tc" else "manual", **{key: value})
    return replace(tuning, **{key: value})


def _with_rule(tuning: Tuning, scenario: Scenario, rule: str, **given: Any) -> Tuning:
    """Switch rules or terms. IMC and manual start from the tuning's present values."""
    terms = given.pop("terms", tuning.terms)
    if rule != "manual":
        terms = _with_integral(terms)
    values: dict[str, Any] = dict.fromkeys(OWN_VALUES)
    remembered = {"ti": tuning.ti_off, "td": tuning.td_off}
    for key in needs(rule, terms):
        known = (given.get(key), getattr(tuning, key), remembered.get(key))
        own = next((value for value in known if value is not None), None)
        values[key] = _present_value(tuning, scenario, key) if own is None else own
    if rule != "manual":
        values |= dict.fromkeys(REMEMBERED)
    else:  # a term that is switched off keeps its time for when it is switched on again
        for key, time in remembered.items():
            values[f"{key}_off"] = None if values[key] is not None else getattr(tuning, key) or time
    if "kc" in given:
        values |= {"gain": None, "action": None}
    return replace(tuning, rule=rule, terms=terms, **values)


def _with_integral(terms: str) -> str:
    return "pid" if "d" in terms else "pi"


def _present_value(tuning: Tuning, scenario: Scenario, key: str) -> float:
    """For a term that the tuning lacks, that of the IMC tuning with the same gain."""
    model, tc = model_of(scenario), equivalent_tc(tuning, scenario)
    if key == "tc":
        return rounded(tc, DIGITS_KEPT)
    imc: Gains = model.imc(tc, "pid" if key == "td" else _with_integral(tuning.terms))
    if key == "ti" and "i" not in tuning.terms:
        return _harmless_ti(tuning, scenario, imc.ti or tc)
    return rounded(getattr(gains(tuning, model), key) or getattr(imc, key), DIGITS_KEPT)


def _harmless_ti(tuning: Tuning, scenario: Scenario, ti: float) -> float:
    """Lengthened until the new integral term costs little of the robustness that there is."""
    model = model_of(scenario)
    plant, controller = model.sampled(tuning.dt or scenario.dt), controller_of(tuning, model)
    if without := margins(plant, controller):
        for _ in range(20):
            found = margins(plant, replace(controller, ti=ti))
            if found and found.ms <= max(ROBUST_MS, 1.2 * without.ms):
                break
            ti *= 1.5
    return min(rounded(ti, 3), LARGEST)


def suited_to(scenario: Scenario, tuning: Tuning) -> Tuning:
    """The tuning, or else the nearest that is defined for the scenario's process and duration."""
    values: dict[str, Any] = dict.fromkeys((*OWN_VALUES, *REMEMBERED))
    moderate = replace(tuning, rule="moderate", terms=_with_integral(tuning.terms), **values)
    for candidate in (tuning, replace(tuning, dt=None), replace(moderate, dt=None)):
        try:
            check_tuning(scenario, candidate)
        except InputError:
            continue
        return candidate
    return replace(moderate, rule="imc", tc=min(_tc_at(1, scenario), LARGEST), dt=None)


def _tc_at(position: float, scenario: Scenario) -> float:
    return float(pace(scenario) * model_of(scenario).preset_ratio ** position)


def slider_position(tuning: Tuning, scenario: Scenario) -> float:
    ratio = equivalent_tc(tuning, scenario) / pace(scenario)
    return min(max(math.log(ratio, model_of(scenario).preset_ratio), SLIDER.low), SLIDER.high)


def equivalent_tc(tuning: Tuning, scenario: Scenario) -> float:
    """The tuning's Tc, or else the one at which IMC comes closest to its gain."""
    model = model_of(scenario)
    if tc := closed_loop_time(tuning, model):
        return tc
    wanted, terms = abs(gains(tuning, model).kc), _with_integral(tuning.terms)
    faster, slower = _tc_at(SLIDER.low, scenario), 1e9
    for _ in range(40):  # by bisection, as IMC's gain falls steadily with Tc
        tc = math.sqrt(faster * slower)
        faster, slower = (tc, slower) if abs(model.imc(tc, terms).kc) > wanted else (faster, tc)
    return faster
