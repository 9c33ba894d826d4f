"""Taking a fitted model into the present comparison, without undoing what the user set."""

from dataclasses import replace
from typing import Any

from hxsim.control.tuning import MAX_TUNINGS, Tuning
from hxsim.fitting.output.scenario import AS_FOUND
from hxsim.inputs.numerals import rounded
from hxsim.inputs.parameters import LARGEST, kinds
from hxsim.study.scenario import Scenario, is_chosen, keywords_of, model_of
from hxsim.study.suiting import pace
from hxsim.web.edits.following import NO_ZOOM, as_guessed, unchosen, with_suited_run
from hxsim.web.edits.process import PLANT_AS_MODELLED, with_type
from hxsim.web.edits.tunings import suited_to

SOURCE_KEYS = [key for key in kinds(Scenario) if key.startswith("source")]


def adopt(scenario: Scenario, fitted: Scenario) -> Scenario:
    """`fitted` is the fit's own proposal. It fills in whatever the user has not set."""
    guesses = {key: getattr(fitted, key) for key in _guessed(scenario, fitted)}
    facts: dict[str, Any] = {key: getattr(fitted, key) for key in ("pv0", "co0", *SOURCE_KEYS)}
    adopted = replace(
        with_type(scenario, fitted.process),
        **keywords_of(model_of(fitted)) | facts | guesses | PLANT_AS_MODELLED | NO_ZOOM,
        tunings=(Tuning("imc", tc=1),),
        tab="response",
    )
    adopted = as_guessed(adopted, guesses)
    lost = [key for key in ("sp", "co") if not _is_within_reach(adopted, key)]
    adopted = with_suited_run(adopted, {*unchosen(adopted), *lost})
    return replace(adopted, tunings=_tunings(scenario, fitted, adopted))


def _guessed(scenario: Scenario, fitted: Scenario) -> list[str]:
    """The user's limits stay if the record's CO0 lies within them. The file's units win."""
    limits = [key for key in ("co_min", "co_max") if not is_chosen(scenario, key)]
    low, high = (
        getattr(fitted if key in limits else scenario, key) for key in ("co_min", "co_max")
    )
    if not (low <= fitted.co0 <= high and low < high):
        limits = ["co_min", "co_max"]
    units = [k for k in ("pv_unit", "co_unit") if getattr(fitted, k) or not is_chosen(scenario, k)]
    return limits + units


def _is_within_reach(scenario: Scenario, key: str) -> bool:
    """A setpoint or a manual output of the earlier process may mean nothing to this one."""
    model = model_of(scenario)
    outputs = (
        level if key == "co" else scenario.co0 + model.steady_output(level - scenario.pv0, 0)
        for _, level in getattr(scenario, key)
    )
    return all(scenario.co_min <= output <= scenario.co_max for output in outputs)


def _tunings(scenario: Scenario, fitted: Scenario, adopted: Scenario) -> tuple[Tuning, ...]:
    """An IMC tuning keeps its place on the slider, and a new "As found" replaces an older one."""
    found = [tuning for tuning in fitted.tunings if tuning.name == AS_FOUND]
    kept = [tuning for tuning in scenario.tunings if not (found and tuning.name == AS_FOUND)]
    slower = pace(fitted) / pace(scenario)
    moved = [
        replace(tuning, tc=min(max(rounded(tuning.tc * slower, 3), 1e-6), LARGEST))
        if tuning.tc
        else tuning
        for tuning in kept[: MAX_TUNINGS - len(found)]
    ]
    return tuple(suited_to(adopted, tuning) for tuning in moved + found)
