"""One date, clock time or duration, in any of the usual spellings."""

import math
import re
from typing import NamedTuple

from hxsim.inputs.numerals import plain

DAY = 86400.0


class Stamp(NamedTuple):
    day: str  # the date as it is written, if there is one
    clock: float  # seconds into that day; NaN for a date alone
    is_short: bool = False  # "12:30", here as hours and minutes, may be minutes and seconds


_MONTH = r"[^\W\d]{3,10}\.?"
NUMERIC_DATE = re.compile(r"(\d{1,4})([-/.]) ?(\d\d?)(?:\2 ?(\d{1,4}))?\.?", re.ASCII)
NAMED_DATE = re.compile(
    rf"(?:[^\W\d]{{2,10}}\.?,? )?(?:\d\d?\.?[- /]?{_MONTH}(?:[- /,]{{0,2}}(?P<year>\d{{2,4}}))?"
    rf"|{_MONTH}[- /]+\d\d?(?:[- /,]+(?P<last_year>\d{{2,4}}))?"
    rf"|(?P<first_year>\d{{4}})[- /]{_MONTH}[- /]\d\d?)"
)
_CLOCK = re.compile(
    r"(?<!\d)(\d{1,6}):(\d\d?)(?::(\d\d?))?(?:[.,:;](\d{1,20}))?"
    r"\s*(?:([ap])\.? ?m\b\.?)?\s*(?:z\b|utc|gmt)?(?:([+-])(\d\d?)(?::?(\d\d))?\b)?",
    re.ASCII | re.IGNORECASE,
)
_ZONE_NAME = re.compile(r"^(?:[A-Z]{2,4}[TZ]|Uhr|h)\b|[(\[][A-Za-z][\w /]*[)\]]$")
_ELAPSED_DAYS = re.compile(r"(-?\d{1,4}) ?(?:days?|d|\.|:| ),? ?\+?", re.ASCII)
_DURATION_UNITS = {"d": DAY, "h": 3600, "m(?:in)?": 60, "s(?:ec)?": 1, "ms": 1e-3, "us": 1e-6}
_DURATION = re.compile(  # T#1m30s (IEC 61131), PT1M30S (ISO 8601), 1 h 5 min
    r"(?P<mark>L?T(?:IME)?#|-?P)?(?P<minus>-)?"
    + "".join(rf"T?(?:(\d+(?:\.\d+)?) ?{unit}(?![a-su-z])[ _:]?)?" for unit in _DURATION_UNITS)
    + r"(?:\d+ns)?",
    re.ASCII | re.IGNORECASE,
)

_MORNING = r"上午|午前|오전|π\.? ?μ\.?|ص|vorm\.?|vm\.|dop\.|de\.|fm|ÖÖ|SA"
_AFTERNOON = r"下午|午後|오후|μ\.? ?μ\.?|م|nachm\.?|nm\.|odp\.|du\.|em|ÖS|CH"
_DIGITS = r"(\d\d?:[\d:.,]*\d)"
# Each turns a rarer spelling into one that the patterns above read. They apply in this order.
_RESPELLINGS = [
    (re.compile(pattern), replacement)
    for pattern, replacement in [
        (r"^[\['#](.*)[\]'#]$", r"\1"),
        (r"(?i)\b(L?DT|L?TOD|L?D|L?DATE(_AND_TIME)?|L?TIME_OF_DAY)#", ""),
        (
            r"^((?:19|20)\d\d)([01]\d)([0-3]\d)[T _-]?([0-2]\d):?([0-5]\d):?([0-5]\d)",
            r"\1-\2-\3 \4:\5:\6",
        ),
        (r"(\d+) ?[年년] ?(\d+) ?[月월] ?(\d+) ?[日일]", r"\1-\2-\3 "),
        (r"(\d+) ?[時时시h] ?(\d+) ?(?:[分분m]|min) ?(\d+(?:\.\d+)?) ?[秒초s]?$", r"\1:\2:\3"),
        (r"^(\d\d?)h(\d\d)$", r"\1:\2"),
        (r"(/\d{4}):", r"\1 "),
        (r" (?:klo?\.?|at|um|à|-) | de ", " "),
        (r"^(\d+[-/.]\w+[-/.]\d+\.?)[T _,-]+(\d\d?)([.h_-])(\d\d)(?:\3(\d\d))?\b", r"\1 \2:\4:\5"),
        (r"(:\d\d):(?!\d)", r"\1"),
        (rf"(?:{_MORNING}|\bAM) ?{_DIGITS}|{_DIGITS} ?(?:{_MORNING})$", r" \1\2 am"),
        (rf"(?:{_AFTERNOON}|\bPM) ?{_DIGITS}|{_DIGITS} ?(?:{_AFTERNOON})$", r" \1\2 pm"),
    ]
]
_ORDINARY = re.compile(
    r"(?:DT#)?(?:(\d{1,4}[-/.]\d\d?[-/.]\d{1,4})[T -])?"
    r"(\d\d?)(?(1)[:.]|:)(\d\d)[:.](\d\d)(?<!:\d\d\.\d\d)(\.\d+)?Z?",
    re.ASCII,
)

# Finds a stamp within a line of a log. `read_stamp` has the last word on what it finds.
ENGLISH_MONTH = r"(?:Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)[a-z]{0,6}"
_DATE_IN_TEXT = (
    r"\d{1,4}[-/.]\d\d?[-/.]\d{1,4}|\d\d?[-/]\d\d?|20\d{6}"
    rf"|\d\d?[- /]{ENGLISH_MONTH}(?:[- /]\d{{2,4}})?|{ENGLISH_MONTH} {{1,2}}\d\d?(?:,? \d{{4}})?"
)
STAMP_IN_TEXT = (
    rf"(?:DT#|TOD#)?(?:(?:(?:{_DATE_IN_TEXT})[T \t,_:-]{{1,2}}|-)?\d{{1,4}}:\d\d(?::\d\d)?"
    rf"|(?:(?:{_DATE_IN_TEXT})[T _-])?\d\d\.\d\d\.\d\d(?!\d))"
    r"(?:\.\d+|[,;:]\d{3}(?![\d.]))?(?: ?[AaPp]\.? ?[Mm]\b\.?)?(?:Z|[+-]\d\d:?\d\d)?"
)


def read_stamp(text: str) -> Stamp | None:
    if ordinary := _ORDINARY.fullmatch(text):  # a short cut, for speed
        day, hours, minutes, seconds, fraction = ordinary.groups("")
        return Stamp(day, int(hours) * 3600 + int(minutes) * 60 + float(seconds + fraction))
    text = plain(text[:80])
    return _as_written(text) or _duration(text) or _as_written(_respelled(text))


def _respelled(text: str) -> str:
    for pattern, replacement in _RESPELLINGS:
        text = pattern.sub(replacement, text)
    return text.strip()


def _as_written(text: str) -> Stamp | None:
    clock = _CLOCK.search(text)
    if not clock:
        return Stamp(text, math.nan) if has_year(text) else None
    seconds, is_short = _clock_seconds(clock), not (clock[3] or clock[5])
    before, after = text[: clock.start()], text[clock.end() :].strip()
    after = after and _ZONE_NAME.sub("", after).strip(", ")
    if not after and before in ("", "+", "-"):
        return Stamp("", -seconds if before == "-" else seconds, is_short)
    if not after and (days := _ELAPSED_DAYS.fullmatch(before)):
        return Stamp("", int(days[1]) * DAY + seconds)
    day = f"{before.rstrip().rstrip('_-,: ').removesuffix('T')} {after}".strip()
    is_date = NUMERIC_DATE.fullmatch(day) or NAMED_DATE.fullmatch(day)
    return Stamp(day, seconds) if is_date else None


def has_year(day: str) -> bool:
    if numeric := NUMERIC_DATE.fullmatch(day):
        return bool(numeric[4])
    named = NAMED_DATE.fullmatch(day)
    return bool(named and any(named.groups()))


def _clock_seconds(clock: re.Match[str]) -> float:
    first, second, third, fraction, half, sign, zone_hours, zone_minutes = clock.groups()
    hours = int(first) % 12 + 12 * (half.lower() == "p") if half else int(first)
    rest = float(f"0.{fraction}") if fraction else 0.0
    seconds = hours * 3600 + int(second) * 60 + (int(third) + rest if third else rest * 60)
    if sign:
        seconds -= int(f"{sign}1") * (int(zone_hours) * 3600 + int(zone_minutes or 0) * 60)
    return seconds


def _duration(text: str) -> Stamp | None:
    match = _DURATION.fullmatch(text)
    if not match or not any(amounts := match.groups()[2:]):
        return None
    units = _DURATION_UNITS.values()
    seconds = sum(float(amount or 0) * unit for amount, unit in zip(amounts, units, strict=True))
    return Stamp("", -seconds if match["minus"] or match["mark"] == "-P" else seconds)
