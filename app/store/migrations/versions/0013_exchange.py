"""The exchange tables."""

import sqlalchemy as sa
from alembic import op

from app.store.columns import SortableText

revision = "0013"
down_revision = "0012"


def upgrade() -> None:
    op.create_table(
        "provider_tokens",
        sa.Column("digest", sa.String(), nullable=False),
        sa.Column("sealed", sa.String(), nullable=False),
        sa.Column("expires_at", sa.DateTime(timezone=True), nullable=False),
        sa.PrimaryKeyConstraint("digest", name="pk_provider_tokens"),
    )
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
