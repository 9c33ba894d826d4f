"""From a file's bytes and the user's choices to CO and PV over time."""

from dataclasses import dataclass, replace
from typing import Annotated

import numpy as np

from hxsim.errors import InputError
from hxsim.fitting import timing
from hxsim.fitting.dropouts import dropouts, output_dropouts
from hxsim.fitting.guessing import find_column, guess_signals
from hxsim.fitting.limits import MIN_ROWS, check_bytes
from hxsim.fitting.stamps import DATE_ORDERS
from hxsim.fitting.table import Column, Table, find_table
from hxsim.fitting.tags import by_tag
from hxsim.fitting.text_file import read_text
from hxsim.fitting.workbook import Workbook
from hxsim.numerals import excerpt, readable
from hxsim.parameters import Choice, Number, check_parameters
from hxsim.process import Floats

_OTHER_FORMATS = {
    b"%PDF": "a PDF. Export the trend as CSV or xlsx",
    b"\x89PNG": "a picture. Export the trend as CSV or xlsx",
    b"\xff\xd8\xff": "a picture. Export the trend as CSV or xlsx",
    b"\xd0\xcf\x11\xe0": "an old or password-protected workbook. Save it as CSV or xlsx",
}


@dataclass(frozen=True, kw_only=True)
class Choices:
    """What the user says about a file. Whatever is None is guessed, or asked for."""

    sheet: str | None = None
    time: str | int | None = None
    co: str | int | None = None
    pv: str | int | None = None
    time_unit: Annotated[
        str | None, Choice("Time unit", options={u: u for u in timing.TIME_UNITS}, optional=True)
    ] = None
    date_order: Annotated[str | None, Choice("Dates", options=DATE_ORDERS, optional=True)] = None
    period: Annotated[float | None, Number("Sample period", unit="s", low=1e-6, optional=True)] = (
        None
    )
    initial_co: Annotated[float | None, Number("CO before the start", optional=True)] = None
    start: Annotated[float | None, Number("Fit from", unit="s", optional=True)] = None
    end: Annotated[float | None, Number("Fit to", unit="s", optional=True)] = None

    def __post_init__(self) -> None:
        check_parameters(self)
        if self.start is not None and self.end is not None and self.start >= self.end:
            raise InputError("end", "The window must start before it ends.")


@dataclass(frozen=True)
class Source:
    """A file's table, and the columns chosen from it."""

    table: Table
    time: Column | None
    co_time: Column | None  # the same, unless each signal has its own
    co: Column
    pv: Column
    notes: list[str]


@dataclass(frozen=True)
class Trend:
    """Seconds from the first row. CO is held between its samples, which need not be PV's."""

    co_time: Floats
    co: Floats
    time: Floats
    pv: Floats
    notes: list[str]

    def between(self, start: float | None, end: float | None) -> "Trend":
        start, end = -np.inf if start is None else start, np.inf if end is None else end
        inside = (self.time >= start) & (self.time <= end)
        if np.count_nonzero(inside) < MIN_ROWS or not np.ptp(self.time[inside]):
            raise InputError("start", f"The window has fewer than {MIN_ROWS} rows. Widen it.")
        # The CO in force as the window opens belongs to it.
        first = max(int(np.searchsorted(self.co_time, start, "left")) - 1, 0)
        held = slice(first, max(int(np.searchsorted(self.co_time, end, "right")), first + 1))
        co_time = np.maximum(self.co_time[held], start)
        return replace(
            self, co_time=co_time, co=self.co[held], time=self.time[inside], pv=self.pv[inside]
        )


def read_table(data: bytes, sheet: str | None = None) -> tuple[list[str], str | None, Table]:
    """The file's sheets, the one taken (the longest table, unless named), and its table."""
    check_bytes(len(data))
    for signature, advice in _OTHER_FORMATS.items():
        if data.startswith(signature):
            raise InputError("file", f"This is {advice}.")
    if not data.startswith(b"PK\x03\x04"):
        return [], None, by_tag(find_table(*read_text(data)))
    book = Workbook(data)
    if sheet is not None and sheet not in book.sheets:
        known = excerpt(", ".join(book.sheets), 200)
        raise InputError("sheet", f"There is no sheet “{excerpt(sheet)}”. The file has: {known}.")
    tables, errors = {}, [InputError("file", "The workbook has no sheets.")]
    for name in book.sheets if sheet is None else [sheet]:
        try:
            tables[name] = find_table(book.grid(name))
        except InputError as error:
            errors.append(error)
    if not tables:
        raise errors[min(len(errors) - 1, 1)]
    sheet = max(tables, key=lambda name: tables[name].size)
    return list(tables), sheet, by_tag(tables[sheet])


def choose_columns(sheets: list[str], sheet: str | None, table: Table, choices: Choices) -> Source:
    time, co, pv = (
        None if (wanted := getattr(choices, field)) is None else find_column(table, field, wanted)
        for field in ("time", "co", "pv")
    )
    notes = []
    if len(sheets) > 1 and choices.sheet is None:
        notes.append(f"Of the sheets with a table, the longest was used: {excerpt(sheet or '')}.")
    if time is None and choices.period is None:
        candidates = [column for column in timing.time_columns(table) if column not in (co, pv)]
        time = candidates[-1] if candidates else None
    co, pv = guess_signals(table, time, co, pv, notes)
    co_time = time
    if time and choices.time is None and (clocks := timing.own_clocks(table, co, pv)):
        co_time, time = clocks
    return Source(table, time, co_time, co, pv, notes)


def build_trend(source: Source, choices: Choices) -> Trend:
    if len({source.time, source.co, source.pv}) < 3:
        raise InputError("pv", "Time, CO and PV must be three different columns.")
    notes = list(source.notes)
    clocks = dict.fromkeys((source.co_time, source.time))
    times = {clock: _row_times(source, clock, choices, notes) for clock in clocks}
    by_clock = source.time is not None and source.time.kind == "stamp"
    (co_time, co), (time, pv) = (
        timing.in_order(times[clock][column.rows], column.values, notes, by_clock=by_clock)
        for clock, column in ((source.co_time, source.co), (source.time, source.pv))
    )
    spread = timing.spread_repeats(time, pv, notes)
    co_time, time = spread if np.array_equal(co_time, time) else co_time, spread
    co_time, co = _readable("co", source.co, co_time, co, notes)
    time, pv = _readable("pv", source.pv, time, pv, notes)

    pv_lost = dropouts(pv)
    co_lost = output_dropouts(co, np.isin(co_time, time[pv_lost]))
    for column, lost in ((source.pv, pv_lost), (source.co, co_lost)):
        if lost.any():
            notes.append(f"Left out {_count(lost.sum(), 'isolated dropout')} in {column.name}.")
    co_time, co, time, pv = co_time[~co_lost], co[~co_lost], time[~pv_lost], pv[~pv_lost]

    steps = np.diff(np.unique(time))
    if len(steps) < MIN_ROWS - 1:
        raise InputError("time", f"Fewer than {MIN_ROWS} rows have a time of their own and a PV.")
    if steps.max() > 30 * np.median(steps):
        notes.append(f"The record has gaps of up to {readable(steps.max())} s; CO was held across.")
    origin = min(time[0], co_time[0])
    return Trend(co_time - origin, co, time - origin, pv, list(dict.fromkeys(notes)))


def _row_times(source: Source, clock: Column | None, choices: Choices, notes: list[str]) -> Floats:
    if clock is None:
        if choices.period is None:
            raise InputError("period", "The file has no time column: give its sample period.")
        times = np.full(source.table.size, np.nan)
        for column in (source.co, source.pv):
            times[column.rows] = choices.period * np.arange(len(column.cells))
        return times
    if len(clock.cells) != source.table.size:
        raise InputError("time", f"{clock.name} is a tag, not the time column.")
    times = timing.seconds(source.table, clock, choices.time_unit, choices.date_order, notes)
    # A tag with a clock of its own may simply end sooner than the others.
    counted = clock.cells != "" if source.co_time is not source.time else True
    if missing := np.count_nonzero(np.isnan(times) & counted):
        notes.append(f"Left out {_count(missing, 'row')} without a readable time.")
    return times


def _readable(
    field: str, column: Column, time: Floats, values: Floats, notes: list[str]
) -> tuple[Floats, Floats]:
    good = ~np.isnan(values)
    if np.count_nonzero(good) < (MIN_ROWS if field == "pv" else 1):
        raise InputError(field, f"{column.name} has too few rows with a number and a time.")
    notes += filter(None, column.decimal[1:])
    if bad := np.count_nonzero(~good):
        notes.append(f"Left out {_count(bad, 'cell')} without a number in {column.name}.")
    return time[good], values[good]


def _count(number: int | np.integer, thing: str) -> str:
    return f"{number:,} {thing}{'s' * int(number != 1)}"
