"""Read and write users' files. `open_tables` is the one way in."""

from dasy_db.files.reader import open_tables
from dasy_db.files.table import GEOMETRY, Table

__all__ = ["GEOMETRY", "Table", "open_tables"]
