"""Pull the fits' inputs from dbt's tables as arrays, and write their solutions back."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from dasy_db.database.connection import Database

INPUTS = ["int_dasy__class_counts", "int_dasy__neighbors"]
GLOBAL_FIT = 0

_ARRAY_HEADER_WORDS = 5


def read_floors(database: Database) -> NDArray[np.float64]:
    """The least coefficient of each class."""
    query = "select least_coefficient from dasy_build.int_dasy__classes order by class_key"
    return np.array(database.column(query), dtype=float)


def read_counts(database: Database, classes: int) -> tuple[sparse.csr_array, NDArray[np.float64]]:
    """Parcels by class, and population, in row `block_key`. Blocks that are in no fit hold 0."""
    rows = 1 + database.value("select max(block_key) from dasy_build.stg_dasy__blocks")
    population = np.zeros(rows)
    counts = sparse.csr_array((rows, classes))
    cell = np.dtype([("length", ">i4"), ("value", ">f8")])
    layout = np.dtype([("header", ">i4", _ARRAY_HEADER_WORDS), ("cells", cell, (classes,))])
    query = (
        "select block_key, population, array_send(parcels) from dasy_build.int_dasy__class_counts"
    )
    for batch in database.batches(query, 2_000_000 // (classes + 50)):
        keys, people, packed = zip(*batch, strict=True)
        population[list(keys)] = people
        parcels = np.frombuffer(b"".join(packed), layout)["cells"]["value"].astype(float)
        row, column = parcels.nonzero()
        counts += sparse.csr_array(
            (parcels[row, column], (np.array(keys)[row], column)), shape=counts.shape
        )
    return counts, population


def count_neighbor_sets(database: Database) -> int:
    return int(database.value("select count(*) from dasy_build.int_dasy__neighbors"))


def read_neighbors(database: Database, size: int) -> Iterator[tuple[list[int], NDArray[np.intp]]]:
    """Batches of block keys, each key with the row of its neighbours' keys."""
    query = "select block_key, array_send(neighbor_keys) from dasy_build.int_dasy__neighbors"
    for batch in database.batches(query, size):
        keys, packed = zip(*batch, strict=True)
        words = np.frombuffer(b"".join(packed), ">i4").reshape(len(keys), -1)
        # After its header, a packed array holds a length before each value.
        yield list(keys), words[:, _ARRAY_HEADER_WORDS + 1 :: 2].astype(np.intp)


def clear_solutions(database: Database) -> None:
    database.execute("truncate dasy_store.solutions")


def write_solutions(database: Database, keys: list[int], values: NDArray[np.float64]) -> None:
    """Store one row of coefficients for each fit, by binary COPY."""
    with database.copy("copy dasy_store.solutions from stdin (format binary)") as copy:
        copy.set_types(["int4", "float8[]"])
        for row in zip(keys, values.tolist(), strict=True):
            copy.write_row(row)
