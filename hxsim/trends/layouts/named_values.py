"""Logs of "name: value" or "name=value", among whatever else a program prints."""

import re
from collections import Counter
from functools import lru_cache

from hxsim.inputs.numerals import plain
from hxsim.trends.cells import kind_of
from hxsim.trends.files.text import sample
from hxsim.trends.layouts.log_table import Entry, log_table
from hxsim.trends.stamps import STAMP_IN_TEXT
from hxsim.trends.table import Table

_LONGEST_LINE = 20_000
_NUMBER = r"[-+]?(?>\d+(?:\.\d*|,\d+)?|\.\d+)(?>[eE][-+]?\d+)?+"
_UNIT = (
    r"%|[°*] ?[CF]?|deg(?:rees| ?[CF])?|[CFKVAWs]|m[sVAm]|[uμ]s|sec(?:onds)?|min(?:utes)?|hours"
    r"|rpm|RPM|m?bar|psi|[kh]?Pa|Hz|kW|cm|watts|volts|percent|[a-zL]{1,2}3?/(?:s|min|h)"
)
_NUMBERED = r"(?i:zone|heater|sensor|channel|ch|tank|loop|probe|pump|motor|valve|tc) \d\d? "
# A unit after a space must be a known one, as any other word starts the next name.
_QUANTITY = rf"{_NUMBER}(?![.,;]\d)(?:(?:[^\W\d][\w/]{{0,7}}+| ?(?:{_UNIT}))(?!\w| ?[:=]))?"
_WORD = r"[^\W\d][\w./-]{0,80}+(?! ?[:=(\[])"
_VALUE = re.compile(
    rf"""[:=]>?[ \t]*(?:"([^"]{{0,80}})"|'([^']{{0,80}})'|({STAMP_IN_TEXT}|{_QUANTITY})"""
    rf"""(?: ?/ ?({_NUMBER}))?|({_WORD})(?![ ]\w+[ ]?:))"""
)
_NAME = re.compile(
    rf"((?:{_NUMBERED})?(?:[^\W\d]|@)[\w@./#-]*(?: [^\W\d][\w@./#-]*)*"  # words
    r"(?: \d\d?| ?%)?(?: ?[(\[][^()\[\]]{1,12}[)\]])?)"  # a number, a unit
    r"""["']?\s*$"""
)
_CHATTER = re.compile(r"^(?:(?:ok|OK|INFO|DEBUG|WARN(?:ING)?|TRACE|[Ii]nfo|[Dd]ebug)\b ?)+")
_CLOCK = re.compile(rf"[^\d=:]{{0,24}}?({STAMP_IN_TEXT})")
_BARE_NUMBER = re.compile(r"(?<![\w.])\d+(?:\.\d+)?(?: ?m?s\b)?(?![\w.])")
_LAST_CLOCK = re.compile(rf"(?<![\w:.])({STAMP_IN_TEXT}|\d{{10,19}})[)\]]?$")


def named_values(lines: list[str]) -> Table | None:
    votes = Counter(map(_kind_of_line, sample(lines)))
    # A table may have more lines of settings above it than it has rows, but none at its end.
    at_end = Counter(map(_kind_of_line, sample(lines[-12:])))
    if votes["named"] <= votes["row"] or at_end["row"] > 9:
        return None
    return log_table(filter(None, map(line_entry, lines)))


def _kind_of_line(line: str) -> str:
    """One of "named", "row" (of a table) and "chatter"."""
    line = split_clock(plain(line))[1]
    named = sum(kind_of("".join(m.groups("")[:3])) == "number" for m in _VALUE.finditer(line))
    first, *others = _VALUE.sub("\n", _LAST_CLOCK.sub("", line)).split("\n")
    before, after = (len(_BARE_NUMBER.findall(text)) for text in (first, " ".join(others)))
    if named > after and named >= before:
        return "named"
    return "row" if before + after >= max(len(re.findall(r"[^\W\d]{2,}", line)), 1) else "chatter"


def split_clock(line: str) -> tuple[str, str]:
    """The stamp at the start of a line, if there is one, and the rest."""
    clock = _CLOCK.match(line)
    return (clock[1], line[clock.end() :]) if clock else ("", line)


def line_entry(line: str) -> Entry:
    clock, line = split_clock(plain(line[:_LONGEST_LINE]))
    if clock and not line.strip("]) -=*"):  # the values follow on lines of their own
        return {clock_name(clock): clock}
    values: dict[str, str] = {}
    end = 0
    for match in _VALUE.finditer(line):
        quoted, single_quoted, quantity, target, word = match.groups()
        before = line[end : match.start()].rstrip()
        name = _name(before[-60:])
        if not (end or clock) and (bare := _BARE_NUMBER.search(before.removesuffix(name))):
            clock = bare[0]  # "[12.5] temp=20"
        end = match.end()
        if name:
            name = name if name not in values else f"{name} {len(values) + 1}"
            values[name] = quantity or word or quoted or single_quoted or ""
            if target:  # a 3D printer's "T:20.1 /60.0"
                values[f"{name} setpoint"] = target
        elif quantity and ":" in quantity:  # "INFO: 09:15:00"
            clock = clock or quantity
    if not clock and (last := _LAST_CLOCK.search(line, max(end, len(line) - 50))):
        clock = last[1]
    return {clock_name(clock): clock} | values if clock and values else values


def clock_name(clock: str) -> str:
    """A bare number has no name: it may be a time or a counter."""
    return "" if _BARE_NUMBER.fullmatch(clock) else "Log time"


@lru_cache(maxsize=1000)
def _name(before: str) -> str:
    """The name at the end of this text."""
    match = _NAME.search(before)
    return _CHATTER.sub("", match[1]) if match else ""
