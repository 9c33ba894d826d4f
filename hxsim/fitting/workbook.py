"""The sheets of an xlsx file, as grids of cells."""

import io
from datetime import timedelta

import numpy as np
from python_calamine import CalamineWorkbook

from hxsim.errors import InputError
from hxsim.fitting.cells import Cells
from hxsim.fitting.workbook_size import check_workbook


class Workbook:
    def __init__(self, data: bytes) -> None:
        try:
            check_workbook(data)
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        except InputError:
            raise
        except Exception as error:  # zipfile and calamine raise many kinds
            raise _damaged() from error
        self.sheets: list[str] = self._book.sheet_names

    def grid(self, sheet: str) -> Cells:
        try:
            rows = self._book.get_sheet_by_name(sheet).to_python(skip_empty_area=True)
        except Exception as error:
            raise _damaged() from error
        grid = np.empty((len(rows), len(rows[0]) if rows else 0), object)
        for index, row in enumerate(rows):
            grid[index] = [
                cell if isinstance(cell, float | str) else _as_cell(cell) for cell in row
            ]
        return grid


def _damaged() -> InputError:
    return InputError("file", "This is not a readable xlsx workbook. Save it again, or as CSV.")


def _as_cell(value: object) -> float | str:
    if isinstance(value, int):
        return float(value)
    if isinstance(value, timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    return str(value)
