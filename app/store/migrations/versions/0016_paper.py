"""Reserved DOIs, preview links and the messages of a review."""

import sqlalchemy as sa
from alembic import op

from app.store.columns import SortableText

revision = "0016"
down_revision = "0015"


def upgrade() -> None:
    op.add_column("publication", sa.Column("reserved_doi", sa.String(), nullable=True))
    op.create_table(
        "preview_link",
        sa.Column("id", sa.String(), nullable=False),
        sa.Column("token_hash", sa.String(), nullable=False),
        sa.Column("record_id", SortableText, nullable=False),
        sa.Column("anonymous", sa.Boolean(), nullable=False),
        sa.Column("created_by", sa.String(), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("expires_at", sa.DateTime(timezone=True), nullable=False),
        sa.ForeignKeyConstraint(["record_id"], ["record.id"], name="fk_preview_link_record_id", ondelete="CASCADE"),
        sa.ForeignKeyConstraint(["created_by"], ["account.id"], name="fk_preview_link_created_by"),
        sa.PrimaryKeyConstraint("id", name="pk_preview_link"),
    )
    op.create_index("ix_preview_link_token_hash", "preview_link", ["token_hash"], unique=True)
    op.create_index("ix_preview_link_record_id", "preview_link", ["record_id"])
    op.create_table(
        "review_message",
        sa.Column("id", sa.String(), nullable=False),
        sa.Column("review_id", sa.String(), nullable=False),
        sa.Column("user_id", sa.String(), nullable=False),
        sa.Column("text", sa.String(), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.ForeignKeyConstraint(["review_id"], ["review.id"], name="fk_review_message_review_id", ondelete="CASCADE"),
        sa.ForeignKeyConstraint(["user_id"], ["account.id"], name="fk_review_message_user_id"),
        sa.PrimaryKeyConstraint("id", name="pk_review_message"),
    )
    op.create_index("ix_review_message_review_id", "review_message", ["review_id"])
