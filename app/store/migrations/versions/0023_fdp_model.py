"""The FAIR Data Point's model, series, index and imported records."""

import sqlalchemy as sa
from alembic import op

from app.store.columns import SortableText

revision = "0023"
down_revision = "0022"


def upgrade() -> None:
    op.create_table(
        "record_place",
        sa.Column("layer", sa.String(), nullable=False),
        sa.Column("parent_layer", sa.String(), nullable=False),
        sa.PrimaryKeyConstraint("layer", "parent_layer", name="pk_record_place"),
    )
    op.create_table(
        "fdp_model",
        sa.Column("kind", sa.String(), nullable=False),
        sa.Column("id", sa.String(), nullable=False),
        sa.Column("body", sa.String(), nullable=False),
        sa.PrimaryKeyConstraint("kind", "id", name="pk_fdp_model"),
    )
    op.create_table(
        "fdp_concept",
        sa.Column("iri", SortableText, nullable=False),
        sa.Column("vocabulary_id", sa.String(), nullable=False),
        sa.Column("label", sa.String(), nullable=False),
        sa.Column("language", sa.String(), nullable=True),
        sa.Column("words", sa.String(), nullable=False),
        sa.Column("classes", sa.String(), nullable=False),
        sa.Column("schemes", sa.String(), nullable=False),
        sa.PrimaryKeyConstraint("iri", "vocabulary_id", name="pk_fdp_concept"),
    )
    op.create_index("ix_fdp_concept_vocabulary_id", "fdp_concept", ["vocabulary_id"])
    op.create_table(
        "series_member",
        sa.Column("record_id", SortableText, nullable=False),
        sa.Column("series_id", SortableText, nullable=False),
        sa.ForeignKeyConstraint(["record_id"], ["record.id"], name="fk_series_member_record_id", ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("record_id", "series_id", name="pk_series_member"),
    )
    op.create_index("ix_series_member_series_id", "series_member", ["series_id"])
    op.create_table(
        "fdp_index_entry",
        sa.Column("id", sa.String(), nullable=False),
        sa.Column("client_url", sa.String(), nullable=False),
        sa.Column("state", sa.String(), nullable=False),
        sa.Column("permit", sa.String(), nullable=False),
        sa.Column("registered_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("pinged_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("checked_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("about", sa.String(), nullable=True),
        sa.Column("problem", sa.String(), nullable=True),
        sa.Column("source_id", sa.String(), nullable=True),
        sa.PrimaryKeyConstraint("id", name="pk_fdp_index_entry"),
        sa.UniqueConstraint("client_url", name="uq_fdp_index_entry_client_url"),
    )
    op.create_table(
        "fdp_index_ping",
        sa.Column("id", sa.String(), nullable=False),
        sa.Column("sender", sa.String(), nullable=False),
        sa.Column("at", sa.DateTime(timezone=True), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_fdp_index_ping"),
    )
    op.create_index("ix_fdp_index_ping_sender", "fdp_index_ping", ["sender"])
    op.create_table(
        "fdp_imported",
        sa.Column("record_id", sa.String(), nullable=False),
        sa.Column("source_iri", sa.String(), nullable=False),
        sa.Column("source_digest", sa.String(), nullable=False),
        sa.Column("edition", sa.String(), nullable=False),
        sa.PrimaryKeyConstraint("record_id", name="pk_fdp_imported"),
    )
