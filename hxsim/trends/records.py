"""A file may hold several records: its clock starts again, its logger pauses, or a print begins.

One of them is fitted.
"""

from itertools import pairwise, starmap
from typing import NamedTuple

import numpy as np

from hxsim.inputs.arrays import Floats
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
_DURING_A_PRINT = (
    "This record is of a print, whose fan and filament cool the heater unlogged. Heating it from "
    "cold, without printing, is a better test."
)


class Record(NamedTuple):
    number: int  # from 1, in the file's order
    rows: slice
    seconds: float
    is_print: bool = False

    @property
    def size(self) -> int:
        return int(self.rows.stop - self.rows.start)

    def values(self, column: Column) -> Floats:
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
    around_prints = [row for each in table.prints for row in (each.start, each.stop)]
    edges = sorted({0, *rows[starts].tolist(), *around_prints, table.size})
    records: list[Record] = []
    for part in starmap(slice, pairwise(edges)):
        known = times[signal.cells_in(part)]
        if len(known := known[~np.isnan(known)]) >= MIN_ROWS:
            is_print = any(part.start in each for each in table.prints)
            records.append(Record(len(records) + 1, part, float(np.ptp(known)), is_print))
    return records or whole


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
    """What the user is told of the choice."""
    notes = [_DURING_A_PRINT] * used.is_print
    cause = "The log is cut at each pause and print" if table.heaters else "The clock starts again"
    if others := [record for record in records if record is not used]:
        nearest = sorted(others, key=lambda other: abs(other.number - used.number))[:_MOST_LISTED]
        listed = ", ".join(map(_label, sorted(nearest))) + " and more" * (
            len(others) > len(nearest)
        )
        notes.append(
            f"{cause}, so the file holds {len(records):,} records. Record {_label(used)} was "
            f"used. To fit another, give its number as the record: {listed}."
        )
    elif stray := table.size - used.size:
        notes.append(f"{cause}: left out {counted(stray, 'row')} before or after the record.")
    return notes


def _label(record: Record) -> str:
    amount, unit = (record.seconds / 60, "min") if record.seconds >= 120 else (record.seconds, "s")
    return f"{record.number} ({'a print, ' * record.is_print}{readable(amount)} {unit})"
