"""What the page asks before it adopts a fit over a model of the user's, and says afterwards."""

from dataclasses import dataclass

from hxsim.advice.wording import listed
from hxsim.control.tuning import Tuning
from hxsim.editing.adopting import has_users_model, read_fit, set_by_user, with_model_of
from hxsim.inputs.parameters import Number, kinds
from hxsim.scenario.provenance import Origin, origin_of
from hxsim.scenario.scenario import DEFAULT, Scenario
from hxsim.scenario.units import Units
from hxsim.simulation.run_names import run_names

_SPANS = ("pv_span", "co_span")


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
    """Ask whether the fit is of the same loop, if the page holds one of the user's."""
    if not has_users_model(scenario):
        return None
    fitted = read_fit(query)
    adopted = with_model_of(scenario, fitted)
    kept = [_with_value(scenario, key) for key in _still_set(scenario, adopted)]
    if any(_is_the_users(tuning) for tuning in scenario.tunings):
        kept.insert(0, "tunings")
    if any(tuning.role == "now" for tuning in scenario.tunings):
        kept.insert(0, "present settings")
    keeps = f"Keeps your {listed(kept)}." if kept else "Replaces the model."
    held = f"was fitted to {scenario.source}" if scenario.source else "is not from a file"
    return Question(
        "Is this the same loop?",
        f"The model on the page {held}. This one is from {fitted.source or 'another file'}.",
        [
            Answer(
                "Another loop",
                "Starts clean, with your choice of controller.",
                "adopt-other",
                query,
            ),
            Answer("Same loop", keeps, "adopt-same", query),
        ],
    )


def report(before: Scenario, after: Scenario) -> tuple[str, ...]:
    """Say which of the things that the user had set did not come through an adoption."""
    sentences = []
    kept = _still_set(before, after)
    if lost := [_label(key) for key in set_by_user(before) if key not in kept]:
        sentences.append(f"Replaced or cleared to suit this file: your {listed(lost)}.")
    named = zip(before.tunings, run_names(before), strict=True)
    held = [(tuning, name) for tuning, name in named if _is_the_users(tuning)]
    if changed := [name for tuning, name in held if not _is_among(tuning, after.tunings)]:
        sentences.append(f"Adapted to the new model: {listed(changed)}.")
    had_now, has_now = (any(t.role == "now" for t in each.tunings) for each in (before, after))
    if had_now and not has_now:
        sentences.append("This file has other units, so give the present settings again.")
    return tuple(sentences)


def _is_the_users(tuning: Tuning) -> bool:
    is_offered = tuning in DEFAULT.tunings or tuning.origin in ("recommended", "fitted")
    return not is_offered and tuning.role != "now"


def _is_among(tuning: Tuning, others: tuple[Tuning, ...]) -> bool:
    """A manual tuning is never adapted, though its Kc may follow a span."""
    return tuning.rule == "manual" or tuning in others


def _still_set(before: Scenario, after: Scenario) -> list[str]:
    """List what the user set and still has, with the spans first, as the settings hang on them."""
    keys = sorted(set_by_user(before), key=lambda key: key not in _SPANS)
    is_same = (key for key in keys if getattr(before, key) == getattr(after, key))
    return [key for key in is_same if origin_of(after, key) in (Origin.USER, Origin.FILE)]


def _label(key: str) -> str:
    label = "Time unit" if key == "time_unit" else kinds(Scenario)[key].label
    return label if label.startswith("PV") else label[0].lower() + label[1:]


def _with_value(scenario: Scenario, key: str) -> str:
    kind = kinds(Scenario)[key]
    if not isinstance(kind, Number):
        return _label(key)
    return f"{_label(key)} of {Units.of(scenario).quantity(getattr(scenario, key), kind.unit, 6)}"
