"""Clients' modification times, the composed form of names, and renames that may be an editor's save."""

import unicodedata

import sqlalchemy as sa
from alembic import op

from app.store.columns import Serial, SortableText

revision = "0021"
down_revision = "0020"


def upgrade() -> None:
    op.add_column("file_version", sa.Column("client_time", sa.DateTime(timezone=True), nullable=True))
    op.add_column("file_version", sa.Column("kept_etag", sa.String(), nullable=True))
    op.add_column("node", sa.Column("composed_name", SortableText, nullable=True))
    _compose_names()
    is_set = sa.text("composed_name IS NOT NULL")
    op.create_index(
        "ix_node_parent_id_composed_name",
        "node",
        ["parent_id", "composed_name"],
        sqlite_where=is_set,
        postgresql_where=is_set,
    )
    op.create_table(
        "recent_rename",
        sa.Column("node_id", Serial, nullable=False),
        sa.Column("parent_id", Serial, nullable=False),
        sa.Column("name", SortableText, nullable=False),
        sa.Column("user_id", sa.String(), nullable=True),
        sa.Column("at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("is_copy", sa.Boolean(), nullable=False),
        sa.Column("share_links", sa.String(), nullable=True),
        sa.ForeignKeyConstraint(["node_id"], ["node.id"], name="fk_recent_rename_node_id", ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("node_id", name="pk_recent_rename"),
    )
    op.create_index("ix_recent_rename_parent_id_name", "recent_rename", ["parent_id", "name"])


def _compose_names() -> None:
    connection, after = op.get_bind(), 0
    page = sa.text("SELECT id, name FROM node WHERE id > :after ORDER BY id LIMIT 10000")
    while rows := connection.execute(page, {"after": after}).all():
        forms = ((row.id, row.name, unicodedata.normalize("NFC", row.name)) for row in rows)
        if changes := [{"id": node_id, "composed": composed} for node_id, name, composed in forms if composed != name]:
            connection.execute(sa.text("UPDATE node SET composed_name = :composed WHERE id = :id"), changes)
        after = rows[-1].id
