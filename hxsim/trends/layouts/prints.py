"""When a printer was printing. Its fan and its filament then cool the heaters, unlogged."""

from dataclasses import replace

import numpy as np

from hxsim.trends.table import Table

BUSY = "busy"  # the name, in a log's entries, of whether G-code was run since the last one
_LONGEST_LULL = 60  # rows; a long move or a tool change does not end a print
_SHORTEST_PRINT = 30  # rows; homing or a purge does not start one


def with_prints(table: Table) -> Table:
    """The table with its prints listed, in place of its BUSY column."""
    busy = table.headed(BUSY)
    if not busy:
        return table
    rows = np.flatnonzero(busy.values == 1)
    spells = np.split(rows, np.flatnonzero(np.diff(rows) > _LONGEST_LULL) + 1)
    prints = [range(spell[0], spell[-1] + 1) for spell in spells if len(spell) >= _SHORTEST_PRINT]
    columns = [column for column in table.columns if column is not busy]
    return replace(table, columns=columns, prints=tuple(prints))
