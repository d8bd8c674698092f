"""Numerics on arrays. Nothing here knows of the database."""
