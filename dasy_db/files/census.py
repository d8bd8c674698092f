"""The Census Bureau's own formats: API responses and the P.L. 94-171 redistricting files."""

import json
import re
from functools import partial
from pathlib import Path

from dasy_db.errors import InputError
from dasy_db.files import limits
from dasy_db.files.delimited import find_encoding, read_rows
from dasy_db.files.rows import Rows, table_of
from dasy_db.files.table import Layer

# Each segment's tables and their numbers of cells, after its five fields of identification.
_SEGMENTS = {
    "01": {"P001": 71, "P002": 73},
    "02": {"P003": 71, "P004": 73, "H001": 3},
    "03": {"P005": 10},
}
_HEADER_FIELDS = 97
_STATE_TO_BLOCK = {"040", "050", "140", "150", "750"}
_PART_OF_NAME = re.compile(r"(?i)^(\w\w)(?:geo|0000\d)")


def is_api_table(path: Path) -> bool:
    """The API answers with a list of rows, where GeoJSON is an object."""
    with path.open("rb") as file:
        return file.read(200).lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"[")


def api_layers(path: Path) -> list[Layer]:
    limits.check_size(path, limits.WHOLE_FILE_BYTES)
    try:
        rows = json.loads(path.read_text(encoding=find_encoding(path)))
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path.name} is not whole JSON ({error}). Download it again.") from None
    if not all(isinstance(row, list) and len(row) == len(rows[0]) for row in rows):
        raise InputError(
            f"{path.name} is not a list of equally long rows. Save the API's answer as it is."
        )
    return [Layer(path.stem, partial(table_of, path.name, lambda: enumerate(rows, start=1)))]


def geographic_header(path: Path) -> Path:
    """The file that gives the ids for the segment at `path`."""
    header = path.with_name(_PART_OF_NAME.sub(r"\1geo", path.name))
    if not _PART_OF_NAME.match(path.name) or not header.exists():
        raise InputError(
            f"{path.name} needs its geographic header beside it. Keep the files of a P.L. 94-171 "
            "download together and under their own names, such as wigeo2020.pl and wi000012020.pl."
        )
    return header


def redistricting_layers(header: Path) -> list[Layer]:
    """One table of the geographic header and all the segments beside it."""
    return [Layer(header.stem, partial(table_of, header.name, partial(_joined_rows, header)))]


def _joined_rows(header: Path) -> Rows:
    paths = {
        n: header.with_name(_PART_OF_NAME.sub(rf"\g<1>000{n}", header.name)) for n in _SEGMENTS
    }
    columns = {
        path: [
            f"{table}{n:04}" for table, cells in _SEGMENTS[key].items() for n in range(1, cells + 1)
        ]
        for key, path in paths.items()
        if path.exists()
    }
    yield 0, ["GEOID", "POP100", "HU100", *(name for names in columns.values() for name in names)]

    segments = {path: read_rows(path, "latin-1", "|") for path in columns}
    for line, place in read_rows(header, "latin-1", "|"):
        if not place:
            continue
        if len(place) != _HEADER_FIELDS:
            raise InputError(
                f"Line {line} of {header.name} lacks the {_HEADER_FIELDS} fields of the 2020 "
                "layout. Download it again, or for 2010 use a table from data.census.gov."
            )
        level, component, record, geoid = place[2], place[4], place[7], place[8]
        row = [geoid, place[90], place[91]]
        for path, rows in segments.items():
            _, cells = next(rows, (0, []))
            if len(cells) != 5 + len(columns[path]) or cells[4] != record:
                raise InputError(
                    f"{path.name} does not match {header.name} at record {record}. "
                    "It is truncated or from another download; download both again."
                )
            row += cells[5:]
        if level in _STATE_TO_BLOCK and component == "00":
            yield line, row
    for path, rows in segments.items():
        if any(cells for _, cells in rows):
            raise InputError(f"{header.name} is shorter than {path.name}. Download both again.")
