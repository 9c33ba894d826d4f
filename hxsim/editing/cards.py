"""What the buttons that add or change a tuning do."""

from dataclasses import replace

from hxsim.control.best_tuning import Goal, best_tuning
from hxsim.control.tuning import MAX_TUNINGS, RULES, Tuning, gains, needs, present_among
from hxsim.design.before_after import PRESENT_SETTINGS
from hxsim.editing.actions import UnknownNameError
from hxsim.editing.tunings import (
    DIGITS_KEPT,
    ON_THE_CARD,
    as_the_users,
    edit_tuning,
    nearest_valid,
    with_edited_tuning,
)
from hxsim.inputs.errors import InputError
from hxsim.inputs.numerals import excerpt, readable, rounded
from hxsim.scenario.link import read_tuning
from hxsim.scenario.parts import colours_of, model_of, plant_of
from hxsim.scenario.scenario import Scenario
from hxsim.vendor.algorithm import simulated_controller, simulated_period

_RETUNED = "Retuned"


def add_tuning(scenario: Scenario, spec: str) -> Scenario:
    """Add the tuning that `spec` gives, written as in a link, or else a rule not yet in use."""
    if spec:
        return _with_added(scenario, read_tuning(spec))
    used = {tuning.rule for tuning in scenario.tunings}
    unused = (Tuning(rule) for rule in RULES if rule not in used and not needs(rule, "pi"))
    defined = (tuning for tuning in unused if nearest_valid(scenario, tuning) is tuning)
    return _with_added(scenario, next(defined, nearest_valid(scenario, Tuning("moderate"))))


def add_best(scenario: Scenario, _: str) -> Scenario:
    """Search for the best tuning under the controller's law, and add it unless it is there."""
    _with_added(scenario, scenario.tunings[0])  # This refuses a seventh before the search.
    like = simulated_controller(scenario, Tuning("manual", terms="p", kc=1))
    goal = Goal(scenario.best_terms, scenario.aim, scenario.max_ms, scenario.max_noise_gain, like)
    kc, ti, td = best_tuning(plant_of(scenario), simulated_period(scenario), goal).gains
    name = f"Best for {scenario.aim}, Ms {readable(scenario.max_ms)}"
    best = Tuning("manual", kc=kc, ti=ti, td=td, origin="best", name=name)
    if any(replace(tuning, role=None) == best for tuning in scenario.tunings):
        raise InputError("add-best", f"“{name}” is already among the tunings.")
    return _with_added(scenario, best)


def add_present(scenario: Scenario, _: str) -> Scenario:
    """Add a first card for the present settings to be typed into, so that no proposal is lost."""
    like = edit_tuning(scenario.tunings[0], scenario, "rule", "manual")
    present = replace(like, name=PRESENT_SETTINGS, role="now", origin=None)
    more = replace(scenario, tunings=(present, *_without_role(scenario, "now")))
    colours = colours_of(scenario)
    free = next(colour for colour in range(MAX_TUNINGS) if colour not in colours)
    return replace(more, colours=tuple(str(colour + 1) for colour in (free, *colours)))


def duplicate(scenario: Scenario, place: int, _: str) -> Scenario:
    return _with_added(scenario, replace(as_the_users(scenario.tunings[place]), role=None))


def give_role(scenario: Scenario, place: int, role: str) -> Scenario:
    """Make a tuning "now" or "proposed", in place of any other that was."""
    tunings = _without_role(scenario, role)
    tunings[place] = replace(tunings[place], role=role)
    return replace(scenario, tunings=tuple(tunings))


def flip_sign(scenario: Scenario, place: int, _: str) -> Scenario:
    """Reverse a tuning's direction. A typed gain has no sign, so it gets an action instead."""
    tuning = scenario.tunings[place]
    kc = gains(tuning, model_of(scenario)).kc
    if tuning.gain:
        flipped = replace(tuning, action="direct" if kc > 0 else "reverse")
    else:
        flipped = edit_tuning(tuning, scenario, "kc", -rounded(kc, DIGITS_KEPT))
    return with_edited_tuning(scenario, place, flipped)


def retune(scenario: Scenario, place: int, spec: str) -> Scenario:
    """Put a remedy in the place of a rule's tuning, or beside numbers that must not be lost."""
    tuning, remedy = scenario.tunings[place], read_tuning(spec)
    if tuning.rule == "manual" or tuning.role == "now":
        return _with_retuned(scenario, remedy)
    name = tuning.name or (_RETUNED if remedy.rule == "manual" else "")
    return with_edited_tuning(scenario, place, replace(remedy, name=name, role=tuning.role))


def adjust(scenario: Scenario, place: int, setting: str) -> Scenario:
    """Apply a remedy such as `zone:15`. The present settings are facts, so there a copy gets it."""
    key, _, text = setting.partition(":")
    if key not in ON_THE_CARD:
        raise UnknownNameError(excerpt(key))
    tuning = scenario.tunings[place]
    adjusted = edit_tuning(tuning, scenario, key, ON_THE_CARD[key].read(text))
    if tuning.role == "now":
        return _with_retuned(scenario, adjusted)
    return with_edited_tuning(scenario, place, adjusted)


def _with_retuned(scenario: Scenario, tuning: Tuning) -> Scenario:
    """Add a remedy as a card. It is the proposal only where there are present settings."""
    role = "proposed" if present_among(scenario.tunings) else None
    proposal = replace(tuning, name=_RETUNED, role=role, origin=None)
    return replace(scenario, tunings=(*_without_role(scenario, "proposed"), proposal))


def _with_added(scenario: Scenario, tuning: Tuning) -> Scenario:
    return replace(scenario, tunings=(*scenario.tunings, tuning))


def _without_role(scenario: Scenario, role: str) -> list[Tuning]:
    return [replace(each, role=None) if each.role == role else each for each in scenario.tunings]
