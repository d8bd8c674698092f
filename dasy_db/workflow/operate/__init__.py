"""Setting up the database, and watching over it."""
