"""Spellings of time. Python's datetime writes them, so it is the source of the right answers."""

from datetime import datetime, timedelta

import numpy as np
import pytest

from hxsim import InputError
from tests.support.trends import TIME, assert_is_the_bump, csv, each_row, read

# Each record is 25 minutes long.
STARTS = {
    "one o'clock": datetime(2031, 3, 14, 12, 50),
    "noon": datetime(2031, 3, 14, 11, 50),
    "the new year": datetime(2030, 12, 31, 23, 50),
    "the end of February": datetime(2031, 2, 28, 23, 50),
}
# {am|pm} stands for the half of the day.
PATTERNS = [
    "%Y-%m-%d %H:%M:%S;250",
    "%H:%M:%S:250",
    "%H:%M:%S.9031564712524414035",
    "%d.%m.%Y %H.%M.%S",
    "%d.%m.%Y klo %H.%M.%S",
    "%d/%m/%Y %H.%M.%S,250",
    "%Y-%m-%d-%H.%M.%S.000000",
    "%Y-%m-%d_%H-%M-%S",
    "%Y-%m-%dT%H.%M.%S",
    "%H.%M.%S",
    "%H.%M.%S.250",
    "%H-%M-%S",
    "%Hh%Mm%Ss",
    "%Y%m%d %H:%M:%S",
    "%Y%m%dT%H%M%S.250Z",
    "DT#%Y-%m-%d-%H:%M:%S.250",
    "dt#%Y-%m-%d-%H:%M:%S",
    "LDT#%Y-%m-%d-%H:%M:%S.000000000",
    "DATE_AND_TIME#%Y-%m-%d-%H:%M:%S",
    "TOD#%H:%M:%S",
    "%b %d %H:%M:%S",
    "%b %e %H:%M:%S",
    "%d %B %H:%M:%S",
    "%d-%b %I:%M:%S %p",
    "%a %b %e %H:%M:%S %Y",
    "%a %b %d %H:%M:%S CET %Y",
    "%a, %d %b %Y %H:%M:%S +0100",
    "%d/%b/%Y:%H:%M:%S +0000",
    "%B %d, %Y at %I:%M:%S %p",
    "%m/%d %H:%M:%S",
    "%d.%m. %H:%M:%S",
    "%Y. %m. %d. %H:%M:%S",
    "%H:%M:%S %d/%m/%Y",
    "[%Y-%m-%d %H:%M:%S]",
    "%d.%m.%Y - %H:%M:%S Uhr",
    "%Y-%m-%d %H:%M:%S GMT+1",
    "%Y年%m月%d日 %H時%M分%S秒",
    "%d/%m/%Y %I:%M:%S {a.\u00a0m.|p.\u00a0m.}",
    "%d/%m/%Y %I:%M:%S{a.m.|p.m.}",
    "%d/%m/%Y %I.%M.%S {AM|PM}",
    "%d/%m/%Y %I:%M:%S {π.μ.|μ.μ.}",
    "%d.%m.%Y %I:%M:%S {vorm.|nachm.}",
    "%d/%m/%Y %I:%M:%S {ص|م}",
    "%Y/%m/%d {上午|下午} %I:%M:%S",
    "%Y. %m. %d. {오전|오후} %I:%M:%S",
    "%Y-%m-%d {AM|PM} %I:%M:%S",
    "{午前|午後}%I:%M:%S",
    "%I:%M:%S",
]


def written(stamp, pattern):
    before, _, rest = pattern.partition("{")
    halves, _, after = rest.partition("}")
    return stamp.strftime(before + (halves and halves.split("|")[stamp.hour >= 12]) + after)


@pytest.mark.slow
@pytest.mark.parametrize("start", STARTS)
@pytest.mark.parametrize("pattern", PATTERNS)
def test_a_stamp_is_read_across_each_turn_of_the_clock(pattern, start):
    stamps = [f'"{written(STARTS[start] + timedelta(seconds=t), pattern)}"' for t in TIME]
    assert_is_the_bump(read(csv(stamps, header="Time,CO,PV"))[1])


def signed(seconds):
    return f"{'-' * (seconds < 0)}{timedelta(seconds=abs(seconds))}"


ELAPSED = {
    "-0:03:20": lambda s: signed(s - 200),
    "−03:20": lambda s: signed(s - 200).replace("0:", "", 1).replace("-", "−"),
    "+0:00:10": lambda s: f"{'+' * (s >= 200)}{signed(s - 200)}",
    "all before the trigger": lambda s: signed(s - 2000),
    "-1 day, 23:56:40": lambda s: str(timedelta(seconds=s - 200)),
    "-1 days +23:56:40": lambda s: (
        f"{(s - 200) // 86400} days +{timedelta(seconds=(s - 200) % 86400)}"
    ),
    "1.00:00:10": lambda s: str(timedelta(seconds=s + 86000)).replace(" day, ", ".0"),
    "24:00:10": lambda s: f"{(s + 86000) // 3600}:{(s + 86000) // 60 % 60:02}:{(s + 20) % 60:02}",
    "59:50, 1:00:00": lambda s: str(timedelta(seconds=s + 3000)).removeprefix("0:"),
    "T#1m30s": lambda s: f"T#{s // 60}m{s % 60}s0ms",
    "TIME#90000ms": lambda s: f"TIME#{s * 1000}ms",
    "PT1M30S": lambda s: f"PT{s // 60}M{s % 60}S",
    "1m30s": lambda s: f"{s // 60}m{s % 60}s".removeprefix("0m"),
    "1 min 30 s": lambda s: f"{s // 60} min {s % 60} s",
    "125950": lambda s: f"{STARTS['noon'] + timedelta(seconds=s):%H%M%S}",
}


@pytest.mark.parametrize("spelling", ELAPSED)
def test_elapsed_time(spelling):
    stamps = [f'"{ELAPSED[spelling](int(seconds))}"' for seconds in TIME]
    assert_is_the_bump(read(csv(stamps, header="Time,CO,PV"))[1])


@pytest.mark.parametrize("pattern", ["%d.%m.%y,%H.%M.%S", "D#%Y-%m-%d,TOD#%H:%M:%S", "%b %d,%X"])
def test_date_and_time_apart(pattern):
    file = each_row("Date,Time,CO,PV", lambda i, t, u, y: f"{t:{pattern}},{u},{y}")
    assert_is_the_bump(read(file)[1])


@pytest.mark.parametrize(
    ("header", "stamp"),
    [
        ("Time,Millitm,CO,PV", lambda ms: f"09:15:{ms // 1000:02},{ms % 1000}"),
        ("", lambda ms: f"{1709596200 + ms // 1000},{ms % 1000 * 1000}"),
    ],
    ids=["milliseconds", "microseconds"],
)
def test_the_fraction_of_a_second_in_a_column_of_its_own(header, stamp):
    times = np.cumsum([0, *np.resize([300, 450, 350], 149)])
    trend = read(each_row(header, lambda i, t, u, y: f"{stamp(times[i])},{u},{y}"))[1]
    assert trend.time == pytest.approx(times / 1000, abs=1e-6)


@pytest.mark.parametrize(
    ("header", "pattern", "words"),
    [
        ("When,CO,PV", "day %j ~ %H'%M'%S", "in When, such as “day 065 ~ 00'02'30”, cannot be"),
        ("Time,CO,PV", "%I:%M:%S xy", "in Time, such as “12:02:30 xy”, cannot be read"),
        ("", "%H_%M_%S~", "in column 1, such as “00_02_30~”, cannot be read"),
        ("Time,CO,PV", "########", "in Time, such as “########”, cannot be read"),
        ("Time,CO,PV", "1.7E+12", "in Time, such as “1.7E+12”, do not advance"),
    ],
)
def test_a_time_that_cannot_be_read_is_named_with_a_cell(header, pattern, words):
    file = each_row(header, lambda i, t, u, y: f"{t:{pattern}},{u},{y}")
    with pytest.raises(InputError) as caught:
        read(file)
    assert caught.value.field == "time"
    assert words in caught.value.reason
    assert_is_the_bump(read(file, period=10)[1])
