"""The derived tables of the holdings. They are filled in the background."""

from typing import Any

import sqlalchemy as sa
from alembic import op

from app.store.columns import Serial, SortableText

revision = "0026"
down_revision = "0025"

FACETS = ("state", "access", "license", "review", "archive")
FIGURES = ("files", "size", "views", "downloads")


def _columns(kind: Any, *names: str) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind, nullable=False) for name in names]


def upgrade() -> None:
    op.create_table(
        "holding",
        sa.Column("number", Serial, nullable=False, autoincrement=False),
        *_columns(SortableText, "id", "sort_title", "workspace"),
        *_columns(sa.String(), "title", "workspace_id", *FACETS, "identifier", "archive_url"),
        sa.Column("collection_id", Serial, nullable=True),
        *_columns(sa.BigInteger(), *FIGURES),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("written_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("months", sa.String(), nullable=False),
        sa.PrimaryKeyConstraint("number", name="pk_holding"),
        sa.UniqueConstraint("id", name="uq_holding_id"),
    )
    for name in ("workspace_id", "workspace", "sort_title", "created_at", "size", "views", "downloads", *FACETS):
        op.create_index(f"ix_holding_{name}", "holding", [name, "number"])
    op.create_table(
        "holding_word",
        *_columns(SortableText, "word"),
        *_columns(Serial, "number"),
        sa.PrimaryKeyConstraint("word", "number", name="pk_holding_word"),
        sqlite_with_rowid=False,
    )
    op.create_index("ix_holding_word_number", "holding_word", ["number"])
    op.create_table(
        "holding_total",
        *_columns(sa.String(), "workspace_id", *FACETS),
        *_columns(sa.BigInteger(), "datasets", *FIGURES),
        sa.PrimaryKeyConstraint("workspace_id", *FACETS, name="pk_holding_total"),
    )
    op.create_table(
        "holding_month",
        *_columns(sa.String(), "workspace_id", "month"),
        *_columns(sa.BigInteger(), "datasets", "size", "downloads"),
        sa.PrimaryKeyConstraint("workspace_id", "month", name="pk_holding_month"),
    )
    op.create_table(
        "holding_stale",
        *_columns(Serial, "id"),
        *_columns(sa.String(), "record_id"),
        sa.PrimaryKeyConstraint("id", name="pk_holding_stale"),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "holding_position",
        *_columns(sa.Integer(), "id"),
        *_columns(sa.BigInteger(), "sequence", "turn"),
        sa.PrimaryKeyConstraint("id", name="pk_holding_position"),
    )
