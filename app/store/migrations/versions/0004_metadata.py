"""The metadata tables."""

import sqlalchemy as sa
from alembic import op

from app.store.columns import Serial, SortableText

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    op.create_table(
        "entity",
        sa.Column("id", Serial, autoincrement=False, nullable=False),
        sa.Column("term", SortableText, nullable=False),
        sa.Column("type_id", Serial, nullable=True),
        sa.Column("label", SortableText, nullable=True),
        sa.Column("created_in", Serial, nullable=True),
        sa.Column("modified_in", Serial, nullable=True),
        sa.Column("deleted_in", Serial, nullable=True),
        sa.PrimaryKeyConstraint("id", name="pk_entity"),
        sa.UniqueConstraint("term", name="uq_entity_term"),
    )
    op.create_index(
        "ix_entity_type_id_label",
        "entity",
        ["type_id", "label"],
        sqlite_where=sa.text("type_id IS NOT NULL"),
        postgresql_where=sa.text("type_id IS NOT NULL"),
    )
    op.create_table(
        "entity_alias",
        sa.Column("type_id", Serial, nullable=False),
        sa.Column("label", SortableText, nullable=False),
        sa.Column("entity_id", Serial, nullable=False),
        sa.PrimaryKeyConstraint("type_id", "label", "entity_id", name="pk_entity_alias"),
    )
    op.create_index("ix_entity_alias_entity_id", "entity_alias", ["entity_id"])
    op.create_table(
        "metadata_revision",
        sa.Column("id", Serial, nullable=False),
        sa.Column("at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("user_id", sa.String(), nullable=True),
        sa.PrimaryKeyConstraint("id", name="pk_metadata_revision"),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "past_statement",
        sa.Column("id", Serial, nullable=False),
        sa.Column("subject", Serial, nullable=False),
        sa.Column("predicate", Serial, nullable=False),
        sa.Column("object", Serial, nullable=True),
        sa.Column("tag", sa.String(), nullable=True),
        sa.Column("text", sa.String(), nullable=True),
        sa.Column("added_in", Serial, nullable=True),
        sa.Column("removed_in", Serial, nullable=True),
        sa.PrimaryKeyConstraint("id", name="pk_past_statement"),
    )
    op.create_index("ix_past_statement_object", "past_statement", ["object"])
    op.create_index("ix_past_statement_subject", "past_statement", ["subject"])
    op.create_table(
        "statement",
        sa.Column("subject", Serial, nullable=False),
        sa.Column("predicate", Serial, nullable=False),
        sa.Column("added_in", Serial, nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("object", Serial, nullable=True),
        sa.Column("tag", sa.String(), nullable=True),
        sa.Column("text", sa.String(), nullable=True),
        sa.Column("magnitude", sa.Double(), nullable=True),
        sa.PrimaryKeyConstraint("subject", "predicate", "added_in", "position", name="pk_statement"),
        sqlite_with_rowid=False,
    )
    op.create_index(
        "ix_statement_object_predicate_subject",
        "statement",
        ["object", "predicate", "subject"],
        sqlite_where=sa.text("object IS NOT NULL"),
        postgresql_where=sa.text("object IS NOT NULL"),
    )
    op.create_index(
        "ix_statement_predicate_magnitude_subject",
        "statement",
        ["predicate", "magnitude", "subject"],
        sqlite_where=sa.text("magnitude IS NOT NULL"),
        postgresql_where=sa.text("magnitude IS NOT NULL"),
    )
