"""The commands that add or change a tuning. Each takes a scenario and the button's value."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from hxsim.control.best_tuning import Goal, best_tuning
from hxsim.control.controller import Gains
from hxsim.control.tuning import MAX_TUNINGS, RULES, Tuning, controller_of, gains, needs
from hxsim.editing.entries import (
    apply,
    row_of,
)
from hxsim.editing.tunings import BEST_FOR, edit_tuning, suited_to
from hxsim.inputs.numerals import readable, rounded
from hxsim.inputs.parameters import kinds
from hxsim.scenario.link import read_tuning
from hxsim.scenario.parts import model_of, plant_of
from hxsim.scenario.scenario import Scenario, colours_of
from hxsim.vendor.algorithm import as_new, unlike

_RETUNED = "Retuned"


def add_tuning(scenario: Scenario, spec: str) -> Scenario:
    """The tuning that `spec` gives, written as in a link, or else a rule not yet in use."""
    if spec:
        tuning = read_tuning(spec)
        return _with_tuning(scenario, replace(tuning, **unlike(scenario, tuning)))
    used = {tuning.rule for tuning in scenario.tunings}
    unused = (Tuning(rule) for rule in RULES if rule not in used and not needs(rule, "pi"))
    defined = (tuning for tuning in unused if suited_to(scenario, tuning) is tuning)
    tuning = next(defined, suited_to(scenario, Tuning("moderate")))
    return _with_tuning(scenario, as_new(scenario, tuning))


def retune(scenario: Scenario, row_and_spec: str) -> Scenario:
    """A remedy takes the place of a rule's tuning, and stands beside one that was typed."""
    row, _, spec = row_and_spec.partition(":")
    index, tuning = row_of(row)[1], read_tuning(spec)
    tunings = list(scenario.tunings)
    if index >= len(tunings) or tunings[index].rule == "manual":
        return _with_tuning(scenario, replace(tuning, name=_RETUNED, role="proposed"))
    name = tunings[index].name or _RETUNED * (tuning.rule == "manual")
    tunings[index] = replace(tuning, name=name, role=tunings[index].role)
    return replace(scenario, tunings=tuple(tunings))


def add_best(scenario: Scenario, _: str) -> Scenario:
    _with_tuning(scenario, scenario.tunings[0])  # refuses a seventh before the search, not after
    like = as_new(scenario, Tuning("manual", terms="p", kc=1))
    limits = scenario.max_ms, scenario.max_noise_gain
    goal = Goal(scenario.best_terms, scenario.aim, *limits, controller_of(like, model_of(scenario)))
    kc, ti, td = best_tuning(plant_of(scenario), scenario.dt, goal).gains
    name = f"{BEST_FOR}{scenario.aim}, Ms {readable(scenario.max_ms)}"
    return _with_tuning(
        scenario, as_new(scenario, Tuning("manual", kc=kc, ti=ti, td=td, name=name))
    )


def add_present(scenario: Scenario, _: str) -> Scenario:
    """A first card to type over, so that no proposal is lost to it."""
    like = edit_tuning(scenario.tunings[0], scenario, "rule", "manual")
    others = (replace(each, role=None) if each.role == "now" else each for each in scenario.tunings)
    more = replace(scenario, tunings=(replace(like, name="Present settings", role="now"), *others))
    colours = colours_of(scenario)
    free = next(colour for colour in range(MAX_TUNINGS) if colour not in colours)
    return replace(more, colours=tuple(str(colour + 1) for colour in (free, *colours)))


def beside(scenario: Scenario, remedy: str) -> Scenario:
    """A remedy for the present settings, such as `c0-zone=15`, is tried on a copy of them."""
    name, _, value = remedy.partition("=")
    row = (value if name == "set-ti" else name)[:2]
    if (index := row_of(row)[1]) >= len(scenario.tunings):
        return scenario
    copied = _with_tuning(
        scenario, replace(scenario.tunings[index], name=_RETUNED, role="proposed")
    )
    last = f"c{len(copied.tunings) - 1}"
    if name == "set-ti":
        return set_ti(copied, last + value[2:])
    return apply(copied, {last + name[2:]: value})[0]


def give_role(scenario: Scenario, row_and_role: str) -> Scenario:
    row, _, role = row_and_role.partition(":")
    others = (replace(each, role=None) if each.role == role else each for each in scenario.tunings)
    return _edit_card(replace(scenario, tunings=tuple(others)), row, "role", lambda _: role)


def flip_sign(scenario: Scenario, row: str) -> Scenario:
    """A typed gain has no sign, so it gets a direction of its own."""
    index = row_of(row)[1]
    if any(tuning.gain for tuning in scenario.tunings[index : index + 1]):
        return _edit_card(
            scenario, row, "action", lambda now: "direct" if now.kc > 0 else "reverse"
        )
    return _edit_card(scenario, row, "kc", lambda present: -rounded(present.kc, 6))


def set_ti(scenario: Scenario, row_and_seconds: str) -> Scenario:
    row, _, seconds = row_and_seconds.partition(":")
    return _edit_card(scenario, row, "ti", lambda _: kinds(Tuning)["ti"].read(seconds))


def _edit_card(scenario: Scenario, row: str, key: str, value: Callable[[Gains], Any]) -> Scenario:
    edited, model = row_of(row)[1], model_of(scenario)
    tunings = [
        edit_tuning(tuning, scenario, key, value(gains(tuning, model))) if at == edited else tuning
        for at, tuning in enumerate(scenario.tunings)
    ]
    return replace(scenario, tunings=tuple(tunings))


def _with_tuning(scenario: Scenario, tuning: Tuning) -> Scenario:
    """It takes its role from any tuning that had it."""
    others = (replace(t, role=None) if t.role == tuning.role else t for t in scenario.tunings)
    return replace(scenario, tunings=(*others, tuning))


def duplicate(scenario: Scenario, row: str) -> Scenario:
    index = row_of(row)[1]
    copies = (replace(tuning, role=None) for tuning in scenario.tunings[index : index + 1])
    return replace(scenario, tunings=(*scenario.tunings, *copies))
