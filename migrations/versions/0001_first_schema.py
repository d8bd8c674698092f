"""The loaded sources, the store of results, and the published views."""

from pathlib import Path

from alembic import op

revision = "0001"
down_revision = None


def upgrade() -> None:
    for part in ("source", "store", "published"):
        op.execute(Path(__file__).with_name(f"0001_{part}.sql").read_text(encoding="utf-8"))
