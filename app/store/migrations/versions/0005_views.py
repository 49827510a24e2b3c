"""The views tables."""

import sqlalchemy as sa
from alembic import op

from app.store.columns import Serial

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    op.create_table(
        "search_backlog",
        sa.Column("id", Serial, autoincrement=False, nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_search_backlog"),
    )
    op.create_table(
        "search_progress",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("last_node_id", Serial, nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_search_progress"),
    )
    _create_fulltext_index()


def _create_fulltext_index() -> None:
    if op.get_bind().dialect.name == "sqlite":
        op.execute("CREATE VIRTUAL TABLE subject_fulltext USING fts5(content, tokenize='trigram case_sensitive 1')")
        op.execute("CREATE VIRTUAL TABLE subject_fulltext_trigrams USING fts5vocab(subject_fulltext, instance)")
    else:
        op.execute("CREATE EXTENSION IF NOT EXISTS pg_trgm")
        op.execute("CREATE TABLE subject_fulltext (rowid BIGINT PRIMARY KEY, content TEXT NOT NULL)")
        op.execute("CREATE INDEX ix_subject_fulltext ON subject_fulltext USING gin (content gin_trgm_ops)")
