"""Marlin's temperature reports, among whatever else passes between a printer and its host.

2031-05-06 09:20:00,000 - Recv: ok T:22.4 /200.0 B:22.1 /0.0 T0:22.4 /200.0 @:127 B@:0 @0:127
"""

import heapq
import re
from collections.abc import Iterator
from dataclasses import replace

from hxsim.trends.files.text import with_plain_spaces
from hxsim.trends.firmware import Firmware, Heater
from hxsim.trends.layouts.log_table import Entry, log_table
from hxsim.trends.layouts.named_values import line_entry
from hxsim.trends.layouts.prints import BUSY, with_prints
from hxsim.trends.limits import MIN_ROWS
from hxsim.trends.table import Column, Table
from hxsim.trends.times import clocks

_NUMBER = r"-?\d+(?:\.\d+)?"
_FIELD = re.compile(
    rf"(?<![\w@])(T\d?|[BC]|[BC]?@|@\d): ?({_NUMBER}W?)(?![\w.])(?: ?/ ?({_NUMBER}))?"
    rf"(?: \({_NUMBER}\))?"  # the raw reading
)
_REPORT = re.compile(rf"(?<![\w@])(?:T\d?|B): ?{_NUMBER}")
_FROM_CARD = re.compile(r"SD printing byte (\d+)")
_EXTRUDES = re.compile(r"\bG[123] (?:[XYZFIJ][-\d.]+ )+E[\d.]")
_PACE = re.compile(r"\bM155 S(\d\d?)\b")
_UNPACED = re.compile(r"\bok\b|\bW:")  # an answer to M105, or a report while M109 waits
_LONGEST_REPORT = 1000
# Each heater's power and temperature, and the controller form that takes its gains.
_HEATERS = {
    "the hot end": ("@", "T", "marlin", "E0"),
    **{f"hot end {n}": (f"@{n}", f"T{n}", "marlin", f"E{n}") for n in range(10)},
    "the bed": ("B@", "B", "marlin-bed", "bed"),
    "the chamber": ("C@", "C", None, ""),
}
_HALF_RANGE, _WHOLE_RANGE = 127, 255  # Marlin's PID output runs to 255, and it reports half of that
_GARBLED = 2  # reports that may be wrong without changing the range
_PAUSE = 150  # periods without a report: homing and probing hold the reports up for minutes


def marlin_log(lines: list[str]) -> Table | None:
    lines = with_plain_spaces(lines)
    with_power = [line for line in lines if "@" in line and _is_report(line)]
    if len(with_power) < MIN_ROWS or not re.search(r"@\d?:", with_power[len(with_power) // 2]):
        return None
    table = _timed(with_prints(log_table(_entries(lines))), lines)
    in_celsius = {temperature for _, temperature, *_ in _HEATERS.values()}
    columns = {
        c.header: replace(c, aliases=(f"{c.header} (°C)",)) if c.header in in_celsius else c
        for c in table.columns
    }
    # Repetier's reports look the same but for their order, and its gains mean something else.
    is_marlin = not re.search(r"B@:\d+ @:", with_power[len(with_power) // 2])
    heaters = [
        _heater(name, columns[power], is_marlin=is_marlin, has_several="@0" in columns)
        for name, (power, temperature, *_) in _HEATERS.items()
        if power in columns and temperature in columns
    ]
    return replace(table, columns=list(columns.values()), heaters=tuple(heaters), pause=_PAUSE)


def _is_report(line: str) -> bool:
    return len(line) < _LONGEST_REPORT and bool(_REPORT.search(line))


def _entries(lines: list[str]) -> Iterator[Entry]:
    is_busy, last_byte = False, ""
    for line in lines:
        if _is_report(line):
            yield {**_entry(line), **({BUSY: 1.0} if is_busy else {})}
            is_busy = False
        elif card := _FROM_CARD.search(line):
            is_busy, last_byte = is_busy or card[1] != last_byte, card[1]
        elif not is_busy:
            is_busy = bool(_EXTRUDES.search(line[:_LONGEST_REPORT]))


def _entry(line: str) -> Entry:
    values = {}
    for name, value, target in _FIELD.findall(line):
        values[name] = value
        if target:
            values[f"{name} setpoint"] = target
    if values.keys() == {"B", "@"}:  # as older versions report while they tune the bed
        values["B@"] = values.pop("@")
    parts = _FIELD.split(line)
    around = line_entry(f"{parts[0]}T:0{parts[-1]}")  # the host's clock, and any other values
    return {name: value for name, value in around.items() if name != "T"} | values


def _timed(table: Table, lines: list[str]) -> Table:
    """A log without a clock has one all the same, if M155 set the pace of all its reports."""
    paces = {int(pace[1]) for line in lines if "M155" in line and (pace := _PACE.search(line))} - {
        0
    }
    if len(paces) != 1 or clocks.time_columns(table):
        return table
    if any(_UNPACED.search(line) for line in lines if _is_report(line)):
        return table
    (period,) = paces
    remark = f"The log has no clock, so its reports were taken to be {period} s apart, as M155 set."
    return table.with_time(period, remark)


def _heater(name: str, power: Column, *, is_marlin: bool, has_several: bool) -> Heater:
    _, temperature, form, index = _HEATERS[name]
    heater = Heater(name, power.header, temperature, f"{temperature} setpoint")
    if has_several and power.header == "@":  # whichever hot end is in use
        heater, index = heater._replace(is_copy=True), "the active hot end"
    most = min(heapq.nlargest(_GARBLED + 1, power.values[power.values >= 0]), default=0)
    if not (form and is_marlin) or power.unit or most > _WHOLE_RANGE:
        return heater
    if most <= _HALF_RANGE:
        remark = f"{_HALF_RANGE} was taken to be full power, as it is in Marlin's reports."
        return heater._replace(firmware=Firmware(form, _HALF_RANGE, index), remark=remark)
    remark = (
        f"CO goes above {_HALF_RANGE}, which is full power in Marlin itself, so "
        f"{_WHOLE_RANGE} was taken to be full power. Check that this firmware takes Marlin's gains."
    )
    return heater._replace(firmware=Firmware(form, _WHOLE_RANGE, index), remark=remark)
