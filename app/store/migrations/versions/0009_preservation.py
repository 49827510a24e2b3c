"""The preservation tables."""

import sqlalchemy as sa
from alembic import op

from app.store.columns import Serial

revision = "0009"
down_revision = "0008"


def upgrade() -> None:
    op.create_table(
        "archive",
        sa.Column("id", sa.String(), nullable=False),
        sa.Column("name", sa.String(), nullable=False),
        sa.Column("protocol", sa.String(), nullable=False),
        sa.Column("dialect", sa.String(), nullable=False),
        sa.Column("url", sa.String(), nullable=False),
        sa.Column("username", sa.String(), nullable=False),
        sa.Column("password", sa.String(), nullable=False),
        sa.Column("bag_profile", sa.String(), nullable=True),
        sa.Column("options", sa.String(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_archive"),
        sa.UniqueConstraint("name", name="uq_archive_name"),
    )
    op.create_table(
        "peer",
        sa.Column("key", sa.String(), nullable=False),
        sa.Column("service_id", sa.String(), nullable=False),
        sa.Column("inbox", sa.String(), nullable=False),
        sa.Column("name", sa.String(), nullable=True),
        sa.Column("rules", sa.String(), nullable=False),
        sa.Column("token_hash", sa.String(), nullable=True),
        sa.Column("outbound_token", sa.String(), nullable=True),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("removed_at", sa.DateTime(timezone=True), nullable=True),
        sa.PrimaryKeyConstraint("key", name="pk_peer"),
        sa.UniqueConstraint("token_hash", name="uq_peer_token_hash"),
    )
    op.create_table(
        "preservation_choice",
        sa.Column("record_id", sa.String(), nullable=False),
        sa.Column("wanted", sa.Boolean(), nullable=False),
        sa.PrimaryKeyConstraint("record_id", name="pk_preservation_choice"),
    )
    op.create_table(
        "outgoing_notification",
        sa.Column("number", Serial, nullable=False),
        sa.Column("peer_key", sa.String(), nullable=False),
        sa.Column("thread", sa.String(), nullable=False),
        sa.Column("kind", sa.String(), nullable=False),
        sa.Column("sha256", sa.String(), nullable=False),
        sa.Column("status", sa.String(), nullable=False),
        sa.Column("attempts", sa.Integer(), nullable=False),
        sa.Column("error", sa.String(), nullable=True),
        sa.Column("location", sa.String(), nullable=True),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("offer_key", sa.String(), nullable=True),
        sa.Column("content", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(["peer_key"], ["peer.key"], name="fk_outgoing_notification_peer_key"),
        sa.PrimaryKeyConstraint("number", name="pk_outgoing_notification"),
        sqlite_autoincrement=True,
    )
    op.create_index("ix_outgoing_notification_sha256", "outgoing_notification", ["sha256"])
    op.create_index("ix_outgoing_notification_thread", "outgoing_notification", ["thread"])
    op.create_table(
        "preservation_policy",
        sa.Column("catalog_id", sa.String(), nullable=False),
        sa.Column("mode", sa.String(), nullable=False),
        sa.Column("peer_key", sa.String(), nullable=False),
        sa.Column("grace_days", sa.Float(), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.ForeignKeyConstraint(["peer_key"], ["peer.key"], name="fk_preservation_policy_peer_key"),
        sa.PrimaryKeyConstraint("catalog_id", name="pk_preservation_policy"),
    )
    op.create_table(
        "preservation_request",
        sa.Column("id", sa.String(), nullable=False),
        sa.Column("record_id", sa.String(), nullable=False),
        sa.Column("peer_key", sa.String(), nullable=False),
        sa.Column("offer_id", sa.String(), nullable=False),
        sa.Column("offer", sa.String(), nullable=False),
        sa.Column("accept_id", sa.String(), nullable=True),
        sa.Column("status", sa.String(), nullable=False),
        sa.Column("restricted", sa.Boolean(), nullable=False),
        sa.Column("archive_url", sa.String(), nullable=True),
        sa.Column("summary", sa.String(), nullable=True),
        sa.Column("requested_by", sa.String(), nullable=True),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("modified_at", sa.DateTime(timezone=True), nullable=False),
        sa.ForeignKeyConstraint(["peer_key"], ["peer.key"], name="fk_preservation_request_peer_key"),
        sa.PrimaryKeyConstraint("id", name="pk_preservation_request"),
        sa.UniqueConstraint("offer_id", name="uq_preservation_request_offer_id"),
    )
    op.create_index("ix_preservation_request_record_id", "preservation_request", ["record_id"])
    op.create_index("ix_preservation_request_status", "preservation_request", ["status"])
    op.create_table(
        "received_notification",
        sa.Column("number", Serial, nullable=False),
        sa.Column("id", sa.String(), nullable=False),
        sa.Column("peer_key", sa.String(), nullable=False),
        sa.Column("kind", sa.String(), nullable=False),
        sa.Column("activity_hash", sa.String(), nullable=False),
        sa.Column("about_hash", sa.String(), nullable=False),
        sa.Column("digest", sa.String(), nullable=False),
        sa.Column("received_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("content", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(["peer_key"], ["peer.key"], name="fk_received_notification_peer_key"),
        sa.PrimaryKeyConstraint("number", name="pk_received_notification"),
        sa.UniqueConstraint("id", name="uq_received_notification_id"),
        sa.UniqueConstraint("peer_key", "activity_hash", name="uq_received_notification_peer_key_activity_hash"),
        sqlite_autoincrement=True,
    )
    op.create_index("ix_received_notification_peer_key_about_hash", "received_notification", ["peer_key", "about_hash"])
    op.create_index(
        "ix_received_notification_peer_key_received_at", "received_notification", ["peer_key", "received_at"]
    )
    op.create_table(
        "offer",
        sa.Column("id", sa.String(), nullable=False),
        sa.Column("peer_key", sa.String(), nullable=False),
        sa.Column("activity_id", sa.String(), nullable=False),
        sa.Column("landing_page", sa.String(), nullable=False),
        sa.Column("page_hash", sa.String(), nullable=False),
        sa.Column("state", sa.String(), nullable=False),
        sa.Column("restricted", sa.Boolean(), nullable=False),
        sa.Column("offer_key", sa.String(), nullable=True),
        sa.Column("undone_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("has_job", sa.Boolean(), nullable=False),
        sa.Column("runner", sa.String(), nullable=True),
        sa.Column("progress", sa.String(), nullable=True),
        sa.Column("summary", sa.String(), nullable=True),
        sa.Column("archive_url", sa.String(), nullable=True),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("modified_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("dataset", sa.String(), nullable=True),
        sa.ForeignKeyConstraint(["id"], ["received_notification.id"], name="fk_offer_id"),
        sa.ForeignKeyConstraint(["peer_key"], ["peer.key"], name="fk_offer_peer_key"),
        sa.PrimaryKeyConstraint("id", name="pk_offer"),
    )
    op.create_index("ix_offer_page_hash", "offer", ["page_hash"])
    op.create_index("ix_offer_state", "offer", ["state"])
    op.create_table(
        "offer_deposit",
        sa.Column("id", sa.String(), nullable=False),
        sa.Column("offer_id", sa.String(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("archive_id", sa.String(), nullable=False),
        sa.Column("archive_name", sa.String(), nullable=False),
        sa.Column("status", sa.String(), nullable=False),
        sa.Column("state", sa.String(), nullable=False),
        sa.Column("previous", sa.String(), nullable=True),
        sa.Column("package", sa.String(), nullable=True),
        sa.Column("in_flight", sa.Boolean(), nullable=False),
        sa.Column("committed", sa.Boolean(), nullable=False),
        sa.Column("message", sa.String(), nullable=True),
        sa.Column("archive_url", sa.String(), nullable=True),
        sa.Column("modified_at", sa.DateTime(timezone=True), nullable=False),
        sa.ForeignKeyConstraint(["offer_id"], ["offer.id"], name="fk_offer_deposit_offer_id"),
        sa.PrimaryKeyConstraint("id", name="pk_offer_deposit"),
    )
    op.create_index("ix_offer_deposit_offer_id", "offer_deposit", ["offer_id"])
    op.create_table(
        "offer_step",
        sa.Column("number", Serial, nullable=False),
        sa.Column("offer_id", sa.String(), nullable=False),
        sa.Column("name", sa.String(), nullable=False),
        sa.Column("archive_name", sa.String(), nullable=True),
        sa.Column("status", sa.String(), nullable=False),
        sa.Column("note", sa.String(), nullable=True),
        sa.Column("attempts", sa.Integer(), nullable=False),
        sa.Column("repeats", sa.Integer(), nullable=False),
        sa.Column("started_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("ended_at", sa.DateTime(timezone=True), nullable=True),
        sa.ForeignKeyConstraint(["offer_id"], ["offer.id"], name="fk_offer_step_offer_id"),
        sa.PrimaryKeyConstraint("number", name="pk_offer_step"),
    )
    op.create_index("ix_offer_step_offer_id", "offer_step", ["offer_id"])
