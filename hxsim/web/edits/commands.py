"""What the page's buttons do. Each command takes a scenario and the button's value."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from hxsim.control.best_tuning import Goal, best_tuning
from hxsim.control.controller import Gains
from hxsim.control.tuning import MAX_TUNINGS, RULES, Tuning, controller_of, gains, needs
from hxsim.inputs.numerals import excerpt, readable, rounded
from hxsim.inputs.parameters import Span, kinds
from hxsim.study.guesses import LIMITS, as_chosen
from hxsim.study.link import read_tuning
from hxsim.study.own_form import FORM_KEYS
from hxsim.study.own_law import as_new, unlike, with_own_law
from hxsim.study.parts import model_of, plant_of
from hxsim.study.scenario import OCCASIONAL_SIGNALS, Scenario, colours_of
from hxsim.study.simulation import runs_of
from hxsim.study.suiting import RUN_KEYS, with_change
from hxsim.study.zooms import response_window
from hxsim.web.edits.adopting import SOURCE_KEYS, adopt, adopt_as_load
from hxsim.web.edits.entries import (
    ROW_NAME,
    Entries,
    UnknownNameError,
    apply,
    rows_of,
    with_rows,
)
from hxsim.web.edits.following import with_suited_run
from hxsim.web.edits.process import PLANT_AS_MODELLED
from hxsim.web.edits.tunings import BEST_FOR, edit_tuning, suited_to

_RETUNED = "Retuned"


def _add_tuning(scenario: Scenario, spec: str) -> Scenario:
    """The tuning that `spec` gives, written as in a link, or else a rule not yet in use."""
    if spec:
        tuning = read_tuning(spec)
        return _with_tuning(scenario, replace(tuning, **unlike(scenario, tuning)))
    used = {tuning.rule for tuning in scenario.tunings}
    unused = (Tuning(rule) for rule in RULES if rule not in used and not needs(rule, "pi"))
    defined = (tuning for tuning in unused if suited_to(scenario, tuning) is tuning)
    tuning = next(defined, suited_to(scenario, Tuning("moderate")))
    return _with_tuning(scenario, as_new(scenario, tuning))


def _retune(scenario: Scenario, row_and_spec: str) -> Scenario:
    """A remedy takes the place of a rule's tuning, and stands beside one that was typed."""
    row, _, spec = row_and_spec.partition(":")
    index, tuning = _row(row)[1], read_tuning(spec)
    tunings = list(scenario.tunings)
    if index >= len(tunings) or tunings[index].rule == "manual":
        return _with_tuning(scenario, replace(tuning, name=_RETUNED, role="proposed"))
    name = tunings[index].name or _RETUNED * (tuning.rule == "manual")
    tunings[index] = replace(tuning, name=name, role=tunings[index].role)
    return replace(scenario, tunings=tuple(tunings))


def _add_best(scenario: Scenario, _: str) -> Scenario:
    _with_tuning(scenario, scenario.tunings[0])  # refuses a seventh before the search, not after
    like = as_new(scenario, Tuning("manual", terms="p", kc=1))
    limits = scenario.max_ms, scenario.max_noise_gain
    goal = Goal(scenario.best_terms, scenario.aim, *limits, controller_of(like, model_of(scenario)))
    kc, ti, td = best_tuning(plant_of(scenario), scenario.dt, goal).gains
    name = f"{BEST_FOR}{scenario.aim}, Ms {readable(scenario.max_ms)}"
    return _with_tuning(
        scenario, as_new(scenario, Tuning("manual", kc=kc, ti=ti, td=td, name=name))
    )


def _simulate_form(scenario: Scenario, _: str) -> Scenario:
    return with_own_law(scenario)


def _add_present(scenario: Scenario, _: str) -> Scenario:
    """A first card to type over, so that no proposal is lost to it."""
    like = edit_tuning(scenario.tunings[0], scenario, "rule", "manual")
    others = (replace(each, role=None) if each.role == "now" else each for each in scenario.tunings)
    more = replace(scenario, tunings=(replace(like, name="Present settings", role="now"), *others))
    colours = colours_of(scenario)
    free = next(colour for colour in range(MAX_TUNINGS) if colour not in colours)
    return replace(more, colours=tuple(str(colour + 1) for colour in (free, *colours)))


def _beside(scenario: Scenario, remedy: str) -> Scenario:
    """A remedy for the present settings, such as `c0-zone=15`, is tried on a copy of them."""
    name, _, value = remedy.partition("=")
    row = (value if name == "set-ti" else name)[:2]
    if (index := _row(row)[1]) >= len(scenario.tunings):
        return scenario
    copied = _with_tuning(
        scenario, replace(scenario.tunings[index], name=_RETUNED, role="proposed")
    )
    last = f"c{len(copied.tunings) - 1}"
    if name == "set-ti":
        return _set_ti(copied, last + value[2:])
    return apply(copied, {last + name[2:]: value})[0]


def _confirm_limits(scenario: Scenario, _: str) -> Scenario:
    return as_chosen(scenario, LIMITS)


def _give_role(scenario: Scenario, row_and_role: str) -> Scenario:
    row, _, role = row_and_role.partition(":")
    tunings = [
        replace(tuning, role=role if at == _row(row)[1] else None)
        if at == _row(row)[1] or tuning.role == role
        else tuning
        for at, tuning in enumerate(scenario.tunings)
    ]
    return replace(scenario, tunings=tuple(tunings))


def _flip_sign(scenario: Scenario, row: str) -> Scenario:
    """A typed gain has no sign, so it gets a direction of its own."""
    index = _row(row)[1]
    if any(tuning.gain for tuning in scenario.tunings[index : index + 1]):
        return _edit_card(
            scenario, row, "action", lambda now: "direct" if now.kc > 0 else "reverse"
        )
    return _edit_card(scenario, row, "kc", lambda present: -rounded(present.kc, 6))


def _set_ti(scenario: Scenario, row_and_seconds: str) -> Scenario:
    row, _, seconds = row_and_seconds.partition(":")
    return _edit_card(scenario, row, "ti", lambda _: kinds(Tuning)["ti"].read(seconds))


def _edit_card(scenario: Scenario, row: str, key: str, value: Callable[[Gains], Any]) -> Scenario:
    edited, model = _row(row)[1], model_of(scenario)
    tunings = [
        edit_tuning(tuning, scenario, key, value(gains(tuning, model))) if at == edited else tuning
        for at, tuning in enumerate(scenario.tunings)
    ]
    return replace(scenario, tunings=tuple(tunings))


def _with_tuning(scenario: Scenario, tuning: Tuning) -> Scenario:
    """It takes its role from any tuning that had it."""
    others = (replace(t, role=None) if t.role == tuning.role else t for t in scenario.tunings)
    return replace(scenario, tunings=(*others, tuning))


def _duplicate(scenario: Scenario, row: str) -> Scenario:
    index = _row(row)[1]
    copies = (replace(tuning, role=None) for tuning in scenario.tunings[index : index + 1])
    return replace(scenario, tunings=(*scenario.tunings, *copies))


def _remove(scenario: Scenario, row: str) -> Scenario:
    group, index = _row(row)
    rows = rows_of(scenario, group)
    fewer = with_rows(scenario, group, rows[:index] + rows[index + 1 :])
    if group != "c":
        return as_chosen(fewer, [group])
    colours = [colour for place, colour in enumerate(colours_of(scenario)) if place != index]
    is_in_order = colours == list(range(len(colours)))
    return replace(fewer, colours=() if is_in_order else tuple(str(c + 1) for c in colours))


def _add_change(scenario: Scenario, key: str) -> Scenario:
    if key not in ("sp", "co", "load"):
        raise UnknownNameError(excerpt(key))
    return as_chosen(with_change(scenario, key), [key])


def _toggle_signal(scenario: Scenario, signal: str) -> Scenario:
    if signal in OCCASIONAL_SIGNALS:
        return replace(scenario, hide=tuple({*scenario.hide} ^ {signal}))
    return replace(scenario, show=tuple({*scenario.show} ^ {signal}))


def _zoom(scenario: Scenario, window: str) -> Scenario:
    zoom: Span | None
    if window == "response":
        zoom = response_window(scenario, runs_of(scenario))
    else:
        zoom = kinds(Scenario)["zoom"].read(window) if window else None
    return replace(scenario, zoom=zoom, zoom_pv=None, zoom_co=None)


def _lengthen(scenario: Scenario, seconds: str) -> Scenario:
    longer = replace(scenario, duration=kinds(Scenario)["duration"].read(seconds))
    return _zoom(as_chosen(longer, ["duration"]), "")


def _match_model(scenario: Scenario, _: str) -> Scenario:
    return replace(scenario, **PLANT_AS_MODELLED)


def _mend_valve(scenario: Scenario, _: str) -> Scenario:
    return replace(scenario, valve_band=0.0, valve_slip=0.0)


def _open(scenario: Scenario, query: str) -> Scenario:
    """An example is shown for the user's own controller. Reset, with no query, forgets that too."""
    keys = (*FORM_KEYS, "pv_span") if query else ()
    return replace(Scenario.from_query(query), **{key: getattr(scenario, key) for key in keys})


def _adopt(scenario: Scenario, query: str) -> Scenario:
    return adopt(scenario, Scenario.from_query(query))


def _adopt_load(scenario: Scenario, query: str) -> Scenario:
    return adopt_as_load(scenario, Scenario.from_query(query))


def _suit(scenario: Scenario, _: str) -> Scenario:
    return with_suited_run(scenario, RUN_KEYS)


def _forget_source(scenario: Scenario, _: str) -> Scenario:
    return replace(scenario, **{key: getattr(Scenario, key) for key in SOURCE_KEYS})


COMMANDS: dict[str, Callable[[Scenario, str], Scenario]] = {
    "add-tuning": _add_tuning,
    "add-best": _add_best,
    "add-present": _add_present,
    "beside": _beside,
    "retune": _retune,
    "give-role": _give_role,
    "confirm-limits": _confirm_limits,
    "simulate-form": _simulate_form,
    "flip-sign": _flip_sign,
    "set-ti": _set_ti,
    "duplicate": _duplicate,
    "remove": _remove,
    "add-change": _add_change,
    "toggle-signal": _toggle_signal,
    "zoom-to": _zoom,
    "lengthen": _lengthen,
    "match-model": _match_model,
    "mend-valve": _mend_valve,
    "open": _open,
    "adopt": _adopt,
    "adopt-load": _adopt_load,
    "suit": _suit,
    "forget-source": _forget_source,
}
# These replace the user's work, so the browser's Back button must lead back to it.
REPLACING = ("open", "adopt")


def surviving(drafts: Entries, command: str, value: str) -> Entries:
    """The refused entries that still have a control after a command, under its present name."""
    if command in REPLACING:
        return {}
    if command == "match-model":
        return {name: text for name, text in drafts.items() if not name.startswith("plant_")}
    if command != "remove":
        return drafts
    group, removed = _row(value)
    kept = {}
    for name, text in drafts.items():
        match = ROW_NAME.fullmatch(name)
        if not match or match[1] != group or int(match[2]) < removed:
            kept[name] = text
        elif int(match[2]) > removed:
            kept[f"{group}{int(match[2]) - 1}-{match[3]}"] = text
    return kept


def _row(row: str) -> tuple[str, int]:
    match = ROW_NAME.fullmatch(f"{row}-row")
    if not match:
        raise UnknownNameError(excerpt(row))
    return match[1], int(match[2])
