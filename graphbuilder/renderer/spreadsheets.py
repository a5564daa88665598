"""JSON Lines, CSV and workbooks in which a record's text stays text."""

import csv
import io
import json
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from itertools import chain, islice
from pathlib import Path
from typing import IO, Any, NamedTuple

from graphbuilder.vocabulary.controls import (
    text_without_controls,
    with_controls_escaped,
    without_controls,
)

SHEET_ROWS = 1_048_576
#: Excel's limits on a cell, on a link and on the links of a sheet.
_CELL_LENGTH, _LINK_LENGTH, _SHEET_LINKS = 32_767, 2_000, 65_530
_LINE_POINTS, _MOST_LINES = 15, 12
_ROWS_AT_A_TIME = 5_000
_FORMULA = frozenset("=+-@\t\r")


def write_jsonl(stream: IO[bytes], header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    encode = json.JSONEncoder(ensure_ascii=False).encode
    for batch in _batches(rows):
        lines = (f"{encode(dict(zip(header, row, strict=True)))}\n" for row in batch)
        stream.write(with_controls_escaped("".join(lines)).encode())


def write_csv(stream: IO[bytes], header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """The byte-order mark makes Excel read UTF-8, and an apostrophe keeps it from computing."""
    stream.write(b"\xef\xbb\xbf")
    for batch in _batches(chain([header], rows)):
        data = _as_csv(batch)
        if without_controls(data) != data:  # cell by cell, since a formula may hide behind one
            data = _as_csv(
                [text_without_controls(cell) if isinstance(cell, str) else cell for cell in row]
                for row in batch
            )
        stream.write(data)


def _batches(rows: Iterable[Sequence[object]]) -> Iterator[list[Sequence[object]]]:
    remaining = iter(rows)
    while batch := list(islice(remaining, _ROWS_AT_A_TIME)):
        yield batch


def _as_csv(rows: Iterable[Sequence[object]]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows(
        ["'" + cell if isinstance(cell, str) and cell[:1] in _FORMULA else cell for cell in row]
        for row in rows
    )
    return text.getvalue().encode()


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


class _Outlet:
    """The stream under a workbook, which can be let go of.

    After a failure XlsxWriter leaves its zip file open, and that would write again when collected.
    """

    def __init__(self, stream: IO[bytes]) -> None:
        self._stream = stream

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def let_go(self) -> None:
        self._stream = _Nowhere()


class _Nowhere(io.BytesIO):
    def write(self, data: Any, /) -> int:
        self.seek(len(data), io.SEEK_CUR)
        return len(data)


class Workbook:
    """A workbook written row by row, so that memory does not grow with it."""

    def __init__(self, stream: IO[bytes], scratch: Path) -> None:
        import xlsxwriter

        options = {"constant_memory": True, "tmpdir": str(scratch), "use_zip64": True}
        self._outlet = _Outlet(stream)
        self._book = xlsxwriter.Workbook(self._outlet, options)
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
                and (cell.address + cell.text).isprintable()
                and len(cell.address) < _LINK_LENGTH
                and sheet.hlink_count < _SHEET_LINKS
            ):
                sheet.write_url(number, column, cell.address, self._link, cell.text)
                return
            cell = cell.text
        if isinstance(cell, int):
            sheet.write_number(number, column, cell)
        elif text := text_without_controls(str(cell)):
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
            raise error.args[0] from None  # the OSError, for whoever knows the file's name
        finally:
            self._outlet.let_go()
