"""JSON Lines, CSV and workbooks in which a record's text stays text."""

import csv
import io
import json
from collections.abc import Iterable, Sequence
from datetime import datetime
from itertools import chain, islice
from pathlib import Path
from typing import IO, Any

from graphbuilder.errors import OutputError
from graphbuilder.vocabulary.messages import Message

SHEET_ROWS = 1_048_576
_CELL_LENGTH = 32_767
_FORMULA = frozenset("=+-@\t\r")


def write_jsonl(stream: IO[bytes], header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    encode = json.JSONEncoder(ensure_ascii=False).encode
    for row in rows:
        stream.write(f"{encode(dict(zip(header, row, strict=True)))}\n".encode())


def write_csv(stream: IO[bytes], header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """The byte-order mark makes Excel read UTF-8, and an apostrophe keeps it from computing."""
    stream.write(b"\xef\xbb\xbf")
    remaining = chain([header], rows)
    while batch := list(islice(remaining, 5000)):
        text = io.StringIO()
        csv.writer(text).writerows(
            ["'" + cell if isinstance(cell, str) and cell[:1] in _FORMULA else cell for cell in row]
            for row in batch
        )
        stream.write(text.getvalue().encode())


class Workbook:
    """A workbook written row by row, so that memory does not grow with it."""

    def __init__(self, stream: IO[bytes], scratch: Path) -> None:
        import xlsxwriter

        options = {"constant_memory": True, "tmpdir": str(scratch), "use_zip64": True}
        self._book = xlsxwriter.Workbook(stream, options)
        # A fixed date keeps the bytes the same from run to run.
        self._book.set_properties({"created": datetime(2000, 1, 1)})
        self._bold = self._book.add_format({"bold": True, "bottom": 1})
        self._text = self._book.add_format({"num_format": "@"})
        self._share = self._book.add_format({"num_format": "0%"})

    def sheet(self, name: str, widths: Sequence[int]) -> Any:
        sheet = self._book.add_worksheet(name)
        for column, width in enumerate(widths):
            sheet.set_column(column, column, width)
        return sheet

    def put(self, sheet: Any, number: int, row: Sequence[object], *, bold: bool = False) -> None:
        for column, cell in enumerate(row):
            if isinstance(cell, int | float):
                sheet.write_number(
                    number, column, cell, self._share if isinstance(cell, float) else None
                )
            elif text := str(cell):
                text = text if len(text) <= _CELL_LENGTH else text[: _CELL_LENGTH - 1] + "…"
                sheet.write_string(number, column, text, self._bold if bold else self._text)

    def table(
        self,
        name: str,
        header: Sequence[str],
        widths: Sequence[int],
        rows: Iterable[Sequence[object]],
    ) -> None:
        """A filtered table under a frozen header, on as many sheets as it takes."""
        remaining, page = iter(rows), 1
        first = list(islice(remaining, 1))
        while first or page == 1:
            sheet = self.sheet(name if page == 1 else f"{name} {page}", widths)
            sheet.freeze_panes(1, 0)
            self.put(sheet, 0, header, bold=True)
            number = 0
            for number, row in enumerate(chain(first, islice(remaining, SHEET_ROWS - 2)), 1):
                self.put(sheet, number, row)
            sheet.autofilter(0, 0, number, len(header) - 1)
            first, page = list(islice(remaining, 1)), page + 1

    def close(self) -> None:
        from xlsxwriter.exceptions import FileCreateError

        try:
            self._book.close()
        except FileCreateError as error:
            raise OutputError(Message("output.workbook", cause=str(error))) from error
