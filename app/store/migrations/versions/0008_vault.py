"""The vault tables."""

import sqlalchemy as sa
from alembic import op

from app.store.columns import Serial, SortableText

revision = "0008"
down_revision = "0007"


def upgrade() -> None:
    op.create_table(
        "fixity_audit",
        sa.Column("id", Serial, nullable=False),
        sa.Column("started_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("finished_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("error", sa.String(), nullable=True),
        sa.Column("last_blob", sa.String(), nullable=False),
        sa.Column("last_object", sa.String(), nullable=False),
        sa.Column("files", sa.BigInteger(), nullable=False),
        sa.Column("size", sa.BigInteger(), nullable=False),
        sa.Column("repaired", sa.Integer(), nullable=False),
        sa.Column("damaged", sa.Integer(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_fixity_audit"),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "fixity_finding",
        sa.Column("id", Serial, nullable=False),
        sa.Column("subject", sa.String(), nullable=False),
        sa.Column("kind", sa.String(), nullable=False),
        sa.Column("location", sa.String(), nullable=False),
        sa.Column("path", sa.String(), nullable=False),
        sa.Column("problem", sa.String(), nullable=False),
        sa.Column("found_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("repaired_at", sa.DateTime(timezone=True), nullable=True),
        sa.PrimaryKeyConstraint("id", name="pk_fixity_finding"),
        sqlite_autoincrement=True,
    )
    op.create_index("ix_fixity_finding_subject", "fixity_finding", ["subject"])
    op.create_table(
        "vault_draft",
        sa.Column("object_id", sa.String(), nullable=False),
        sa.Column("depositor_id", sa.String(), nullable=False),
        sa.Column("plan", sa.String(), nullable=False),
        sa.Column("modified_at", sa.DateTime(timezone=True), nullable=False),
        sa.PrimaryKeyConstraint("object_id", name="pk_vault_draft"),
    )
    op.create_table(
        "vault_object",
        sa.Column("id", SortableText, nullable=False),
        sa.Column("depositor_id", sa.String(), nullable=False),
        sa.Column("head", sa.Integer(), nullable=False),
        sa.Column("access", sa.String(), nullable=False),
        sa.Column("open_from", sa.Integer(), nullable=True),
        sa.Column("title", sa.String(), nullable=True),
        sa.Column("modified_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("audited_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("intact", sa.Boolean(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_vault_object"),
    )
    op.create_index("ix_vault_object_depositor_id", "vault_object", ["depositor_id"])
    op.create_table(
        "vault_version",
        sa.Column("object_id", SortableText, nullable=False),
        sa.Column("number", sa.Integer(), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("message", sa.String(), nullable=False),
        sa.Column("idempotency_key", sa.String(), nullable=True),
        sa.Column("file_count", sa.Integer(), nullable=False),
        sa.Column("size", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(
            ["object_id"], ["vault_object.id"], name="fk_vault_version_object_id", ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("object_id", "number", name="pk_vault_version"),
    )
