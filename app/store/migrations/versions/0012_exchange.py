"""The exchange tables."""

import sqlalchemy as sa
from alembic import op

from app.store.columns import SortableText

revision = "0012"
down_revision = "0011"


def upgrade() -> None:
    op.create_table(
        "moved_thing",
        sa.Column("source_iri", sa.String(), nullable=False),
        sa.Column("target_id", sa.String(), nullable=False),
        sa.Column("settled", sa.Boolean(), nullable=False),
        sa.PrimaryKeyConstraint("source_iri", name="pk_moved_thing"),
    )
    op.create_table(
        "provider_tokens",
        sa.Column("digest", sa.String(), nullable=False),
        sa.Column("sealed", sa.String(), nullable=False),
        sa.Column("expires_at", sa.DateTime(timezone=True), nullable=False),
        sa.PrimaryKeyConstraint("digest", name="pk_provider_tokens"),
    )
    op.create_table(
        "dataset_import",
        sa.Column("id", sa.String(), nullable=False),
        sa.Column("user_id", sa.String(), nullable=False),
        sa.Column("url", sa.String(), nullable=False),
        sa.Column("workspace_id", sa.String(), nullable=False),
        sa.Column("name", sa.String(), nullable=True),
        sa.Column("chosen", sa.String(), nullable=True),
        sa.Column("status", sa.String(), nullable=False),
        sa.Column("files_total", sa.Integer(), nullable=False),
        sa.Column("files_done", sa.Integer(), nullable=False),
        sa.Column("bytes_done", sa.BigInteger(), nullable=False),
        sa.Column("collection_id", sa.BigInteger(), nullable=True),
        sa.Column("notes", sa.String(), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("finished_at", sa.DateTime(timezone=True), nullable=True),
        sa.ForeignKeyConstraint(["user_id"], ["account.id"], name="fk_dataset_import_user_id"),
        sa.PrimaryKeyConstraint("id", name="pk_dataset_import"),
    )
    op.create_index("ix_dataset_import_user_id", "dataset_import", ["user_id"])
    op.create_table(
        "extra_item",
        sa.Column("owner_id", sa.String(), nullable=False),
        sa.Column("parent", SortableText, nullable=False),
        sa.Column("name", SortableText, nullable=False),
        sa.Column("sha256", sa.String(), nullable=True),
        sa.Column("size", sa.BigInteger(), nullable=False),
        sa.Column("content_type", sa.String(), nullable=True),
        sa.Column("written_at", sa.DateTime(timezone=True), nullable=False),
        sa.ForeignKeyConstraint(["owner_id"], ["account.id"], name="fk_extra_item_owner_id"),
        sa.PrimaryKeyConstraint("owner_id", "parent", "name", name="pk_extra_item"),
    )
    op.create_index("ix_extra_item_sha256", "extra_item", ["sha256"])
