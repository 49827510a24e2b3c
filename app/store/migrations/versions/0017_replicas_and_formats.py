"""What each replica holds, each object's fixity checks, and the formats of archived files."""

from typing import Any

import sqlalchemy as sa
from alembic import op

from app.store.columns import Serial, SortableText

revision = "0017"
down_revision = "0016"


def upgrade() -> None:
    op.create_table(
        "replica_state",
        sa.Column("key", sa.String(), nullable=False),
        sa.Column("files_until", sa.DateTime(timezone=True), nullable=True),
        sa.Column("audited_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("error", sa.String(), nullable=True),
        sa.PrimaryKeyConstraint("key", name="pk_replica_state"),
    )
    op.create_table(
        "fixity_check",
        sa.Column("id", Serial, nullable=False),
        *_of_an_object("fixity_check"),
        sa.Column("checked_at", sa.DateTime(timezone=True), nullable=False),
        *(sa.Column(name, sa.Integer(), nullable=False) for name in ("head", "copies", "repaired", "damaged")),
        sa.PrimaryKeyConstraint("id", name="pk_fixity_check"),
        sqlite_autoincrement=True,
    )
    op.create_index("ix_fixity_check_object_id", "fixity_check", ["object_id"])
    op.create_table(
        "replica_object",
        *_of_an_object("replica_object"),
        sa.Column("replica_key", sa.String(), nullable=False),
        sa.Column("head", sa.Integer(), nullable=False),
        sa.PrimaryKeyConstraint("object_id", "replica_key", name="pk_replica_object"),
    )
    op.create_table(
        "identified_object",
        *_of_an_object("identified_object"),
        sa.Column("number", sa.Integer(), nullable=False),
        sa.PrimaryKeyConstraint("object_id", name="pk_identified_object"),
    )
    op.create_table(
        "archived_file",
        *_of_an_object("archived_file"),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("path", sa.String(), nullable=False),
        sa.Column("size", sa.BigInteger(), nullable=False),
        sa.Column("puid", sa.String(), nullable=False),
        sa.Column("format", sa.String(), nullable=False),
        sa.Column("mismatched", sa.Boolean(), nullable=False),
        sa.PrimaryKeyConstraint("object_id", "position", name="pk_archived_file"),
    )


def _of_an_object(table: str) -> tuple[Any, ...]:
    return (
        sa.Column("object_id", SortableText, nullable=False),
        sa.ForeignKeyConstraint(["object_id"], ["vault_object.id"], name=f"fk_{table}_object_id", ondelete="CASCADE"),
    )
