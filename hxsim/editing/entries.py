"""Apply what the user typed or chose in the page's controls to a scenario.

An entry is a control's name and its text. A name is a link key (`tp`), or addresses a tuning
(`c0-kc`) or a row of a schedule (`sp1-time`).
"""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from typing import Any

from hxsim.control.forms import FORMS
from hxsim.control.processes import PROCESSES
from hxsim.control.tuning import OWN_VALUES, Tuning
from hxsim.editing.process import with_type
from hxsim.editing.settings import SETTING_KEYS, is_time_setting, with_setting
from hxsim.editing.tunings import SLIDER, edit_tuning
from hxsim.inputs.errors import InputError
from hxsim.inputs.numerals import exact, excerpt, plain, read_number, rounded, split_time_unit
from hxsim.inputs.parameters import Kind, Number, Schedule, Text, kinds, replace_valid
from hxsim.scenario.parts import model_of, unused_schedule
from hxsim.scenario.provenance import as_chosen
from hxsim.scenario.scenario import Scenario
from hxsim.scenario.units import Units
from hxsim.vendor.algorithm import with_form
from hxsim.vendor.settings import FORM_KEYS, form_of, is_plain, time_choice, without_spans

Entries = dict[str, str]

ROW_NAME = re.compile(r"(c|sp|co|load)([0-9]{1,2})-([a-z_]+)")
SCHEDULE_COLUMNS = ("time", "value")
SPANS = ("pv_span", "co_span")
_RANGE = re.compile(r"(?<=\d)\s*(?:to|\.{2,3}|-)\s*")
_ASIDE = ("max_ms", "max_noise_gain")
_PROCESS_KEYS = {key for process in PROCESSES.values() for key in process.parameters()}
_TERM_NEEDED = {"ti": "i", "td": "d", "wd": "d", "alpha": "d", "tf": "d"}
# An entry makes these earlier ones of the same tuning pointless.
_OVERRULES = {
    "rule": OWN_VALUES,
    "slider": OWN_VALUES,
    "tc": ("kc", "ti", "td"),
    "kc": ("tc",),
    "ti": ("tc",),
    "td": ("tc",),
}


class UnknownNameError(Exception):
    """A name that no control or button of the page has."""


def in_force(entered: Iterable[tuple[str, str]]) -> Entries:
    """The last entry of each control, in order, without those that a later one overrules."""
    entries: Entries = {}
    for name, text in entered:
        row, _, key = name.rpartition("-")
        for earlier in (name, *(f"{row}-{other}" for other in _OVERRULES.get(key, ()))):
            entries.pop(earlier, None)
        entries[name] = text
    return entries


def apply(scenario: Scenario, entries: Entries) -> tuple[Scenario, Entries, dict[str, str]]:
    """The scenario with every valid entry, the other entries, and the reason for each of those."""
    before = scenario
    scenario, refused = _apply_once(scenario, entries)
    if not refused:
        return scenario, {}, {}
    scenario = without_spans(scenario, refused)  # or its first keystrokes would stay in force
    if form_of(scenario) != form_of(before):  # a setting of one form means nothing in another
        of_form = (*SETTING_KEYS, *SPANS)
        refused = {k: v for k, v in refused.items() if k.rpartition("-")[2] not in of_form}
    if 0 < len(refused) < len(entries):  # an accepted entry may have made room for a refused one
        scenario, refused = _apply_once(scenario, {name: entries[name] for name in refused})
    return scenario, {name: entries[name] for name in refused}, refused


def _apply_once(scenario: Scenario, entries: Entries) -> tuple[Scenario, dict[str, str]]:
    units = Units.of(scenario)
    values, refused = {}, {}
    for name, text in entries.items():
        try:
            if name == "process":
                scenario = with_type(scenario, kinds(Scenario)[name].read(text))
            elif name in FORM_KEYS:
                scenario = with_form(scenario, {name: _read(kinds(Scenario)[name], text, units)})
            elif name in SPANS:
                values[name] = _read(kinds(Scenario)[name], _as_span(text), units)
            elif name in kinds(Scenario):
                values[name] = _read(kinds(Scenario)[name], text, units)
            else:
                scenario = _edit_row(scenario, name, text, units)
        except InputError as error:
            refused[name] = error.reason
    scenario, errors = replace_valid(scenario, values)
    return scenario, refused | {name: error.reason for name, error in errors.items()}


def _as_span(text: str) -> str:
    """A range, such as "50 to 250" or "4-20", as its width."""
    with suppress(ValueError):
        low, high = map(read_number, _RANGE.split(plain(text), maxsplit=1))
        return exact(rounded(abs(high - low), 12))
    return text


def _read(kind: Kind, text: str, units: Units) -> Any:
    if kind.optional and not text.strip():
        return None
    return kind.read(text, units.scale(kind.unit)) if isinstance(kind, Number) else kind.read(text)


def row_of(row: str) -> tuple[str, int]:
    """The group and the place of a row such as "c0"."""
    match = ROW_NAME.fullmatch(f"{row}-row")
    if not match:
        raise UnknownNameError(excerpt(row))
    return match[1], int(match[2])


def rows_of(scenario: Scenario, group: str) -> list[Any]:
    """The tunings ("c"), or the changes of a schedule."""
    return list(getattr(scenario, "tunings" if group == "c" else group))


def with_rows(scenario: Scenario, group: str, rows: list[Any]) -> Scenario:
    change: dict[str, Any] = {"tunings" if group == "c" else group: rows}
    return replace(scenario, **change)


def _edit_row(scenario: Scenario, name: str, text: str, units: Units) -> Scenario:
    match = ROW_NAME.fullmatch(name)
    if not match:
        raise UnknownNameError(excerpt(name))
    group, index, key = match[1], int(match[2]), match[3]
    rows = rows_of(scenario, group)
    if index >= len(rows):  # removed while this entry was on its way
        return scenario
    schedule = kinds(Scenario).get(group)
    if isinstance(schedule, Schedule) and key in SCHEDULE_COLUMNS:
        row, column = list(rows[index]), SCHEDULE_COLUMNS.index(key)
        row[column] = _read(schedule.columns[column], text, units)
        rows[index] = row
    elif group == "c" and key in SETTING_KEYS:
        rows[index] = with_setting(rows[index], scenario, key, text)
    elif group == "c" and key in (*kinds(Tuning), SLIDER.key):
        kind = kinds(Tuning).get(key, SLIDER)
        value = _read(replace(kind, optional=False) if key == "tc" else kind, text, units)
        rows[index] = edit_tuning(rows[index], scenario, key, value)
    else:
        raise UnknownNameError(name)
    return with_rows(scenario, group, rows)


def key_of(name: str) -> str:
    """The link's key that an entry changes."""
    match = ROW_NAME.fullmatch(name)
    return match[1] if match else name


def _kind_of(name: str) -> Kind | None:
    if not (match := ROW_NAME.fullmatch(name)):
        return kinds(Scenario).get(name)
    schedule = kinds(Scenario).get(match[1])
    if isinstance(schedule, Schedule) and match[3] in SCHEDULE_COLUMNS:
        return schedule.columns[SCHEDULE_COLUMNS.index(match[3])]
    return kinds(Tuning).get(match[3])


def is_bare_time(name: str, text: str) -> bool:
    """Whether it is a number in the page's unit of time."""
    kind = _kind_of(name)
    return isinstance(kind, Number) and kind.unit == "{time}" and not split_time_unit(text)[1]


def in_typed_unit(scenario: Scenario, name: str, text: str) -> Scenario:
    """A time that brings its unit makes that its field's, so that the next bare number has it."""
    kind, seconds = _kind_of(name), split_time_unit(text)[1]
    if not (seconds and isinstance(kind, Number) and kind.unit == "{time}"):
        return scenario
    if seconds > 60:  # no field can be in hours
        return scenario
    unit = "s" if seconds < 60 else "min"
    follows_page = scenario.form == "standard" and not scenario.form_time
    if key_of(name) != "c" or kind.key not in SETTING_KEYS or follows_page:
        return as_chosen(replace(scenario, time_unit=unit), ["time_unit"])
    is_free = FORMS[scenario.form].is_generic and time_choice(scenario) not in (unit, "repeats")
    return (
        replace(scenario, form_time=unit)
        if is_free and is_time_setting(scenario, kind.key)
        else scenario
    )


def affects_plots(scenario: Scenario, name: str) -> bool:
    """Not so for a label, for the search's settings, or for a control that is out of use."""
    if name in SPANS:
        return any(tuning.gain for tuning in scenario.tunings)
    if isinstance(_kind_of(name), Text) or name in _ASIDE:
        return False
    key = key_of(name).removeprefix("plant_")
    if key in _PROCESS_KEYS:
        return key in model_of(scenario).parameters()
    if key != "c":
        return key != unused_schedule(scenario)
    row, _, option = name.partition("-")
    term = (
        _TERM_NEEDED.get(option, "p") if is_plain(scenario) or option not in SETTING_KEYS else "p"
    )
    return scenario.mode == "closed" and term in scenario.tunings[int(row[1:])].terms
