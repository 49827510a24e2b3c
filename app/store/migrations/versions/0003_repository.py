"""The repository tables."""

import sqlalchemy as sa
from alembic import op

from app.store.columns import Serial, SortableText

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.create_table(
        "node",
        sa.Column("id", Serial, nullable=False),
        sa.Column("parent_id", Serial, nullable=True),
        sa.Column("name", SortableText, nullable=False),
        sa.Column("kind", sa.String(), nullable=False),
        sa.Column("path", SortableText, nullable=True),
        sa.Column("collection_id", Serial, nullable=True),
        sa.Column("content_type", sa.String(), nullable=True),
        sa.Column("version", sa.Integer(), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("created_by", sa.String(), nullable=True),
        sa.Column("modified_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("modified_by", sa.String(), nullable=True),
        sa.Column("deleted_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("deleted_by", sa.String(), nullable=True),
        sa.Column("remade_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("stored_bytes", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(["parent_id"], ["node.id"], name="fk_node_parent_id"),
        sa.PrimaryKeyConstraint("id", name="pk_node"),
        sa.UniqueConstraint("parent_id", "name", name="uq_node_parent_id_name"),
        sa.UniqueConstraint("path", name="uq_node_path"),
        sqlite_autoincrement=True,
    )
    op.create_index("ix_node_collection_id", "node", ["collection_id"])
    op.create_table(
        "reclaimed_blob",
        sa.Column("sha256", sa.String(), nullable=False),
        sa.Column("removed_at", sa.DateTime(timezone=True), nullable=True),
        sa.PrimaryKeyConstraint("sha256", name="pk_reclaimed_blob"),
    )
    op.create_table(
        "workspace",
        sa.Column("id", sa.String(), nullable=False),
        sa.Column("code", sa.String(), nullable=False),
        sa.Column("title", sa.String(), nullable=True),
        sa.Column("description", sa.String(), nullable=True),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("created_by", sa.String(), nullable=True),
        sa.Column("modified_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("modified_by", sa.String(), nullable=True),
        sa.PrimaryKeyConstraint("id", name="pk_workspace"),
        sa.UniqueConstraint("code", name="uq_workspace_code"),
    )
    op.create_table(
        "write_lock",
        sa.Column("token", sa.String(), nullable=False),
        sa.Column("path", SortableText, nullable=False),
        sa.Column("user_id", sa.String(), nullable=False),
        sa.Column("exclusive", sa.Boolean(), nullable=False),
        sa.Column("deep", sa.Boolean(), nullable=False),
        sa.Column("owner", sa.String(), nullable=True),
        sa.Column("expires_at", sa.DateTime(timezone=True), nullable=False),
        sa.PrimaryKeyConstraint("token", name="pk_write_lock"),
    )
    op.create_index("ix_write_lock_expires_at", "write_lock", ["expires_at"])
    op.create_index("ix_write_lock_path", "write_lock", ["path"])
    op.create_table(
        "client_property",
        sa.Column("node_id", Serial, nullable=False),
        sa.Column("name", sa.String(), nullable=False),
        sa.Column("xml", sa.String(), nullable=False),
        sa.ForeignKeyConstraint(["node_id"], ["node.id"], name="fk_client_property_node_id", ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("node_id", "name", name="pk_client_property"),
    )
    op.create_table(
        "collection",
        sa.Column("id", Serial, nullable=False),
        sa.Column("workspace_id", sa.String(), nullable=False),
        sa.Column("status", sa.String(), nullable=False),
        sa.Column("access_mode", sa.String(), nullable=False),
        sa.ForeignKeyConstraint(["id"], ["node.id"], name="fk_collection_id", ondelete="CASCADE"),
        sa.ForeignKeyConstraint(["workspace_id"], ["workspace.id"], name="fk_collection_workspace_id"),
        sa.PrimaryKeyConstraint("id", name="pk_collection"),
    )
    op.create_index("ix_collection_workspace_id", "collection", ["workspace_id"])
    op.create_table(
        "file_version",
        sa.Column("node_id", Serial, nullable=False),
        sa.Column("number", sa.Integer(), nullable=False),
        sa.Column("sha256", sa.String(), nullable=False),
        sa.Column("md5", sa.String(), nullable=False),
        sa.Column("size", sa.BigInteger(), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("created_by", sa.String(), nullable=True),
        sa.ForeignKeyConstraint(["node_id"], ["node.id"], name="fk_file_version_node_id", ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("node_id", "number", name="pk_file_version"),
    )
    op.create_index("ix_file_version_sha256", "file_version", ["sha256"])
    op.create_table(
        "membership",
        sa.Column("workspace_id", sa.String(), nullable=False),
        sa.Column("user_id", sa.String(), nullable=False),
        sa.Column("role", sa.String(), nullable=False),
        sa.ForeignKeyConstraint(["user_id"], ["account.id"], name="fk_membership_user_id"),
        sa.ForeignKeyConstraint(
            ["workspace_id"], ["workspace.id"], name="fk_membership_workspace_id", ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("workspace_id", "user_id", name="pk_membership"),
    )
    op.create_index("ix_membership_user_id", "membership", ["user_id"])
    op.create_table(
        "share_link",
        sa.Column("id", sa.String(), nullable=False),
        sa.Column("token_hash", sa.String(), nullable=False),
        sa.Column("node_id", Serial, nullable=False),
        sa.Column("version", sa.Integer(), nullable=True),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("created_by", sa.String(), nullable=False),
        sa.Column("expires_at", sa.DateTime(timezone=True), nullable=False),
        sa.ForeignKeyConstraint(["node_id"], ["node.id"], name="fk_share_link_node_id", ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("id", name="pk_share_link"),
        sa.UniqueConstraint("token_hash", name="uq_share_link_token_hash"),
    )
    op.create_index("ix_share_link_created_by", "share_link", ["created_by"])
    op.create_index("ix_share_link_node_id", "share_link", ["node_id"])
    op.create_table(
        "workspace_quota",
        sa.Column("workspace_id", sa.String(), nullable=False),
        sa.Column("max_bytes", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(
            ["workspace_id"], ["workspace.id"], name="fk_workspace_quota_workspace_id", ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("workspace_id", name="pk_workspace_quota"),
    )
    op.create_table(
        "collection_grant",
        sa.Column("collection_id", Serial, nullable=False),
        sa.Column("principal_id", sa.String(), nullable=False),
        sa.Column("level", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(
            ["collection_id"], ["collection.id"], name="fk_collection_grant_collection_id", ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("collection_id", "principal_id", name="pk_collection_grant"),
    )
    op.create_index("ix_collection_grant_principal_id", "collection_grant", ["principal_id"])
    op.create_table(
        "upload",
        sa.Column("id", sa.String(), nullable=False),
        sa.Column("user_id", sa.String(), nullable=False),
        sa.Column("collection_id", Serial, nullable=False),
        sa.Column("path", sa.String(), nullable=False),
        sa.Column("content_type", sa.String(), nullable=True),
        sa.Column("sha256", sa.String(), nullable=True),
        sa.Column("note", sa.String(), nullable=False),
        sa.Column("length", sa.BigInteger(), nullable=False),
        sa.Column("received", sa.BigInteger(), nullable=False),
        sa.Column("parts", sa.Integer(), nullable=False),
        sa.Column("expires_at", sa.DateTime(timezone=True), nullable=False),
        sa.ForeignKeyConstraint(
            ["collection_id"], ["collection.id"], name="fk_upload_collection_id", ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("id", name="pk_upload"),
    )
    op.create_index("ix_upload_collection_id", "upload", ["collection_id"])
    op.create_index("ix_upload_expires_at", "upload", ["expires_at"])
    op.create_index("ix_upload_user_id", "upload", ["user_id"])
    op.create_table(
        "upload_part",
        sa.Column("upload_id", sa.String(), nullable=False),
        sa.Column("start", sa.BigInteger(), nullable=False),
        sa.Column("sha256", sa.String(), nullable=False),
        sa.ForeignKeyConstraint(["upload_id"], ["upload.id"], name="fk_upload_part_upload_id", ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("upload_id", "start", name="pk_upload_part"),
    )
    op.create_index("ix_upload_part_sha256", "upload_part", ["sha256"])
