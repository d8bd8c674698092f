"""A generated county of any size, in the Wisconsin statewide schema, whose truth is known."""

from dasy_db.synthetic.county import SRID, County, generate_county, write_county

__all__ = ["SRID", "County", "generate_county", "write_county"]
