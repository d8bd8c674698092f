"""Make a table of rows of cells, as text files and sheets hold them."""

from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
from itertools import islice
from operator import itemgetter
from typing import Any

import pyarrow as pa

from dasy_db.errors import InputError
from dasy_db.files.table import BATCH_ROWS, Table, plain_name
from dasy_db.words import counted

Rows = Iterator[tuple[int, Sequence[Any]]]  # Each row with its line number.

ROWS_SEARCHED = 50
_LONGEST_HEADING = 1000  # A longer cell is data, such as a polygon of many megabytes.

# How data.census.gov, NHGIS and FactFinder open the row of labels under their header.
_LABELS = {("GEO_ID", "Geography"), ("GEO_ID", "id"), ("GISJOIN", "GIS Join Match Code")}
_LABELS |= {("GEO.id", "Id"), ("GEO.id2", "Id2")}
_TOTALS = {"total", "totals", "total:", "grand total"}


def find_header(rows: Sequence[Sequence[Any]], headings: Collection[str]) -> tuple[int, int, int]:
    """How many known headings the likeliest header holds, its usual width, and its position."""
    widths = [sum(map(_is_filled, row)) for row in rows]
    names = ({plain_name(str(cell)[:_LONGEST_HEADING]) for cell in row} for row in rows)
    known = [len(row & set(headings)) for row in names]
    if any(known):
        position = known.index(max(known))
        return known[position], widths[position], position
    usual = Counter(width for width in widths if width).most_common(1)
    width = usual[0][0] if usual else 0
    return 0, width, next((n for n, found in enumerate(widths) if found >= width), 0)


def table_of(
    name: str,
    open_rows: Callable[[], Rows],
    headings: Collection[str],
    delimiter: str | None = None,
    notes: Sequence[str] = (),
) -> Table:
    """The table under the header. Rows of a text file must be as wide as the header."""
    top = [row for _, row in islice(open_rows(), ROWS_SEARCHED)]
    _, filled, position = find_header(top, headings)
    if not filled:
        raise InputError(f"{name} is empty. Download or export it again.")
    header = ["" if cell is None else str(cell).strip() for cell in top[position]]
    while not header[-1]:
        header.pop()
    first = next(n for n, heading in enumerate(header) if heading)
    said = list(notes)

    def records() -> Iterator[Sequence[Any]]:
        width, seen = len(header), False
        for line, row in islice(open_rows(), position + 1, None):
            lead = str(row[first] or "").strip() if len(row) > first else ""
            if not lead and not any(map(_is_filled, row)):
                continue
            if lead == header[first] and [str(cell).strip() for cell in row[:width]] == header:
                continue
            if not seen and _LABELS.intersection(
                zip(header, map(str.strip, map(str, row)), strict=False)
            ):
                continue
            if lead.lower() in _TOTALS:
                said.append(f"Line {line} of {name} is a row of totals, and was left out.")
                continue
            if len(row) != width:
                if any(map(_is_filled, row[width:])) or (delimiter and len(row) < width):
                    raise InputError(
                        f"Line {line} of {name} has {counted(len(row), 'cell')}, and the header "
                        f"has {width}. The file is cut short, has a note there, or has a separator "
                        "in an unquoted value. Correct that line."
                    )
                row = [*row, *[None] * (width - len(row))]
            seen = True
            yield row

    def read(columns: Sequence[str], numbers: Collection[str]) -> Iterator[pa.Table]:
        # One more position keeps the result a tuple when a single column is wanted.
        picked = map(itemgetter(*(header.index(column) for column in columns), 0), records())
        while batch := list(islice(picked, BATCH_ROWS)):
            cells = dict(zip(columns, zip(*batch, strict=True), strict=False))
            yield pa.table(
                {
                    column: pa.array(
                        values if delimiter else [_text(v, column in numbers) for v in values],
                        pa.string(),
                    )
                    for column, values in cells.items()
                }
            )

    return Table(name, [h for h in header if h], read, delimiter=delimiter, notes=said)


def _is_filled(cell: Any) -> bool:
    return cell is not None and bool(str(cell).strip())


def _text(cell: Any, is_number: bool) -> str | None:
    if isinstance(cell, float):
        if cell.is_integer() and abs(cell) < 1e15:
            return str(int(cell))
        # With an exponent, a point cannot be taken for a thousands separator.
        return f"{cell:.17e}" if is_number else str(cell)
    return None if cell is None else str(cell)
