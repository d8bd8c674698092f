"""Alembic's entry point. It writes SQL, which `dasy init` runs under the configured names."""

from alembic import context

context.configure(
    url="postgresql+psycopg://",
    dialect_opts={"paramstyle": "named"},
    literal_binds=True,
    transactional_ddl=False,  # The caller holds the transaction.
    version_table_schema="dasy_store",
)
context.run_migrations()
