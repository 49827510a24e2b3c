"""The sharing tables."""

import sqlalchemy as sa
from alembic import op

from app.store.columns import SortableText

revision = "0011"
down_revision = "0010"


def upgrade() -> None:
    op.create_table(
        "access_policy",
        sa.Column("record_id", SortableText, nullable=False),
        sa.Column("takes_requests", sa.Boolean(), nullable=False),
        sa.Column("terms", sa.String(), nullable=True),
        sa.Column("days", sa.Integer(), nullable=True),
        sa.ForeignKeyConstraint(["record_id"], ["record.id"], name="fk_access_policy_record_id", ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("record_id", name="pk_access_policy"),
    )
    op.create_table(
        "access_request",
        sa.Column("id", sa.String(), nullable=False),
        sa.Column("record_id", SortableText, nullable=False),
        sa.Column("user_id", sa.String(), nullable=False),
        sa.Column("status", sa.String(), nullable=False),
        sa.Column("purpose", sa.String(), nullable=False),
        sa.Column("terms", sa.String(), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("decided_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("decided_by", sa.String(), nullable=True),
        sa.Column("note", sa.String(), nullable=True),
        sa.Column("expires_at", sa.DateTime(timezone=True), nullable=True),
        sa.ForeignKeyConstraint(["record_id"], ["record.id"], name="fk_access_request_record_id"),
        sa.ForeignKeyConstraint(["user_id"], ["account.id"], name="fk_access_request_user_id"),
        sa.PrimaryKeyConstraint("id", name="pk_access_request"),
    )
    op.create_index("ix_access_request_holder", "access_request", ["user_id", "record_id"])
    op.create_index("ix_access_request_record_id", "access_request", ["record_id"])
    op.create_table(
        "b2share_deposit",
        sa.Column("id", SortableText, nullable=False),
        sa.Column("document", sa.String(), nullable=False),
        sa.ForeignKeyConstraint(["id"], ["record.id"], name="fk_b2share_deposit_id", ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("id", name="pk_b2share_deposit"),
    )
    op.create_table(
        "notice",
        sa.Column("id", sa.String(), nullable=False),
        sa.Column("user_id", sa.String(), nullable=False),
        sa.Column("caused_by", sa.String(), nullable=True),
        sa.Column("subject", sa.String(), nullable=False),
        sa.Column("text", sa.String(), nullable=False),
        sa.Column("route", sa.String(), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("read_at", sa.DateTime(timezone=True), nullable=True),
        sa.ForeignKeyConstraint(["user_id"], ["account.id"], name="fk_notice_user_id"),
        sa.PrimaryKeyConstraint("id", name="pk_notice"),
    )
    op.create_index("ix_notice_caused_by", "notice", ["caused_by"])
    op.create_index("ix_notice_route", "notice", ["route"])
    op.create_index("ix_notice_user_id", "notice", ["user_id"])
    op.create_table(
        "review",
        sa.Column("id", sa.String(), nullable=False),
        sa.Column("record_id", SortableText, nullable=False),
        sa.Column("catalog_id", SortableText, nullable=False),
        sa.Column("user_id", sa.String(), nullable=False),
        sa.Column("status", sa.String(), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("decided_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("decided_by", sa.String(), nullable=True),
        sa.Column("note", sa.String(), nullable=True),
        sa.Column("status_before", sa.String(), nullable=True),
        sa.Column("mode_before", sa.String(), nullable=True),
        sa.ForeignKeyConstraint(["record_id"], ["record.id"], name="fk_review_record_id", ondelete="CASCADE"),
        sa.ForeignKeyConstraint(["user_id"], ["account.id"], name="fk_review_user_id"),
        sa.PrimaryKeyConstraint("id", name="pk_review"),
    )
    op.create_index("ix_review_record_id", "review", ["record_id"])
    op.create_index("ix_review_status", "review", ["status"])
    op.create_table(
        "reviewed_catalog",
        sa.Column("catalog_id", SortableText, nullable=False),
        sa.ForeignKeyConstraint(
            ["catalog_id"], ["record.id"], name="fk_reviewed_catalog_catalog_id", ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("catalog_id", name="pk_reviewed_catalog"),
    )
    op.create_table(
        "reviewer",
        sa.Column("record_id", SortableText, nullable=False),
        sa.Column("user_id", sa.String(), nullable=False),
        sa.ForeignKeyConstraint(["record_id"], ["record.id"], name="fk_reviewer_record_id", ondelete="CASCADE"),
        sa.ForeignKeyConstraint(["user_id"], ["account.id"], name="fk_reviewer_user_id"),
        sa.PrimaryKeyConstraint("record_id", "user_id", name="pk_reviewer"),
    )
    op.create_index("ix_reviewer_user_id", "reviewer", ["user_id"])
