"""Historians' exports with a row per tag and sample, turned into a column per tag."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hxsim.inputs.errors import InputError
from hxsim.trends.cells import is_value, text_of
from hxsim.trends.limits import MAX_COLUMNS
from hxsim.trends.names import says_no_signal, words
from hxsim.trends.table import Column, Table
from hxsim.trends.times import clocks

_TAG = re.compile(
    r"tag|signal|variable|channel|point|item|sensor|param|metric|name|entity|topic|field|series"
    r"|measurement|device|\bkey\b|\bid\b"
)
_TAG_NUMBER = re.compile(r"(tag|channel|point|sensor|entity|item|metadata) ?(index|id|no|nr)?")
_VALUE = re.compile(r"val(ue|or|eur)?\b|wert|reading|^state$|payload")
_UNIT = re.compile(r"\b(units?|uom|einheit)\b")


def by_tag(table: Table) -> Table:
    """The table with a column per tag after its times, or unchanged if it has no tags."""
    times = clocks.time_columns(table)
    times += filter(None, [clocks.fraction_column(table, time) for time in times])
    others = [column for column in table.columns if column not in times]
    keys = [column for column in others if _could_be_tags(column)]
    named_keys = [key for key in keys if _TAG.search(words(key.header))]
    numbers = [c for c in others if c.kind == "number" and c not in keys]
    named = [column for column in numbers if _VALUE.search(words(column.header))]
    values = named if len(named) == 1 and named_keys else numbers
    if not (times and len(values) == 1):
        return table
    value = values[0]
    keys = named_keys or [key for key in keys if _separates_signals(key, times[-1], value)][:1]
    if not keys:
        return table

    units = [column for column in others if _UNIT.search(words(column.header))]
    columns = sorted(times, key=lambda column: column.number)
    for code, rows in enumerate(tag_rows(keys)):
        if len(rows) > 1 or is_value(value.cells[rows[0]]):  # else a footer, or a header repeated
            name, number = _name(keys, units, rows[0]), table.columns[-1].number + 1 + code
            columns.append(Column(name, number, value.cells[rows], value.decimal[0], rows=rows))
    return replace(table, columns=columns)


def tag_rows(keys: list[Column]) -> list[NDArray[np.intp]]:
    """The rows of each tag, which these columns name together."""
    size = len(keys[0].cells)
    codes = np.zeros(size, int)
    for key in keys:
        codes = pd.factorize(codes * size + pd.factorize(key.cells)[0])[0]
    if codes.max() >= MAX_COLUMNS:
        raise InputError("file", f"{keys[0].name} has more than {MAX_COLUMNS} tags. Export fewer.")
    return [np.flatnonzero(codes == code) for code in range(codes.max() + 1)]


def _could_be_tags(column: Column) -> bool:
    name = words(column.header)
    if column.kind != "text" and not (column.kind == "number" and _TAG_NUMBER.fullmatch(name)):
        return False
    if says_no_signal(name) or _UNIT.search(name) or column.filled.mean() < 0.5:
        return False
    return 2 <= column.distinct_cells <= len(column.cells) / 2


def _separates_signals(key: Column, time: Column, value: Column) -> bool:
    """Unlike a status, tags share their time stamps, or the value leaps where the tag changes."""
    if time.distinct_cells < 0.75 * len(time.cells):
        return True
    steps, changes = np.abs(np.diff(value.values)), key.cells[1:] != key.cells[:-1]
    across, within = (steps[where & ~np.isnan(steps)] for where in (changes, ~changes))
    if len(within) < len(across):
        return True
    return bool(len(across) and np.median(across) > 5 * np.percentile(within, 90))


def _name(keys: list[Column], units: list[Column], row: int) -> str:
    texts, numbers = (
        [text_of(key.cells[row]).strip() for key in keys if key.kind == kind]
        for kind in ("text", "number")
    )
    name = " #".join(filter(None, [" ".join(texts), *numbers]))
    unit = text_of(units[0].cells[row]).strip() if units else ""
    return f"{name} ({unit})" if unit else name
