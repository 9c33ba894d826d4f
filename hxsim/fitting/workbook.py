"""The sheets of an xlsx file, as grids of cells."""

import io
import re
import zipfile
from collections.abc import Iterator
from datetime import timedelta

import numpy as np
from python_calamine import CalamineWorkbook

from hxsim.errors import InputError
from hxsim.fitting.cells import Cells
from hxsim.fitting.limits import MAX_CELLS, MAX_UNPACKED_BYTES, check_grid, too_large

_REFERENCE = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]+)([0-9]{1,12})""")
_CHUNK = 2**20


class Workbook:
    def __init__(self, data: bytes) -> None:
        try:
            _check_size(data)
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


def _check_size(data: bytes) -> None:
    """Calamine fills the whole rectangle around a sheet's cells, however few they are."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise too_large(f"{MAX_UNPACKED_BYTES >> 20} MB once unpacked")
        archive.getinfo("xl/workbook.xml")  # other formats that calamine reads are not measured
        cells = 0
        for name in archive.namelist():
            rows = columns = count = 0
            for chunk in _chunks(archive, name):
                count += chunk.count(b"c>") // 2  # for a writer that gives cells no references
                if found := _REFERENCE.findall(chunk):
                    letters, digits = zip(*found, strict=True)
                    rows = max(rows, *map(int, set(digits)))
                    columns = max(columns, *map(_column_number, set(letters)))
                    check_grid(rows, columns)
            cells += max(rows * columns, count)
        if cells > MAX_CELLS:
            raise too_large(f"{MAX_CELLS:,} cells")


def _chunks(archive: zipfile.ZipFile, name: str) -> Iterator[bytes]:
    """A member's content, cut between tags."""
    with archive.open(name) as member:
        rest = b""
        while chunk := member.read(_CHUNK):
            whole, _, rest = (rest + chunk).rpartition(b"<")
            yield whole
        yield rest


def _column_number(letters: bytes) -> int:
    return sum(26**place * (letter - 64) for place, letter in enumerate(letters[:4].upper()[::-1]))
