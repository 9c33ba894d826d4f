"""What the page's buttons do. Each command takes a scenario and the button's value."""

from collections.abc import Callable
from dataclasses import replace

from hxsim.design.run_defaults import RUN_KEYS, with_change
from hxsim.design.zooms import response_window
from hxsim.editing import cards
from hxsim.editing.adopting import SOURCE_KEYS, adopt, adopt_as_load
from hxsim.editing.entries import (
    ROW_NAME,
    Entries,
    UnknownNameError,
    row_of,
    rows_of,
    with_rows,
)
from hxsim.editing.following import with_suited_run
from hxsim.editing.process import PLANT_AS_MODELLED
from hxsim.inputs.numerals import excerpt
from hxsim.inputs.parameters import Span, kinds
from hxsim.scenario.provenance import LIMITS, as_chosen
from hxsim.scenario.scenario import OCCASIONAL_SIGNALS, Scenario, colours_of
from hxsim.simulation.result import runs_of
from hxsim.vendor.algorithm import with_own_law
from hxsim.vendor.settings import FORM_KEYS


def _simulate_form(scenario: Scenario, _: str) -> Scenario:
    return with_own_law(scenario)


def _confirm_limits(scenario: Scenario, _: str) -> Scenario:
    return as_chosen(scenario, LIMITS)


def _remove(scenario: Scenario, row: str) -> Scenario:
    group, index = row_of(row)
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
    "add-tuning": cards.add_tuning,
    "add-best": cards.add_best,
    "add-present": cards.add_present,
    "beside": cards.beside,
    "retune": cards.retune,
    "give-role": cards.give_role,
    "confirm-limits": _confirm_limits,
    "simulate-form": _simulate_form,
    "flip-sign": cards.flip_sign,
    "set-ti": cards.set_ti,
    "duplicate": cards.duplicate,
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
    group, removed = row_of(value)
    kept = {}
    for name, text in drafts.items():
        match = ROW_NAME.fullmatch(name)
        if not match or match[1] != group or int(match[2]) < removed:
            kept[name] = text
        elif int(match[2]) > removed:
            kept[f"{group}{int(match[2]) - 1}-{match[3]}"] = text
    return kept
