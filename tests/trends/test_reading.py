"""One small file per quirk. All hold the bump test of tests/support/trends.py."""

from datetime import timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hxsim import InputError, fit_file
from hxsim.trends.source import read_table
from tests.support.trends import (
    CO,
    CO0,
    KP,
    PV,
    PV0,
    ROWS,
    STAMPS,
    THETA,
    TIME,
    TP,
    assert_is_the_bump,
    csv,
    each_row,
    lines,
    read,
    workbook,
)

PLAIN = csv()
HEADER, *LINES = PLAIN.split("\n")


def stamped(pattern, header="Time,CO,PV"):
    return csv([stamp.strftime(pattern) for stamp in STAMPS], header=header)


def with_cells(column, **cells):
    values = {"time": list(TIME), "co": list(CO), "pv": list(PV)}
    for row, text in cells.items():
        values[column][int(row[1:])] = text
    return csv(**values)


def by_tag(key, co, pv):
    rows = [row for t, u, y in ROWS for row in ([t, co, u], [t, pv, y])]
    return [["DateAndTime", key, "Val"], *rows]


GERMAN = PLAIN.replace(",", ";").replace(".", ",")
SILENT = {
    "plain": PLAIN,
    "byte-order mark": PLAIN.encode("utf-8-sig"),
    "UTF-16 with tabs": PLAIN.replace(",", "\t").encode("utf-16"),
    "UTF-16 without a mark": PLAIN.encode("utf-16-le"),
    "Windows code page": PLAIN.replace("\n", "\r\n").encode("cp1252"),
    "old Mac line ends": PLAIN.replace("\n", "\r"),
    "decimal commas": GERMAN,
    "quoted decimal commas": '"' + GERMAN.replace(";", '","').replace("\n", '"\n"') + '"',
    "thousands": each_row("Time;CO;PV", lambda i, t, u, y: f"{t};{u};{y:,.3f}"),
    "units in cells": each_row("Time,CO,PV", lambda i, t, u, y: f"{10 * i} s,{u}%,{y} °C"),
    "aligned": each_row(
        "Time (s)   Valve (%)  Outlet temp", lambda i, t, u, y: f"{10 * i:8}{u:9}{y:12}"
    ),
    "aligned dates": each_row("Time CO PV", lambda i, t, u, y: f"{t:%Y-%m-%d %I:%M:%S %p} {u} {y}"),
    "aligned commas": lines("t[s] CO PV", *GERMAN.replace(";", "  ").split("\n")[1:]),
    "titles": lines("Bump test", "Interval,10", "Unit,3,Area,7", "", HEADER, *LINES, "", ",,"),
    "unit row": lines("Time,CO,PV", "min,%,°C", *csv(TIME / 60).split("\n")[1:]),
    "commented header": lines(f"# {HEADER}", *LINES),
    "header with commas over tabs": lines(HEADER, *(line.replace(",", "\t") for line in LINES)),
    "header with commas over spaces": lines(HEADER, *(line.replace(",", " ") for line in LINES)),
    "counter": each_row("id,PV,SP,OP,secs", lambda i, t, u, y: f"{i + 7},{y},1150,{u},{10 * i}"),
    "status": each_row("Time,CO,PV,Mode", lambda i, t, u, y: f"{t},{u},{y},{'AM'[i % 9 > 0]}"),
    "milliseconds": csv(TIME * 1000, header="time(ms),CO,PV"),
    "hours": csv(TIME / 3600, header="Zeit [h],Stellwert,Istwert"),
    "Unix seconds": csv(TIME + 1709596200, header="ts,CO,PV"),
    "Unix milliseconds": csv(TIME * 1000 + 1709596200000, header="timestamp,CO,PV"),
    "clock across midnight": stamped("%H:%M:%S"),
    "twelve-hour clock": stamped("%I:%M:%S %p"),
    "ISO with a zone": stamped("%Y-%m-%dT%H:%M:%S.000+05:30"),
    "month names": stamped("%d-%b-%y %H:%M:%S"),
    "long dates": stamped('"%a, %B %d, %Y %I:%M:%S %p"'),
    "compact": stamped("%Y%m%d%H%M%S"),
    "date and time apart": stamped("%Y/%m/%d,%H:%M:%S", "Date,Time,CO,PV"),
    "newest first": lines(HEADER, *reversed(LINES)),
    "clock newest first": lines("Time,CO,PV", *stamped("%H:%M:%S").split("\n")[:0:-1]),
    "uneven": lines(HEADER, *(line for i, line in enumerate(LINES) if i % 7 != 3)),
    "repeated rows": lines(HEADER, *(line for line in LINES for _ in range(2))),
    "a repeated stamp carries the step": lines(HEADER, f"200,{CO0},{PV0}", *LINES[20:]),
    "a row per tag": lines(
        *(",".join(map(str, row)) for row in by_tag("Tag", "TIC1.OP", "TIC1.PV"))
    ),
    "one tag after the other": lines(
        "Name,Time,Value",
        *(f"FC1.OUT,{t},{u}" for t, u, _ in ROWS[::20]),
        *(f"FC1.PV,{t},{y}" for t, _, y in ROWS),
    ),
    "a time column per tag": each_row(
        "OP Time,OP,PV Time,PV",
        lambda i, t, u, y: f"{STAMPS[20 * i]},{CO[20 * i]},{t},{y}" if i < 7 else f",,{t},{y}",
    ),
    "elapsed days": csv([f"0 days {timedelta(seconds=t)}" for t in TIME]),
    "microseconds": csv(TIME * 1e6, header="Time (µs),CO,PV"),
    "second sheet": workbook(Notes=[["By", "Jo"]], Data=[["Time", "CO", "PV"], *ROWS]),
    "Excel times of day": workbook(
        D=[["Time", "CO", "PV"], *([t.time(), u, y] for t, u, y in ROWS)]
    ),
}
NOTED = {
    "no header": (lines(*LINES), "seconds were assumed"),
    "no header, a counter": (each_row("", lambda i, t, u, y: f"{i},{10 * i},{y},{u}"), "column 4"),
    "Cyrillic": (csv(header="Время,Клапан,Температура").encode("cp1251"), "PV Температура"),
    "day first": (stamped("%d/%m/%Y %H:%M:%S"), "read day first"),
    "month first": (stamped("%m/%d/%y %I:%M:%S %p"), "read month first"),
    "foreign months": (stamped("%d. Mär %Y %H:%M:%S"), "only the clock times"),
    "stopwatch": (csv([f"{t // 60:02.0f}:{t % 60:04.1f}" for t in TIME]), "minutes:seconds"),
    "Excel serials": (csv(45355.9 + TIME / 86400, header="Time,CO,PV"), "Excel dates"),
    "coarse stamps": (stamped("%Y-%m-%d %H:%M"), "spread evenly"),
    "summer time ends": (
        csv([t - timedelta(hours=i > 40) for i, t in enumerate(STAMPS)]),
        "summer time",
    ),
    "bad cells": (with_cells("pv", r0="Bad", r30="NULL", r31="", r90="#N/A"), "4 cells"),
    "dropouts": (with_cells("pv", r3=0, r40=0, r41=0, r149=-9999), "4 isolated dropouts"),
    "a dropout in CO": (with_cells("co", r70=0), "1 isolated dropout in CO"),
    "names that mislead": (csv(header="Time (s),Input,Output"), "CO was taken to be Input"),
    "a PV that responds and one that does not": (
        each_row(
            "Time,Valve,Inlet temp,Outlet temp", lambda i, t, u, y: f"{t},{u},{20 + i % 3},{y}"
        ),
        "PV Outlet temp",
    ),
    "a total": (lines(PLAIN, "Total,8025,171000"), "1 row without a readable time"),
    "a gap": (lines(HEADER, *LINES[:60], *LINES[110:]), "gaps of up to 510 s"),
    "shuffled": (lines(HEADER, *LINES[:50], LINES[70], *LINES[50:70], *LINES[71:]), "sorted"),
    "two records": (lines(PLAIN, *csv(pv=PV * 2).split("\n")[1:]), "Record 1 (24.8 min) was used"),
    "tags by number": (workbook(D=by_tag("TagIndex", 171, 177)), "CO was taken to be 171"),
}


def fitted(file, **options):
    fit = fit_file(file.encode() if isinstance(file, str) else file, **options)
    # The file rounds PV to 0.001, of a response of 37.5.
    found = fit.kp, fit.tp_s, fit.theta_s, fit.pv0, fit.co0
    assert found == pytest.approx((KP, TP, THETA, PV0, CO0), rel=1e-3)
    assert fit.usable
    return fit


@pytest.mark.parametrize("quirk", SILENT)
def test_a_clear_file_is_read_without_remark(quirk):
    if quirk in ("plain", "uneven", "repeated rows", "a repeated stamp carries the step"):
        assert fitted(SILENT[quirk]).warnings == ()
    else:  # These have the plain file's very samples, so they would give its fit again.
        _, trend = read(SILENT[quirk])
        assert_is_the_bump(trend)
        assert trend.notes == []


@pytest.mark.parametrize("quirk", NOTED)
def test_what_was_assumed_or_left_out_is_said(quirk):
    file, note = NOTED[quirk]
    assert note in " ".join(fitted(file).warnings)


def test_a_comma_that_could_mean_thousands_is_remarked_on():
    file = each_row(
        "Time;CO;PV", lambda i, t, u, y: f"{t};{u:.0f};{y - 1000:.3f}".replace(".", ",")
    )
    assert "180,500 was read as 180.5" in fit_file(file.encode()).warnings[0]


def test_the_user_overrules_each_guess():
    file = each_row("a,CO,PV,b,c", lambda i, t, u, y: f"{i / 6},{i % 2},{i % 5},{y},{u}")
    assert fitted(file, time="A", co=5, pv="4", time_unit="min").warnings == ()
    sheets = workbook(Long=[[i, i % 2, i % 3] for i in range(300)], Short=ROWS)
    fitted(sheets, sheet="Short")
    assert fitted(stamped("%d.%m.%y %H:%M:%S"), date_order="dmy").warnings == ()


@pytest.mark.parametrize(
    ("file", "field", "answer"),
    [
        (each_row("PV;CV", lambda i, t, u, y: f"{y};{u}"), "period", 10),
        (each_row("Sample,PV,CV", lambda i, t, u, y: f"{i},{y},{u}"), "period", 10),
        (each_row("T,CO,SP", lambda i, t, u, y: f"{y},{u},1"), "period", 10),
        (lines(HEADER, *LINES[20:]), "initial_co", CO0),
    ],
    ids=["no time", "only a counter", "T is temperature", "stepped before the first row"],
)
def test_it_asks_for_what_the_file_cannot_tell(file, field, answer):
    with pytest.raises(InputError) as caught:
        fit_file(file.encode())
    assert caught.value.field == field
    fitted(file, **{field: answer})


REFUSED = {
    "empty": lambda: b" \n",
    "a PDF": lambda: b"%PDF-1.7 1 2 3",
    "not a text or xlsx": lambda: bytes(range(256)) * 9,
    "no rows of numbers": HEADER.encode,
    "only one column": lambda: lines("PV", *map(str, PV)).encode(),
    "3 rows of data": lambda: lines(HEADER, *LINES[:3]).encode(),
    "header has 3 names": lambda: PLAIN.replace(".", ",").encode(),
    "20 MB": lambda: b"1,2\n" * 5_300_000,
    "200,000 rows": lambda: b"1,2,3\n" * 200_001,
    "500 columns": lambda: b"1," * 900 + b"\n1,2" * 9,
}


@pytest.mark.parametrize("reason", REFUSED)
def test_a_wrong_file_is_refused_with_the_reason(reason):
    with pytest.raises(InputError, match=reason):
        fit_file(REFUSED[reason]())


PIECES = [
    "\n",
    ",",
    ";",
    "\t",
    " ",
    '"',
    ":",
    "-",
    ".",
    "1e400",
    "0",
    "12:00",
    "1/2/3",
    "Time",
    "\0",
]
damage = st.lists(st.tuples(st.integers(0, 4000), st.integers(0, 600), st.sampled_from(PIECES)))


@settings(max_examples=200)
@given(st.binary() | st.lists(st.sampled_from(PIECES), max_size=150).map("".join).map(str.encode))
def test_any_bytes_give_a_table_or_the_readers_own_error(data):
    try:
        table = read_table(data).table
    except InputError as error:
        assert error.reason.endswith(".")  # noqa: PT017
    else:
        assert table.of_kind("number")


@pytest.mark.slow
@settings(max_examples=40)
@given(st.sampled_from(list(SILENT)), damage)
def test_a_damaged_file_gives_a_finite_fit_or_the_readers_own_error(quirk, edits):
    data = bytearray(SILENT[quirk].encode() if isinstance(SILENT[quirk], str) else SILENT[quirk])
    for place, length, piece in edits:
        data[place : place + length] = piece.encode()
    try:
        fit = fit_file(bytes(data))
    except InputError as error:
        assert "\n" not in error.reason  # noqa: PT017
    else:
        assert np.isfinite([fit.kp, fit.tp_s, fit.theta_s, fit.rmse, fit.r2]).all()
