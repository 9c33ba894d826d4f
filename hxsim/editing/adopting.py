"""Taking a fitted model into the comparison.

The result starts from the fit. Of the earlier scenario it gets the user's preferences, and, if it
is the same loop, what they set by hand. Nothing else can reach it.
"""

import math
from dataclasses import replace
from typing import Any

from hxsim.control.processes import PRESETS
from hxsim.control.tuning import FOR_ANY_PROCESS, MAX_TUNINGS, Tuning, gains
from hxsim.design.before_after import ESTIMATED
from hxsim.design.examples import began_as_example, lesson_of
from hxsim.design.proposals import slowed, with_proposals
from hxsim.design.run_defaults import (
    RUN_KEYS,
    aggressive_tc,
    open_run_keys,
    with_added_change,
    with_suited_run,
)
from hxsim.editing.consequences import with_guessed_limit_at_span, without_outdated_best
from hxsim.editing.controller import with_form
from hxsim.editing.process import PLANT_AS_MODELLED, with_type
from hxsim.editing.tunings import nearest_valid, with_fixed_numbers
from hxsim.inputs.errors import InputError
from hxsim.inputs.numerals import excerpt, rounded
from hxsim.inputs.parameters import LARGEST, kinds, replace_valid
from hxsim.scenario import old_links
from hxsim.scenario.controller_form import form_typed_in
from hxsim.scenario.parts import model_of
from hxsim.scenario.provenance import MARKS, Origin, origin_of, with_origin
from hxsim.scenario.scenario import DEFAULT, Scenario
from hxsim.scenario.values import MODEL_KEYS, NO_ZOOM, PREFERENCES, SOURCE_KEYS
from hxsim.simulation.loop import Loop
from hxsim.vendor.settings import span_awaited_by

_ALWAYS_THE_FITS = {"process", *MODEL_KEYS, "pv0", "co0", *SOURCE_KEYS, *MARKS}
_NOT_CARRIED = {*_ALWAYS_THE_FITS, *PREFERENCES, *NO_ZOOM, "tab", "colours", "map_for"}
# A fit that has found one of these knows better than what was typed before it.
_MEASURED = {key: key for key in ("noise", "resolution", "valve_band")} | {
    "valve_slip": "valve_band"
}
_ALIKE = 0.05  # Settings that differ by less are the same ones, as far as a fit can tell.


def read_fit(query: str) -> Scenario:
    return old_links.upgraded(Scenario.from_query(query))


def has_users_model(scenario: Scenario) -> bool:
    """Tell whether the page holds some loop other than the one that it starts with."""
    is_other = scenario.source or model_of(scenario) != model_of(DEFAULT)
    return bool(is_other or began_as_example(scenario)) and not lesson_of(scenario)


def adopt_first(scenario: Scenario, query: str) -> Scenario:
    """Adopt a fit where there was nothing to ask. The user's values stay, but no example's do."""
    return adopt_for_same_loop(emptied(scenario) if lesson_of(scenario) else scenario, query)


def adopt_for_another_loop(scenario: Scenario, query: str) -> Scenario:
    return adopt_for_same_loop(emptied(scenario), query)


def emptied(scenario: Scenario) -> Scenario:
    """Keep only the user's preferences. A controller that a file named was that loop's."""
    if origin_of(scenario, "form") is Origin.FILE:
        scenario = with_form(scenario, Scenario.form)
    return Scenario(**{key: getattr(scenario, key) for key in PREFERENCES})


def adopt_for_same_loop(scenario: Scenario, query: str) -> Scenario:
    fitted = read_fit(query)
    before = _in_form_of(scenario, fitted)
    adopted = with_model_of(scenario, fitted)
    run_keys = open_run_keys(adopted)
    carried = carried_tunings(before, adopted)
    # The present settings take part, as their zone is the firmware's.
    present = [tuning for tuning in carried if tuning.role == "now"][:1]
    adopted = with_proposals(replace(adopted, tunings=(*present, FOR_ANY_PROCESS)), run_keys)
    carried = [_adapted(tuning, before, adopted) for tuning in carried]
    tunings = _with_estimate(carried, adopted, fitted)
    offered = _offered(before, adopted, tunings)
    adopted = with_suited_run(replace(adopted, tunings=(*offered, *tunings)), run_keys)
    return without_outdated_best(before, adopted)


def _in_form_of(scenario: Scenario, fitted: Scenario) -> Scenario:
    """Choose the controller that the file names, or else the user's, with its maker's law."""
    return with_form(scenario, scenario.form if fitted.form == Scenario.form else fitted.form)


def with_model_of(scenario: Scenario, fitted: Scenario) -> Scenario:
    """Join the fit's model and signals with what the user set, but with none of the tunings."""
    before = with_type(_in_form_of(scenario, fitted), fitted.process)
    # The earlier run is only a valid one to start from. What is not the user's is chosen anew.
    stated = [key for key in RUN_KEYS if origin_of(fitted, key) is Origin.FILE]
    run_keys = [key for key in RUN_KEYS if key not in stated]
    start = {key: getattr(before, key) for key in (*PREFERENCES, *run_keys)}
    adopted = replace(fitted, **start, tunings=(FOR_ANY_PROCESS,), tab="response")
    adopted = with_origin(adopted, run_keys, Origin.PAGE)

    kept = {key: getattr(before, key) for key in set_by_user(before) if _holds(key, before, fitted)}
    adopted, refused = replace_valid(adopted, kept)
    out_of_reach = [key for key in ("sp", "co") if not _is_within_reach(adopted, key)]
    adopted = with_origin(adopted, kept.keys() - {*refused, *out_of_reach}, Origin.USER)
    if adopted.form == scenario.form != Scenario.form:  # Whoever named it first stays its author.
        adopted = with_origin(adopted, ["form"], origin_of(scenario, "form"))
    return with_guessed_limit_at_span(adopted)


def set_by_user(scenario: Scenario) -> list[str]:
    """List the values of this loop that the user set, other than its model and tunings."""
    keys = (key for key in kinds(Scenario) if key not in _NOT_CARRIED)
    return [key for key in keys if origin_of(scenario, key) is Origin.USER]


def _holds(key: str, before: Scenario, fitted: Scenario) -> bool:
    """Tell whether a value that the user set for this loop is still good after the fit."""
    if key in PLANT_AS_MODELLED or origin_of(fitted, key) is Origin.FILE:
        return False
    if key in _MEASURED and getattr(fitted, _MEASURED[key]):
        return False
    is_of_load = key.startswith("load")  # All of it goes, or its parts would not fit together.
    unit = model_of(before).load_unit if is_of_load else getattr(kinds(Scenario)[key], "unit", "")
    return not any(f"{{{signal}}}" in unit for signal in _in_other_units(before, fitted))


def _in_other_units(before: Scenario, fitted: Scenario) -> list[str]:
    """Name the signals that the file may give on another scale: "pv", "co" or both."""
    signals = []
    for signal in ("pv", "co"):
        key = f"{signal}_unit"
        old, new = getattr(before, key), getattr(fitted, key)
        # A file without a unit cannot confirm an earlier file's, but does not dispute the user's.
        was_a_files = origin_of(before, key) in (Origin.FILE, Origin.PAGE)
        if new != old and (new or was_a_files):
            signals.append(signal)
    return signals


def _is_within_reach(scenario: Scenario, key: str) -> bool:
    """Tell whether the output can hold each level of a schedule, `sp` or `co`."""
    model = model_of(scenario)
    outputs = (
        level if key == "co" else scenario.co0 + model.steady_output(level - scenario.pv0, 0)
        for _, level in getattr(scenario, key)
    )
    return all(scenario.co_min <= output <= scenario.co_max for output in outputs)


def is_the_users(scenario: Scenario, tuning: Tuning) -> bool:
    """Tell whether the user chose a tuning, rather than finding it on the page or in a fit."""
    if tuning.origin in ("recommended", "fitted"):
        return False
    by_rule = (each for each in scenario.tunings if each.rule != "manual" and each.role != "now")
    return tuning.rule == "manual" or any(each not in DEFAULT.tunings for each in by_rule)


def carried_tunings(before: Scenario, adopted: Scenario) -> list[Tuning]:
    """List the present settings and the user's own tunings, without what the page had offered."""
    carried = []
    for tuning in before.tunings:
        if tuning.role != "now" and is_the_users(before, tuning):
            carried.append(tuning)
        elif tuning.role == "now" and _keeps_its_meaning(tuning, before, adopted):
            carried.append(with_fixed_numbers(tuning, before))
    return [nearest_valid(adopted, each) if each.rule == "manual" else each for each in carried]


def _keeps_its_meaning(present: Tuning, before: Scenario, adopted: Scenario) -> bool:
    """Tell whether the present settings still say what the controller does, after this fit.

    With another unit, a gain does so only where its form scales that signal.
    """
    if not has_users_model(before):  # They were typed for this very file.
        return True
    form = form_typed_in(before, present)
    is_scaled = {"pv": form.error_in_percent or form.in_celsius, "co": form.full_output}
    has_same_sign = model_of(before).gain * model_of(adopted).gain > 0
    changed = _in_other_units(before, adopted)
    return has_same_sign and all(present.gain and is_scaled[signal] for signal in changed)


def _adapted(tuning: Tuning, before: Scenario, adopted: Scenario) -> Tuning:
    """Keep IMC's place on the slider, and slow it or a preset until it holds on the new model."""
    if tuning.tc:
        tc = rounded(tuning.tc * aggressive_tc(adopted) / aggressive_tc(before), 3)
        tuning = replace(tuning, tc=min(max(tc, 1e-6), LARGEST))
    tuning = nearest_valid(adopted, tuning)
    if tuning.rule != "imc" and tuning.rule not in PRESETS:
        return tuning
    return replace(slowed(adopted, tuning), name=tuning.name, role=tuning.role)


def _with_estimate(tunings: list[Tuning], adopted: Scenario, fitted: Scenario) -> list[Tuning]:
    """Add the present settings that the record shows, if there is room.

    They replace an earlier record's. Beside those that the user gave, they stand if they differ.
    """
    found = next((tuning for tuning in fitted.tunings if tuning.origin == "fitted"), None)
    now = next((tuning for tuning in tunings if tuning.role == "now"), None)
    if found and now and now.origin == "fitted":
        numbers: dict[str, Any] = {key: getattr(found, key) for key in ("terms", "kc", "ti", "td")}
        return [replace(now, **numbers) if tuning is now else tuning for tuning in tunings]
    if not found or len(tunings) == MAX_TUNINGS or (now and _are_alike(adopted, now, found)):
        return tunings
    return [*tunings, replace(found, role=None, name=ESTIMATED) if now else found]


def _are_alike(adopted: Scenario, given: Tuning, found: Tuning) -> bool:
    (given,) = replace(adopted, tunings=(given,)).tunings  # This derives a typed gain's Kc anew.
    pairs = zip(gains(given, model_of(adopted)), gains(found, model_of(adopted)), strict=True)
    is_close = all(math.isclose(a or 0, b or 0, rel_tol=_ALIKE) for a, b in pairs)
    return is_close and not span_awaited_by(adopted, given)


def _offered(before: Scenario, adopted: Scenario, carried: list[Tuning]) -> list[Tuning]:
    """List the proposals to add. A user who compares rules of their own choice gets none."""
    had_proposals = any(tuning.origin == "recommended" for tuning in before.tunings)
    if not had_proposals and any(tuning.rule != "manual" for tuning in carried):
        return []
    shown = [Loop.of(adopted, tuning) for tuning in carried]
    new = [tuning for tuning in adopted.tunings if Loop.of(adopted, tuning) not in shown]
    return new[: MAX_TUNINGS - len(carried)]


def adopt_as_load(scenario: Scenario, query: str) -> Scenario:
    """Take a fit whose input was the disturbance as the load's path. The process stays."""
    fitted = read_fit(query)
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
        load=(),  # Any earlier one was in another unit.
        load_kp=path.gain,
        load_tp=rounded(path.lag, 4),
        load_theta=rounded(path.delay, 4),
        load_unit=fitted.co_unit,
        load_caveat=excerpt(caveat, 399) if "distrusted" in fitted.source_flags else "",
        tab="response",
        **NO_ZOOM,
    )
    return with_added_change(adopted, "load")
