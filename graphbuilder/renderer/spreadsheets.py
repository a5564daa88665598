"""JSON Lines, CSV and workbooks in which a record's text stays text."""

import csv
import io
import json
from collections.abc import Iterable, Sequence
from datetime import datetime
from itertools import chain, islice
from pathlib import Path
from typing import IO, Any, NamedTuple

from graphbuilder.errors import OutputError
from graphbuilder.vocabulary.messages import Message

SHEET_ROWS = 1_048_576
#: Excel's limits on a cell, on a link and on the links of a sheet.
_CELL_LENGTH, _LINK_LENGTH, _SHEET_LINKS = 32_767, 2_000, 65_530
_LINE_POINTS, _MOST_LINES = 15, 12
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


class Column(NamedTuple):
    header: str
    width: int
    #: The words of its drop-down list.
    choices: Sequence[str] = ()


class Linked(NamedTuple):
    """A cell that leads to a web page."""

    text: str
    address: str


def _height(row: Sequence[object], widths: Sequence[int]) -> int:
    """Room for a row's wrapped text, which LibreOffice does not make by itself."""
    texts = (cell.text if isinstance(cell, Linked) else str(cell) for cell in row)
    lines = max(len(text) // width + 1 for text, width in zip(texts, widths, strict=True))
    return _LINE_POINTS * min(lines, _MOST_LINES)


class Workbook:
    """A workbook written row by row, so that memory does not grow with it."""

    def __init__(self, stream: IO[bytes], scratch: Path) -> None:
        import xlsxwriter

        options = {"constant_memory": True, "tmpdir": str(scratch), "use_zip64": True}
        self._book = xlsxwriter.Workbook(stream, options)
        # A fixed date keeps the bytes the same from run to run.
        self._book.set_properties({"created": datetime(2000, 1, 1)})
        wrapping = {"num_format": "@", "text_wrap": True, "valign": "top"}
        self._bold = self._book.add_format({"bold": True, "bottom": 1})
        self._text = self._book.add_format({"num_format": "@"})
        self._wrapped = self._book.add_format(wrapping)
        self._link = self._book.add_format({**wrapping, "font_color": "#17558c", "underline": 1})

    def sheet(self, name: str, widths: Sequence[int], style: Any = None) -> Any:
        sheet = self._book.add_worksheet(name)
        for column, width in enumerate(widths):
            sheet.set_column(column, column, width, style)
        return sheet

    def put(self, sheet: Any, number: int, row: Sequence[object], *, bold: bool = False) -> None:
        for column, cell in enumerate(row):
            self._put_cell(sheet, number, column, cell, self._bold if bold else self._text)

    def _put_cell(self, sheet: Any, number: int, column: int, cell: object, style: Any) -> None:
        if isinstance(cell, Linked):
            is_web_page = cell.address.startswith(("http://", "https://"))
            if (
                is_web_page
                and len(cell.address) < _LINK_LENGTH
                and sheet.hlink_count < _SHEET_LINKS
            ):
                sheet.write_url(number, column, cell.address, self._link, cell.text)
                return
            cell = cell.text
        if isinstance(cell, int):
            sheet.write_number(number, column, cell)
        elif text := str(cell):
            text = text if len(text) <= _CELL_LENGTH else text[: _CELL_LENGTH - 1] + "…"
            sheet.write_string(number, column, text, style)

    def table(self, name: str, columns: Sequence[Column], rows: Iterable[Sequence[object]]) -> None:
        """A filtered table under a frozen header, on as many sheets as it takes."""
        remaining, page = iter(rows), 1
        first, widths = list(islice(remaining, 1)), [column.width for column in columns]
        while first or page == 1:
            sheet = self.sheet(name if page == 1 else f"{name} {page}", widths, self._wrapped)
            if page == 1:
                sheet.activate()
            sheet.freeze_panes(1, 0)
            self.put(sheet, 0, [column.header for column in columns], bold=True)
            number = 0
            for number, row in enumerate(chain(first, islice(remaining, SHEET_ROWS - 2)), 1):
                sheet.set_row(number, _height(row, widths))
                for place, cell in enumerate(row):
                    self._put_cell(sheet, number, place, cell, self._wrapped)
            sheet.autofilter(0, 0, number, len(columns) - 1)
            for place, column in enumerate(columns):
                if column.choices and number:
                    listed = {"validate": "list", "source": list(column.choices)}
                    sheet.data_validation(1, place, number, place, listed | {"show_error": False})
            first, page = list(islice(remaining, 1)), page + 1

    def close(self) -> None:
        from xlsxwriter.exceptions import FileCreateError

        try:
            self._book.close()
        except FileCreateError as error:
            raise OutputError(Message("output.workbook", cause=str(error))) from error
