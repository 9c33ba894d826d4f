"""Runs as CSV, in pieces, so that a million rows need little memory."""

import re
from collections.abc import Iterator

import numpy as np
import orjson

from hxsim.simulation.run import Run, tables

_ROWS_AT_ONCE = 10_000


def csv_pieces(runs: list[Run]) -> Iterator[bytes]:
    for run, columns in zip(runs, tables(runs), strict=True):
        if run is runs[0]:
            yield ",".join(["run", *columns]).encode()
        new_row = f"\n{_text_cell(run.name)},".encode()
        for start in range(0, run.grid.size, _ROWS_AT_ONCE):
            rows = np.column_stack(
                [each[start : start + _ROWS_AT_ONCE] for each in columns.values()]
            )
            # orjson writes exact floats many times faster than the csv module or pandas.
            cells = orjson.dumps(rows, option=orjson.OPT_SERIALIZE_NUMPY)[2:-2]
            yield new_row + cells.replace(b"null", b"").replace(b"],[", new_row)
    yield b"\n"


def _text_cell(text: str) -> str:
    """Quote text for CSV, and mark it as text where a spreadsheet would see a formula."""
    # Spreadsheets in many countries start a new cell at a semicolon.
    text = re.sub(r"(^|;\s*)(?=[=+\-@])", r"\1'", text)
    return '"' + text.replace('"', '""') + '"' if re.search('[",;]', text) else text
