"""xlsx, ods and xls. The two xls files were written by xlwt; the others are made here."""

import io
import zipfile
from datetime import timedelta
from pathlib import Path

import openpyxl
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904, CALENDAR_WINDOWS_1900

from hxsim import InputError
from hxsim.trends.files import workbook as workbook_file
from hxsim.trends.source import read_table
from tests.support.trends import ROWS, TIME, assert_is_the_bump, read, workbook

HERE = Path(__file__).parent
HEADER = ["Time", "CO", "PV"]


def zipped(members):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return stream.getvalue()


def edited(data, member, edit):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    return zipped(members | {member: edit(members.get(member, b"").decode())})


def xlsx(edit):
    """The bump test, after `edit` has had the workbook."""
    book, stream = openpyxl.load_workbook(io.BytesIO(workbook(D=[HEADER, *ROWS]))), io.BytesIO()
    edit(book)
    book.save(stream)
    return stream.getvalue()


def ods(*rows, hidden=()):
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text", "style")
    )
    content = (
        f"<office:document-content {spaces}><office:automatic-styles>"
        '<style:style style:name="off" style:family="table">'
        '<style:table-properties table:display="false"/></style:style></office:automatic-styles>'
        "<office:body><office:spreadsheet>"
        f'<table:table table:name="Old" table:style-name="off">{"".join(hidden)}</table:table>'
        f'<table:table table:name="D">{"".join(rows)}</table:table>'
        "</office:spreadsheet></office:body></office:document-content>"
    )
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped({"mimetype": kind, "META-INF/manifest.xml": "<m/>", "content.xml": content})


def ods_row(*cells, repeats=1):
    start = f'<table:table-row table:number-rows-repeated="{repeats}">'
    return "".join([start, *cells, "</table:table-row>"])


def ods_cell(value=None, kind="float", repeats=1):
    attribute = "value" if kind == "float" else f"{kind}-value"
    holds = "" if value is None else f'office:value-type="{kind}" office:{attribute}="{value}"'
    return f'<table:table-cell {holds} table:number-columns-repeated="{repeats}"/>'


def ods_rows(kind, stamp):
    return [
        ods_row(ods_cell(stamp(i, t), kind), ods_cell(u), ods_cell(y), ods_cell(repeats=16_381))
        for i, (t, u, y) in enumerate(ROWS)
    ]


@pytest.mark.parametrize("calendar", [CALENDAR_WINDOWS_1900, CALENDAR_MAC_1904], ids=[1900, 1904])
@pytest.mark.parametrize("look", ["h:mm:ss", "[h]:mm:ss", "mm:ss.0", "[mm]:ss"])
@pytest.mark.parametrize("first", [0, 3000.25, -200, 86_000, 2 * 86_400 - 200])
def test_excel_times_keep_their_values(first, look, calendar):
    def as_days(book):
        book.epoch = calendar
        for row, seconds in enumerate(TIME, 2):
            book["D"].cell(row, 1, (first + seconds) / 86_400).number_format = look

    assert_is_the_bump(read(xlsx(as_days))[1])


@pytest.mark.parametrize("order", [1, -1], ids=["oldest first", "newest first"])
@pytest.mark.parametrize(
    ("first", "step"), [(58.5, 0.02), (0, 1), (59.9, 0.001), (60.9, 0.001), (360, 0.25)]
)
def test_elapsed_days_pass_the_leap_day_that_excel_gave_1900(first, step, order):
    days = [first + row * step for row in range(len(TIME))]

    def as_days(book):
        for row, day in enumerate(days[::order], 2):
            book["D"].cell(row, 1, day).number_format = "d hh:mm"

    time = read(xlsx(as_days))[1].time
    assert time == pytest.approx([86_400 * (day - first) for day in days], abs=0.01)


def test_a_duration_is_shown_as_the_sheet_shows_it():
    durations = [timedelta(seconds=s) for s in (-3690.5, -0.25, 0, 59.75, 3600, 90_061.125)] * 2
    time = read_table(workbook(D=[[each, 1] for each in durations])).table.columns[0]
    assert " ".join(time.cells[:6]) == (
        "-1:01:30.500 -0:00:00.250 0:00:00.000 0:00:59.750 1:00:00.000 25:01:01.125"
    )


@pytest.mark.parametrize(
    ("kind", "stamp"),
    [
        ("date", lambda i, t: t.isoformat()),
        ("time", lambda i, t: f"PT{23 + (i + 300) // 360}H{(i + 300) // 6 % 60:02}M{i % 6}0S"),
        ("time", lambda i, t: f"{'-' * (i < 20)}PT00H{abs(i - 20) // 6:02}M{abs(i - 20) % 6}0S"),
    ],
    ids=["dates", "past 24 hours", "negative"],
)
def test_ods_with_its_padding_and_a_hidden_sheet(kind, stamp):
    padding = ods_row(ods_cell(repeats=16_384), repeats=1_048_000)
    hidden = [ods_row(ods_cell(i), ods_cell(i % 7)) for i in range(200)]
    assert_is_the_bump(read(ods(*ods_rows(kind, stamp), padding, hidden=hidden))[1])


def test_xls_with_a_formatted_last_cell_and_a_hidden_sheet():
    assert_is_the_bump(read((HERE / "legacy.xls").read_bytes())[1])


@pytest.mark.parametrize("state", ["hidden", "veryHidden"])
def test_a_hidden_sheet_is_used_only_by_name(state):
    def hide(book):
        book["D"].sheet_state = state

    with pytest.raises(InputError, match="Only hidden sheets have a table: D"):
        read(xlsx(hide))
    assert_is_the_bump(read(xlsx(hide), sheet="D")[1])


def test_formatted_cells_count_towards_no_limit():
    def paint(book):
        book["D"]["XFD1048576"].number_format = "0.0"

    assert_is_the_bump(read(xlsx(paint))[1])


def test_a_table_away_from_the_corner_keeps_its_column_numbers():
    source, trend = read(xlsx(lambda book: book["D"].move_range("A1:C151", rows=5, cols=2)))
    assert (source.co.number, source.pv.number) == (4, 5)
    assert_is_the_bump(trend)


@pytest.mark.parametrize("value", [-3.4e38, 3.4e38, 1e12])
@pytest.mark.parametrize("look", ["yyyy-mm-dd hh:mm:ss", "[h]:mm:ss"])
def test_a_date_out_of_all_range_costs_only_its_row(value, look, capfd):
    def spoil(book):
        book["D"].cell(100, 1, value).number_format = look

    trend = read(xlsx(spoil))[1]
    assert trend.time == pytest.approx([time for time in TIME if time != 980])
    assert "1 row without a readable time" in trend.notes[0]
    assert capfd.readouterr().err == ""


def with_a_shared_text():
    cell = '<row><c t="s"><v>0</v></c></row>'
    book = edited(
        workbook(D=[["x"]]),
        "xl/worksheets/sheet2.xml",
        lambda xml: xml.replace("</sheetData>", cell * 40_000 + "</sheetData>"),
    )
    strings = f"<sst><si><t>{'x' * 30_000}</t></si></sst>"
    return edited(book, "xl/sharedStrings.xml", lambda xml: strings)


HOSTILE = {
    "xlsx corners": (lambda: xlsx(lambda book: book["D"].cell(1_048_576, 16_384, 1)), "4,000,000"),
    "xlsx text": (with_a_shared_text, "100 MB once unpacked"),
    "xlsx width": (lambda: workbook(D=[[1] * 501] * 9), "500 columns"),
    "zip": (lambda: zipped({"sheet": bytes(101 * 2**20)}), "100 MB once unpacked"),
    "no workbook": (lambda: zipped({"letter": "Dear"}), "not a readable xlsx"),
    "ods rows": (lambda: ods(ods_row(ods_cell(1), ods_cell(2), repeats=300_000)), "200,000 rows"),
    "ods cells": (lambda: ods(ods_row(ods_cell(1, repeats=400), repeats=15_000)), "4,000,000"),
    "ods repeats": (lambda: ods(ods_row(ods_cell(1, repeats=999), repeats=90_000)), "4,000,000"),
    "ods endless": (lambda: ods(ods_row(ods_cell(1, repeats=10**9), repeats=10**9)), "workbook"),
    "xls corners": ((HERE / "far_corners.xls").read_bytes, "4,000,000"),
    "xls cut short": (lambda: (HERE / "legacy.xls").read_bytes()[:3000], "damaged"),
}


@pytest.mark.slow
@pytest.mark.parametrize("kind", HOSTILE)
def test_no_workbook_ends_the_process_or_fills_its_memory(kind):
    make, words = HOSTILE[kind]
    with pytest.raises(InputError, match=words):
        read_table(make())


def test_a_workbook_that_takes_too_long_is_given_up(monkeypatch):
    monkeypatch.setattr(workbook_file, "_SECONDS", 0.001)
    with pytest.raises(InputError, match="could not be read in"):
        read_table(workbook(D=ROWS))
