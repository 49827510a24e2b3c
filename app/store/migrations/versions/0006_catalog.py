"""The catalog tables."""

import sqlalchemy as sa
from alembic import op

from app.store.columns import Serial, SortableText

revision = "0006"
down_revision = "0005"


def upgrade() -> None:
    op.create_table(
        "record",
        sa.Column("number", Serial, autoincrement=False, nullable=False),
        sa.Column("id", SortableText, nullable=False),
        sa.Column("layer", sa.String(), nullable=False),
        sa.Column("origin", sa.String(), nullable=False),
        sa.Column("parent_id", SortableText, nullable=True),
        sa.Column("catalog_id", SortableText, nullable=True),
        sa.Column("state", sa.String(), nullable=False),
        sa.Column("public", sa.Boolean(), nullable=False),
        sa.Column("revision", sa.BigInteger(), nullable=False),
        sa.Column("datestamp", sa.BigInteger(), nullable=True),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("modified_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("published_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("withdrawn_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("collection_id", Serial, nullable=True),
        sa.Column("workspace_id", sa.String(), nullable=True),
        sa.Column("public_catalog_id", SortableText, nullable=True),
        sa.Column("sort_title", SortableText, nullable=False),
        sa.Column("source_key", sa.String(), nullable=True),
        sa.Column("source_hash", sa.String(), nullable=True),
        sa.Column("source_format", sa.String(), nullable=True),
        sa.Column("withdrawal_reason", sa.String(), nullable=True),
        sa.Column("kept_citation", sa.String(), nullable=True),
        sa.Column("cited_as", sa.String(), nullable=True),
        sa.Column("provenance", sa.String(), nullable=True),
        sa.Column("description", sa.String(), nullable=False),
        sa.Column("source", sa.String(), nullable=True),
        sa.PrimaryKeyConstraint("number", name="pk_record"),
        sa.UniqueConstraint("catalog_id", "source_key", name="uq_record_catalog_id_source_key"),
        sa.UniqueConstraint("id", name="uq_record_id"),
    )
    op.create_index("ix_record_catalog_changes", "record", ["public_catalog_id", "datestamp", "id"])
    op.create_index(
        "ix_record_changes", "record", ["datestamp", "id", "revision", "public", "layer", "origin", "public_catalog_id"]
    )
    op.create_index("ix_record_children", "record", ["parent_id", "layer", "sort_title", "id", "public"])
    op.create_index("ix_record_collection_id", "record", ["collection_id"])
    op.create_index("ix_record_workspace_id", "record", ["workspace_id"])
    op.create_table(
        "search_entry",
        sa.Column("number", Serial, autoincrement=False, nullable=False),
        sa.Column("work", sa.BigInteger(), nullable=False),
        sa.Column("doi_hash", sa.BigInteger(), nullable=True),
        sa.Column("harvested", sa.Boolean(), nullable=False),
        sa.Column("issued", SortableText, nullable=False),
        sa.Column("sort_title", SortableText, nullable=False),
        sa.PrimaryKeyConstraint("number", name="pk_search_entry"),
    )
    op.create_index("ix_search_entry_doi_hash", "search_entry", ["doi_hash"])
    op.create_index("ix_search_entry_work", "search_entry", ["work"])
    op.create_table(
        "search_facet",
        sa.Column("number", Serial, nullable=False),
        sa.Column("facet", sa.String(), nullable=False),
        sa.Column("value", SortableText, nullable=False),
        sa.Column("work", sa.BigInteger(), nullable=False),
        sa.PrimaryKeyConstraint("number", "facet", "value", name="pk_search_facet"),
        sqlite_with_rowid=False,
    )
    op.create_index("ix_search_facet_values", "search_facet", ["facet", "value", "work"])
    op.create_table(
        "usage_count",
        sa.Column("record_id", sa.String(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("kind", sa.String(), nullable=False),
        sa.Column("file", sa.String(), nullable=False),
        sa.Column("user_id", sa.String(), nullable=False),
        sa.Column("site", sa.String(), nullable=False),
        sa.Column("robot", sa.Boolean(), nullable=False),
        sa.Column("count", sa.BigInteger(), nullable=False),
        sa.PrimaryKeyConstraint("record_id", "day", "kind", "file", "user_id", "site", "robot", name="pk_usage_count"),
    )
    op.create_table(
        "public_usage",
        sa.Column("record_id", SortableText, nullable=False),
        sa.ForeignKeyConstraint(["record_id"], ["record.id"], name="fk_public_usage_record_id", ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("record_id", name="pk_public_usage"),
    )
    op.create_table(
        "publication",
        sa.Column("id", SortableText, nullable=False),
        sa.Column("own_fields", sa.String(), nullable=False),
        sa.Column("first_id", SortableText, nullable=False),
        sa.Column("created_by", sa.String(), nullable=True),
        sa.ForeignKeyConstraint(["id"], ["record.id"], name="fk_publication_id", ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("id", name="pk_publication"),
    )
    op.create_index("ix_publication_first_id", "publication", ["first_id"])
    op.create_table(
        "record_member",
        sa.Column("record_id", SortableText, nullable=False),
        sa.Column("user_id", sa.String(), nullable=False),
        sa.Column("role", sa.String(), nullable=False),
        sa.ForeignKeyConstraint(["record_id"], ["record.id"], name="fk_record_member_record_id", ondelete="CASCADE"),
        sa.ForeignKeyConstraint(["user_id"], ["account.id"], name="fk_record_member_user_id"),
        sa.PrimaryKeyConstraint("record_id", "user_id", name="pk_record_member"),
    )
    op.create_index("ix_record_member_user_id", "record_member", ["user_id"])
    _create_fulltext_index()


def _create_fulltext_index() -> None:
    if op.get_bind().dialect.name == "sqlite":
        op.execute("CREATE VIRTUAL TABLE record_fulltext USING fts5(title, body, tokenize='porter unicode61')")
    else:
        op.execute("CREATE TABLE record_fulltext (rowid BIGINT PRIMARY KEY, document TSVECTOR NOT NULL)")
        op.execute("CREATE INDEX ix_record_fulltext ON record_fulltext USING gin (document)")
