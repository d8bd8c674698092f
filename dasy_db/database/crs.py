"""Find the SRID under which PostGIS knows a CRS."""

import zlib

import psycopg
from pyproj import CRS
from pyproj.exceptions import CRSError

from dasy_db.database.connection import Database
from dasy_db.errors import InputError

_CUSTOM_SRIDS = range(910_000, 990_000)


def parse_crs(written: str) -> CRS:
    """A two-dimensional CRS from a code, WKT or a PROJ string."""
    try:
        crs = CRS.from_user_input(written).to_2d()
    except CRSError:
        raise InputError(
            f"The CRS {written[:80]} is not known. Give --crs a code such as EPSG:3071, or WKT."
        ) from None
    if not (crs.is_projected or crs.is_geographic):
        raise InputError(f"The CRS {crs.name} has no place on Earth. Give another with --crs.")
    return crs


def find_srid(database: Database, crs: CRS) -> int | None:
    """The CRS's SRID, added to spatial_ref_sys if need be. None if this user may not add it."""
    authority = crs.to_authority()
    if authority == ("OGC", "CRS84"):
        return 4326
    text = crs.to_wkt("WKT1_GDAL")
    known = database.value(
        "select srid from spatial_ref_sys"
        " where auth_name || ':' || auth_srid = %s or srtext = %s order by srid",
        [":".join(authority or ()), text],
    )
    if known:
        return int(known)

    srid = _CUSTOM_SRIDS[zlib.crc32(text.encode()) % len(_CUSTOM_SRIDS)]
    try:
        with database.connection.transaction():
            database.execute(
                "insert into spatial_ref_sys (srid, srtext) values (%s, %s)", [srid, text]
            )
    except (psycopg.errors.InsufficientPrivilege, psycopg.errors.UniqueViolation):
        return None
    return srid
