"""Everything that talks to PostgreSQL or dbt. Nothing here knows of the numerics."""
