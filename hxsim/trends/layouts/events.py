"""Rows of time and PV, with a line such as "pwm: 50" wherever the output changed."""

import re
from collections import Counter

from hxsim.trends.files.text import sample
from hxsim.trends.layouts.log_table import Entry, log_table
from hxsim.trends.layouts.separators import find_separator, split
from hxsim.trends.limits import MIN_ROWS
from hxsim.trends.table import Table

_NUMBER = r"[-+]?\d+(?:\.\d*)?"
_SAMPLE = re.compile(rf"({_NUMBER})[\s,;]+({_NUMBER})")
_EVENT = re.compile(rf"([^\W\d][\w ]{{0,30}}?) ?[:=]\s*(?:({_NUMBER})[\s,;]+)?({_NUMBER})")


def event_lines(lines: list[str]) -> Table | None:
    """An event without a time of its own takes that of the next row."""
    if sum(bool(_SAMPLE.fullmatch(line)) for line in sample(lines)) < MIN_ROWS:
        return None
    counts = Counter(event[1] for event in map(_EVENT.fullmatch, lines) if event)
    if max(counts.values(), default=0) < 2:  # a name that comes once is a setting
        return None
    time_name, pv_name = _names(lines)
    entries: list[Entry] = []
    waiting: dict[str, str] = {}
    last = -float("inf")
    for line in lines:
        if row := _SAMPLE.fullmatch(line):
            if float(row[1]) < last:
                return None  # the first column is no time
            entries.append({time_name: row[1], pv_name: row[2], **waiting})
            waiting, last = {}, float(row[1])
        elif (event := _EVENT.fullmatch(line)) and counts[event[1]] > 1:
            if event[2]:
                entries.append({time_name: event[2], event[1]: event[3]})
            elif event[1] not in (time_name, pv_name):
                waiting[event[1]] = event[3]
    return log_table(sorted(entries, key=lambda entry: float(entry[time_name])))


def _names(lines: list[str]) -> list[str]:
    separator = find_separator(lines)
    headers = (split(line, separator) for line in lines[:5] if not re.search(r"[:=]|^[-\d]", line))
    return next(
        (names for names in headers if len({*names}) == len(names) == 2), ["Time", "Measured"]
    )
