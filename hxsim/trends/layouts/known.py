"""The layouts that are known. A new kind of export is one more entry here."""

from collections.abc import Callable

from hxsim.trends.cells import Cells
from hxsim.trends.files.text import read_lines
from hxsim.trends.layouts.artisan import artisan_profile
from hxsim.trends.layouts.codesys import codesys_trace
from hxsim.trends.layouts.delimited import delimited_table
from hxsim.trends.layouts.events import event_lines
from hxsim.trends.layouts.grid import grid_table
from hxsim.trends.layouts.json_values import json_document, json_lines
from hxsim.trends.layouts.klipper import klipper_log
from hxsim.trends.layouts.marlin import marlin_log
from hxsim.trends.layouts.named_values import named_values
from hxsim.trends.layouts.tags import by_tag
from hxsim.trends.layouts.thermostats import by_entity
from hxsim.trends.layouts.wrapped import bracketed_matrix, prefixed_rows
from hxsim.trends.table import Table

# Each gives None unless it recognises the lines. The first that does, reads them.
_LAYOUTS: list[Callable[[list[str]], Table | None]] = [
    klipper_log,  # Stats 827.6: extruder: target=200 temp=20.1 pwm=0.400
    codesys_trace,  # 0.Variable; Rinse.rValveCmd
    artisan_profile,  # {'timex': [0.0, 2.0, …], 'temp1': […], …}
    json_document,  # [{"t": 0, "pwm": 40}, …]
    json_lines,  # {"t": 0, "pwm": 40}
    marlin_log,  # T:20.1 /200.0 B:20.0 /0.0 @:40 B@:0
    named_values,  # 09:15:00 pwm=40 temp: 20.1 °C
    event_lines,  # "pwm: 50" among rows of time and PV
    prefixed_rows,  # 09:15:00.123 -> 40,20.1
    bracketed_matrix,  # [0 40 20.1;
]


def sheet_table(grid: Cells) -> Table:
    """A text file that was pasted into a sheet, or opened wrongly, has all in the first column."""
    if grid.shape[1] == 1 and all(isinstance(cell, str) for cell in grid[:, 0]):
        return text_table(read_lines("\n".join(grid[:, 0]).encode()))
    return grid_table(grid)


def text_table(lines: list[str]) -> Table:
    tables = (layout(lines) for layout in _LAYOUTS)
    return next(filter(None, tables), None) or delimited_table(lines)


def by_signal(table: Table) -> Table:
    """With a column for each signal, where the file has a row for each."""
    return by_entity(table) or by_tag(table)
