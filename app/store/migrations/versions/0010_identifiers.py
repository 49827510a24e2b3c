"""The identifiers tables."""

import sqlalchemy as sa
from alembic import op

from app.store.columns import SortableText

revision = "0010"
down_revision = "0009"


def upgrade() -> None:
    op.create_table(
        "instrument_use",
        sa.Column("record_id", SortableText, nullable=False),
        sa.Column("instrument_id", SortableText, nullable=False),
        sa.ForeignKeyConstraint(
            ["instrument_id"], ["record.id"], name="fk_instrument_use_instrument_id", ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(["record_id"], ["record.id"], name="fk_instrument_use_record_id", ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("record_id", "instrument_id", name="pk_instrument_use"),
    )
    op.create_index("ix_instrument_use_instrument_id", "instrument_use", ["instrument_id"])
    op.create_table(
        "pid",
        sa.Column("record_id", SortableText, nullable=False),
        sa.Column("scheme", sa.String(), nullable=False),
        sa.Column("value", sa.String(), nullable=False),
        sa.Column("status", sa.String(), nullable=False),
        sa.Column("error", sa.String(), nullable=True),
        sa.Column("digest", sa.String(), nullable=True),
        sa.Column("sending_until", sa.DateTime(timezone=True), nullable=True),
        sa.Column("registered_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("modified_at", sa.DateTime(timezone=True), nullable=False),
        sa.ForeignKeyConstraint(["record_id"], ["record.id"], name="fk_pid_record_id"),
        sa.PrimaryKeyConstraint("record_id", "scheme", name="pk_pid"),
        sa.UniqueConstraint("value", name="uq_pid_value"),
    )
    op.create_index("ix_pid_status", "pid", ["status"])
