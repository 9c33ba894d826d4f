"""A file may hold several records: its clock starts again, or its logger pauses. One is fitted."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hxsim.inputs.errors import InputError
from hxsim.inputs.numerals import readable
from hxsim.trends.cells import counted
from hxsim.trends.limits import MIN_ROWS
from hxsim.trends.roles.candidates import signal_columns
from hxsim.trends.roles.guessing import Roles
from hxsim.trends.table import Column, Table
from hxsim.trends.times.ordering import record_starts
from hxsim.trends.times.timeline import Timeline

_MOST_LISTED = 6
_MOST_JUDGED = 24  # signals


class Record(NamedTuple):
    number: int  # from 1, in the file's order
    rows: slice
    seconds: float

    @property
    def size(self) -> int:
        return int(self.rows.stop - self.rows.start)

    def values(self, column: Column) -> np.ndarray:
        """The good ones that the column has in this record."""
        values = column.values[column.cells_in(self.rows)]
        return values[~np.isnan(values)]


def find_records(table: Table, timeline: Timeline) -> list[Record]:
    """Those that are long enough to fit."""
    whole = [Record(1, slice(0, table.size), 0)]
    # Where each tag has rows of its own, the clock goes back from one tag to the next.
    signals = [column for column in table.of_kind("number") if column is not timeline.time]
    signal = min(signals, key=lambda c: (len(c.cells) == table.size, -len(c.cells)), default=None)
    if not (signal and (clock := timeline.clock_of(signal))):
        return whole
    times, rows = timeline.times(signal), np.arange(table.size)[signal.rows]
    starts = record_starts(times, table.pause, by_clock=clock.kind == "stamp")
    edges = [0, *map(int, rows[starts]), table.size]
    found = [
        (slice(*ends), float(np.nanmax(part) - np.nanmin(part)))
        for ends, part in zip(pairwise(edges), np.split(times, starts), strict=True)
        if np.count_nonzero(~np.isnan(part)) >= MIN_ROWS
    ]
    return [Record(number, *each) for number, each in enumerate(found, 1)] or whole


def numbered(records: list[Record], number: int) -> Record:
    if number > len(records):
        reason = f"There is no record {number}: the file has {counted(len(records), 'record')}."
        raise InputError("record", reason)
    return records[number - 1]


def liveliest(records: list[Record], table: Table, time: Column | None, given: Roles) -> Record:
    """The first that is neither idle nor cut short, as judged beside the others."""
    if len(records) == 1:
        return records[0]
    signals = [*filter(None, given[:2])] or signal_columns(table, time)[0][:_MOST_JUDGED]
    stillness = np.zeros(len(records))  # 1 for each signal that moves only in other records
    for column in signals:
        spans = np.array([np.ptp(v) if len(v := each.values(column)) else 0 for each in records])
        stillness += spans < spans.max() / 5
    lively = [records[index] for index in np.flatnonzero(stillness == stillness.min())]
    longest = max(record.size for record in lively)
    return next(record for record in lively if record.size >= longest / 2)


def describe(used: Record, records: list[Record], table: Table) -> list[str]:
    cause = "The log pauses or starts again" if table.heaters else "The clock starts again"
    if len(records) == 1:
        stray = table.size - used.size
        return [f"{cause}: left out {counted(stray, 'row')} apart from the record."] * bool(stray)
    others = [record for record in records if record is not used]
    nearest = sorted(sorted(others, key=lambda r: abs(r.number - used.number))[:_MOST_LISTED])
    listed = ", ".join(f"{record.number} ({_length(record)})" for record in nearest)
    return [
        f"{cause}, so the file holds {len(records):,} records. Record {used.number} "
        f"({_length(used)}) was used. To fit another, give its number as the record: {listed}"
        f"{' and more' * (len(others) > _MOST_LISTED)}."
    ]


def _length(record: Record) -> str:
    in_minutes = record.seconds >= 120
    return f"{readable(record.seconds / 60)} min" if in_minutes else f"{readable(record.seconds)} s"
