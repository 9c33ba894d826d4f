"""What the page asks before it adopts a fit over a model of the user's, and says afterwards."""

from dataclasses import dataclass

from hxsim.advice.wording import listed
from hxsim.control.tuning import MAX_TUNINGS, Tuning, present_among
from hxsim.design.examples import lesson_of
from hxsim.editing.adoption.adopting import read_fit
from hxsim.editing.adoption.tunings import is_the_users, keeps_its_meaning
from hxsim.editing.adoption.values import has_users_model, set_by_user, with_model_of
from hxsim.inputs.parameters import Number, kinds
from hxsim.scenario.controller_form import form_of
from hxsim.scenario.parts import model_of
from hxsim.scenario.provenance import is_given
from hxsim.scenario.scenario import Scenario
from hxsim.scenario.units import Units
from hxsim.scenario.values import SPANS
from hxsim.simulation.run_names import run_names


@dataclass(frozen=True)
class Answer:
    label: str
    effect: str
    name: str  # and value of the button
    value: str


@dataclass(frozen=True)
class Question:
    title: str
    text: str
    answers: list[Answer]


def question_before(scenario: Scenario, query: str) -> Question | None:
    """Ask whether the fit is of the same loop, if the page holds facts about one.

    Those are a model of the user's, or spans or present settings that were typed without one.
    """
    now = present_among(scenario.tunings)
    has_facts = now or {*SPANS} & {*set_by_user(scenario)}
    if not (has_users_model(scenario) or has_facts) or lesson_of(scenario):
        return None
    fitted = read_fit(query)
    adopted = with_model_of(scenario, fitted)
    is_renewed = now and now.origin == "fitted" and present_among(fitted.tunings)
    is_now_kept = now and keeps_its_meaning(now, scenario, adopted) and not is_renewed
    kept = ["present settings"] if is_now_kept else []
    if any(keeps_its_meaning(each, scenario, adopted) for each in _users_tunings(scenario)):
        kept.append("tunings")
    kept += [_with_value(scenario, key) for key in _still_set(scenario, adopted)]
    keeps = f"Keeps your {listed(kept)}." if kept else "Replaces the model."
    renews = ["The present settings become those of this record."] if is_renewed else []
    effect = " ".join([keeps, *renews, *_losses(scenario, adopted)])
    clean = "Starts clean, and keeps only a controller that you chose."
    if fitted.form != Scenario.form:
        clean = f"Starts clean, with the controller that the file names: {form_of(fitted).label}."
    return Question(
        "Is this the same loop?",
        f"On the page: {_describe(scenario)}.\nNew: {_describe(fitted)}.",
        [
            Answer("Another loop", clean, "adopt-other", query),
            Answer("Same loop", effect, "adopt-same", query),
        ],
    )


def _describe(scenario: Scenario) -> str:
    if not (scenario.source or has_users_model(scenario)):
        return "your spans or present settings, typed for the heat exchanger"
    model = Units.of(scenario).parameters(vars(model_of(scenario)), digits=3)
    return f"{model}, from {scenario.source}" if scenario.source else model


def report(before: Scenario, after: Scenario, query: str) -> tuple[str, ...]:
    """Say what did not come through an adoption, of the user's or of the fit in this link."""
    sentences = _losses(before, after)
    by_rule = [tuning for tuning in _users_tunings(before) if tuning.rule != "manual"]
    named = zip(before.tunings, run_names(before), strict=True)
    if adapted := [name for each, name in named if each in by_rule and each not in after.tunings]:
        sentences.append(f"Adapted to the new model: {listed(adapted)}.")
    has_estimate = any(tuning.origin == "fitted" for tuning in after.tunings)
    shows_settings = present_among(read_fit(query).tunings)
    if shows_settings and not has_estimate and len(after.tunings) == MAX_TUNINGS:
        sentences.append("There was no room for the settings that the record shows.")
    return tuple(sentences)


def _losses(before: Scenario, adopted: Scenario) -> list[str]:
    """Say which of the user's values cannot stay, even for the same loop."""
    kept, sentences = _still_set(before, adopted), []
    lost = [key for key in set_by_user(before) if key not in kept]
    unknown = [key for key in lost if key in SPANS and not is_given(adopted, key)]
    cleared = [_label(key) for key in unknown]
    for tuning, name in zip(before.tunings, run_names(before), strict=True):
        is_held = tuning.role == "now" or is_the_users(before, tuning)
        if is_held and not keeps_its_meaning(tuning, before, adopted):
            cleared.append("present settings" if tuning.role == "now" else f"tuning “{name}”")
    if cleared:
        sentences.append(f"This file's units or sign differ, which clears your {listed(cleared)}.")
    if replaced := [_label(key) for key in lost if key not in unknown]:
        sentences.append(f"Values that suit this file replace your {listed(replaced)}.")
    if before.form not in (Scenario.form, adopted.form):
        sentences.append(f"The controller becomes the file's: {form_of(adopted).label}.")
    return sentences


def _users_tunings(scenario: Scenario) -> list[Tuning]:
    return [
        each for each in scenario.tunings if each.role != "now" and is_the_users(scenario, each)
    ]


def _still_set(before: Scenario, after: Scenario) -> list[str]:
    """List what the user set and still has, with the spans first, as the settings hang on them."""
    keys = sorted(set_by_user(before), key=lambda key: key not in SPANS)
    is_same = (key for key in keys if getattr(before, key) == getattr(after, key))
    return [key for key in is_same if is_given(after, key)]


def _label(key: str) -> str:
    label = "Time unit" if key == "time_unit" else kinds(Scenario)[key].label
    return label if label.startswith("PV") else label[0].lower() + label[1:]


def _with_value(scenario: Scenario, key: str) -> str:
    kind = kinds(Scenario)[key]
    if not isinstance(kind, Number):
        return _label(key)
    return f"{_label(key)} of {Units.of(scenario).quantity(getattr(scenario, key), kind.unit, 6)}"
