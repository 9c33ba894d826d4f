"""Taking a fitted model into the present comparison, without undoing what the user set."""

import math
from dataclasses import replace
from typing import Any

from hxsim.control.processes import PRESETS
from hxsim.control.tuning import MAX_TUNINGS, Tuning, gains
from hxsim.design.proposals import proposed, slowed, with_proposals
from hxsim.design.run_defaults import pace, with_change
from hxsim.editing.following import NO_ZOOM, unchosen, with_suited_run
from hxsim.editing.process import PLANT_AS_MODELLED, with_type
from hxsim.editing.tunings import suited_to
from hxsim.inputs.errors import InputError
from hxsim.inputs.numerals import excerpt, rounded
from hxsim.inputs.parameters import LARGEST, kinds, replace_valid
from hxsim.scenario.parts import has_load_path, keywords_of, model_of
from hxsim.scenario.provenance import LIMITS, as_chosen, as_guessed, is_chosen
from hxsim.scenario.scenario import Scenario
from hxsim.vendor.algorithm import as_new, with_form
from hxsim.vendor.settings import (
    AS_FITTED,
    AS_FOUND,
    awaited_span,
    is_present,
    own_options,
    without_spans,
)

SOURCE_KEYS = [key for key in kinds(Scenario) if key.startswith("source")]
_FROM_THE_FILE = ("pv_unit", "co_unit", "noise", "resolution", "valve_band")
_FROM_A_PRINTER = (*LIMITS, "co_span", "sp")
_ALIKE = 0.05  # settings that differ by less are the same ones, as far as a fit can tell


def adopt(scenario: Scenario, fitted: Scenario) -> Scenario:
    """`fitted` is the fit's own proposal."""
    own = _own_tunings(scenario)
    scenario = _in_form_of(scenario, fitted)
    adopted = with_signals_of(scenario, fitted)
    lost = [key for key in ("sp", "co") if not _is_within_reach(adopted, key)]
    run_keys = {*unchosen(adopted), *lost, *(["dt"] if "printer" in fitted.source_flags else [])}
    adopted = with_proposals(adopted, run_keys)

    moved = [_moved(scenario.tunings[index], scenario, adopted) for index in own]
    if all(tuning.rule == "manual" for tuning in moved):
        moved[:0] = adopted.tunings[: MAX_TUNINGS - len(moved)]
    adopted = with_suited_run(replace(adopted, tunings=tuple(moved)), run_keys)
    return _with_as_found(adopted, fitted)


def with_signals_of(scenario: Scenario, fitted: Scenario) -> Scenario:
    """With the fit's model, and no tuning to speak of. What its file states wins, and what it
    guessed fills in whatever the user has not set.
    """
    scenario = _in_form_of(scenario, fitted)
    if "printer" in scenario.source_flags:  # those were the last file's, not the user's
        scenario = as_guessed(without_spans(scenario, ["co_span"]), _FROM_A_PRINTER)
    scenario = _without_other_units(scenario, fitted)
    stated = list(_FROM_A_PRINTER) if "printer" in fitted.source_flags else []
    guessed = [key for key in _guessed(scenario, fitted) if key not in stated]
    taken = ("pv0", "co0", *SOURCE_KEYS, *stated, *guessed)
    values: dict[str, Any] = {key: getattr(fitted, key) for key in taken}
    zone = own_options(scenario, scenario.tunings[0]).get("zone")
    adopted = replace(
        with_type(scenario, fitted.process),
        **keywords_of(model_of(fitted)) | values | PLANT_AS_MODELLED | NO_ZOOM,
        tunings=(Tuning("imc", tc=1e-6, zone=zone, role="now"),),  # it keeps the zone known
        tab="response",
    )
    return as_chosen(as_guessed(adopted, guessed), stated)


def _without_other_units(scenario: Scenario, fitted: Scenario) -> Scenario:
    """Where the file states another unit, what was typed in the earlier one is in question."""
    other = [
        signal
        for signal in ("pv", "co")
        if (old := getattr(scenario, f"{signal}_unit"))
        and getattr(fitted, f"{signal}_unit") not in ("", old)
    ]
    if "pv" in other and has_load_path(scenario):
        caveat = f"The load's gain was given for a PV in {scenario.pv_unit}: enter it again."
        scenario = replace(scenario, load_caveat=caveat)
    return without_spans(scenario, [f"{signal}_span" for signal in other])


def _in_form_of(scenario: Scenario, fitted: Scenario) -> Scenario:
    is_named = fitted.form not in (Scenario.form, scenario.form)
    return with_form(scenario, {"form": fitted.form}) if is_named else scenario


def _own_tunings(scenario: Scenario) -> list[int]:
    """The places of those that did not come with the page, or from an earlier fit."""
    offered = proposed(scenario) if scenario.source_dt else Scenario.tunings
    unasked = {as_new(scenario, tuning) for tuning in offered}
    fitted = {AS_FITTED, AS_FOUND} if "found" in scenario.source_flags else {AS_FITTED}
    tunings = dict(enumerate(scenario.tunings))
    kept = {index: each for index, each in tunings.items() if each.name not in fitted}
    by_rule = [each for each in kept.values() if each.rule != "manual"]
    if all(as_new(scenario, each) in unasked for each in by_rule):
        return [index for index, each in kept.items() if as_new(scenario, each) not in unasked]
    return list(kept)


def _guessed(scenario: Scenario, fitted: Scenario) -> list[str]:
    """The user's limits stay if the record's CO0 lies within them."""
    limits = [key for key in LIMITS if not is_chosen(scenario, key)]
    low, high = (getattr(fitted if key in limits else scenario, key) for key in LIMITS)
    if not (low <= fitted.co0 <= high and low < high):
        limits = list(LIMITS)
    stated = [key for key in _FROM_THE_FILE if getattr(fitted, key) or not is_chosen(scenario, key)]
    return limits + stated + (["valve_slip"] if "valve_band" in stated else [])


def _is_within_reach(scenario: Scenario, key: str) -> bool:
    """A setpoint or a manual output of the earlier process may mean nothing to this one."""
    model = model_of(scenario)
    outputs = (
        level if key == "co" else scenario.co0 + model.steady_output(level - scenario.pv0, 0)
        for _, level in getattr(scenario, key)
    )
    return all(scenario.co_min <= output <= scenario.co_max for output in outputs)


def _moved(tuning: Tuning, before: Scenario, adopted: Scenario) -> Tuning:
    """IMC keeps its place on the slider, and like a preset is slowed until it holds."""
    if tuning.tc:
        tc = rounded(tuning.tc * pace(adopted) / pace(before), 3)
        tuning = replace(tuning, tc=min(max(tc, 1e-6), LARGEST))
    tuning = suited_to(adopted, tuning)
    if tuning.rule != "imc" and tuning.rule not in PRESETS:
        return tuning
    return replace(slowed(adopted, tuning), name=tuning.name, role=tuning.role)


def _with_as_found(scenario: Scenario, fitted: Scenario) -> Scenario:
    """What the user typed as found stays. The fit's own stands beside it if it differs."""
    found = next((each for each in fitted.tunings if each.name == AS_FOUND), None)
    if not found:
        return scenario
    found, model = as_new(scenario, found), model_of(scenario)
    typed = [each for each in scenario.tunings if each.rule == "manual" and is_present(each)]
    if typed:
        scenario = replace(scenario, source_flags=tuple({*scenario.source_flags} - {"found"}))
        pairs = zip(gains(typed[0], model), gains(found, model), strict=True)
        is_same = all(math.isclose(a or 0, b or 0, rel_tol=_ALIKE) for a, b in pairs)
        if is_same and not awaited_span(scenario):
            return scenario
        found = replace(found, name=AS_FITTED)
    # Where there is no room, a rule gives way: it is one click to get it back.
    rules = [each for each in scenario.tunings if each.rule != "manual"]
    spare = rules[-1] if rules and len(scenario.tunings) == MAX_TUNINGS else None
    kept = [each for each in scenario.tunings if each is not spare]
    return replace_valid(scenario, {"tunings": (*kept, found)})[0]


def adopt_as_load(scenario: Scenario, fitted: Scenario) -> Scenario:
    """For a fit whose input was the disturbance. The process and the tunings stay as they are."""
    path = model_of(fitted)
    if not (path.lag and model_of(scenario).lag):
        raise InputError("load_kp", "Where PV ramps, type the load's gain in the output's units.")
    if fitted.pv_unit and scenario.pv_unit and fitted.pv_unit != scenario.pv_unit:
        raise InputError(
            "pv_unit",
            f"That fit's PV is in {fitted.pv_unit}, and this loop's in {scenario.pv_unit}. Fit or "
            "type the loop's own process first.",
        )
    caveat = f"The load's path was fitted to {fitted.source}. {fitted.source_verdict}"
    adopted = replace(
        scenario,
        load=(),  # any earlier one was in another unit
        load_kp=path.gain,
        load_tp=rounded(path.lag, 4),
        load_theta=rounded(path.delay, 4),
        load_unit=fitted.co_unit,
        load_caveat=excerpt(caveat, 399) * ("distrusted" in fitted.source_flags),
        tab="response",
        **NO_ZOOM,
    )
    return with_change(adopted, "load")
