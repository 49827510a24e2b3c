"""What was found in a collection's files before publishing, and the site's preservation policy."""

from typing import Any

import sqlalchemy as sa
from alembic import op

from app.store.columns import Serial, SortableText

revision = "0022"
down_revision = "0021"


def upgrade() -> None:
    op.create_table(
        "scan_result",
        *_of_content("scan_result"),
        sa.Column("scanned_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("finding", sa.String(), nullable=True),
        sa.PrimaryKeyConstraint("collection_id", "sha256", name="pk_scan_result"),
    )
    op.create_table(
        "content_format",
        *_of_content("content_format"),
        sa.Column("extension", sa.String(), nullable=False),
        sa.Column("format", sa.String(), nullable=False),
        sa.PrimaryKeyConstraint("collection_id", "sha256", "extension", name="pk_content_format"),
    )
    op.create_table(
        "policy_text",
        sa.Column("number", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("written_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("promises", sa.String(), nullable=False),
        sa.PrimaryKeyConstraint("number", name="pk_policy_text"),
    )


def _of_content(table: str) -> tuple[Any, ...]:
    return (
        sa.Column("collection_id", Serial, nullable=False),
        sa.Column("sha256", SortableText, nullable=False),
        sa.ForeignKeyConstraint(["collection_id"], ["node.id"], name=f"fk_{table}_collection_id", ondelete="CASCADE"),
    )
