"""Find the tables in the paths that a user gives, whatever their format."""

import tempfile
import zipfile
import zlib
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path

from dasy_db.errors import InputError
from dasy_db.files import census, delimited, limits, parquet, workbook
from dasy_db.files.table import Layer, Table


def _gdal_layers(path: Path) -> list[Layer]:
    from dasy_db.files import spatial  # GDAL is large, and plain tables do without it.

    return spatial.layers(path)


def _json_layers(path: Path) -> list[Layer]:
    return census.api_layers(path) if census.is_api_table(path) else _gdal_layers(path)


_FORMATS: dict[str, Callable[[Path], list[Layer]]] = {
    **dict.fromkeys((".gdb", ".gpkg", ".shp", ".geojson", ".geojsonl", ".fgb"), _gdal_layers),
    **dict.fromkeys((".parquet", ".geoparquet"), parquet.layers),
    **dict.fromkeys((".csv", ".tsv", ".txt"), delimited.layers),
    ".xlsx": workbook.layers,
    ".json": _json_layers,
    ".pl": census.redistricting_layers,
}


@contextmanager
def open_tables(
    paths: Sequence[Path], layers: Sequence[str] = (), headings: Collection[str] = ()
) -> Iterator[list[Table]]:
    """The named `layers` of the files, or the only layer of each.

    `headings` are column names that tell a text table's header from the titles above it.
    """
    with ExitStack() as stack:
        try:
            files = {_first_of_set(path): None for path in paths}
            offered = {path: _layers(path, stack) for path in files}
            yield [layer.open(headings) for layer in _choose(offered, layers)]
        except OSError as error:
            raise InputError(
                f"{error.filename or paths[0]} cannot be read: {error.strerror or error}. "
                "Check the path, your rights, and the free space in the temporary folder."
            ) from None


def _first_of_set(path: Path) -> Path:
    """The one path that stands for all the files of a data set."""
    path.stat()
    return census.geographic_header(path) if path.suffix.lower() == ".pl" else path


def _layers(path: Path, stack: ExitStack) -> list[Layer]:
    suffix = path.suffix.lower()
    if path.is_dir():
        found = _gdal_layers(path) if suffix == ".gdb" else _folder_layers(path, stack)
    elif path.stat().st_size == 0:
        raise InputError(f"{path.name} is empty. Download or export it again.")
    elif suffix == ".zip":
        found = _folder_layers(_unpack(path, stack), stack)
    elif suffix in _FORMATS:
        limits.check_size(path)
        found = _FORMATS[suffix](path)
    else:
        raise InputError(
            f"{path.name} is not of a known format. Save it as one of {', '.join(_FORMATS)}, "
            "which may be in a .zip."
        )
    if not found:
        raise InputError(f"{path.name} holds no table. Use one of {', '.join(_FORMATS)}.")
    return found


def _folder_layers(folder: Path, stack: ExitStack) -> list[Layer]:
    candidates = [
        path
        for path in sorted(folder.rglob("*"))
        if path.suffix.lower() in _FORMATS
        and not path.name.startswith("._")
        and not path.name.endswith("-Column-Metadata.csv")
        and path.parent.suffix.lower() != ".gdb"
    ]
    # Text files beside a data set are its notes.
    data = [path for path in candidates if path.suffix.lower() != ".txt"] or candidates
    files = dict.fromkeys(_first_of_set(path) for path in data)
    return [layer for path in files for layer in _layers(path, stack)]


def _unpack(path: Path, stack: ExitStack) -> Path:
    """Unpack whole, so that every checksum is tested before anything is loaded."""
    scratch = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="dasy-")))
    try:
        with zipfile.ZipFile(path) as archive:
            limits.check_archive(archive, path)
            is_geodatabase = "a00000001.gdbtable" in archive.namelist()
            archive.extractall(scratch / f"{path.stem}{'.gdb' if is_geodatabase else '.d'}")
    except (zipfile.BadZipFile, zlib.error, EOFError) as error:
        raise InputError(
            f"{path.name} is a truncated or damaged archive ({error}). Download it again."
        ) from None
    except RuntimeError as error:
        raise InputError(f"{path.name} cannot be unpacked ({error}). Unpack it first.") from None
    return scratch


def _choose(offered: dict[Path, list[Layer]], wanted: Sequence[str]) -> list[Layer]:
    names = [layer.name for layers in offered.values() for layer in layers]
    for name in wanted:
        if name.lower() not in map(str.lower, names):
            raise InputError(f"There is no layer {name}. Give --layer one of: {', '.join(names)}.")
    chosen = []
    for path, layers in offered.items():
        named = [layer for layer in layers if layer.name.lower() in map(str.lower, wanted)]
        if not named and len(layers) > 1:
            raise InputError(
                f"{path.name} has several layers: {', '.join(layer.name for layer in layers)}. "
                "Choose with --layer, which may be repeated."
            )
        chosen += named or layers
    return chosen
