"""The harvest tables."""

import sqlalchemy as sa
from alembic import op

from app.store.columns import Serial, SortableText

revision = "0007"
down_revision = "0006"


def upgrade() -> None:
    op.create_table(
        "harvest_seen",
        sa.Column("source_id", sa.String(), nullable=False),
        sa.Column("key", sa.String(), nullable=False),
        sa.PrimaryKeyConstraint("source_id", "key", name="pk_harvest_seen"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "harvest_source",
        sa.Column("id", sa.String(), nullable=False),
        sa.Column("name", sa.String(), nullable=False),
        sa.Column("protocol", sa.String(), nullable=False),
        sa.Column("url", sa.String(), nullable=False),
        sa.Column("metadata_prefix", sa.String(), nullable=True),
        sa.Column("sets", sa.String(), nullable=False),
        sa.Column("schedule", sa.String(), nullable=True),
        sa.Column("private", sa.Boolean(), nullable=False),
        sa.Column("authorization", sa.String(), nullable=True),
        sa.Column("repository_id", sa.String(), nullable=True),
        sa.Column("repository_name", sa.String(), nullable=True),
        sa.Column("default_type", sa.String(), nullable=True),
        sa.Column("default_discipline", sa.String(), nullable=True),
        sa.Column("compiled_by_as_instrument", sa.Boolean(), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("harvested_prefix", sa.String(), nullable=True),
        sa.Column("harvested_until", sa.DateTime(timezone=True), nullable=True),
        sa.Column("reconciled_at", sa.DateTime(timezone=True), nullable=True),
        sa.PrimaryKeyConstraint("id", name="pk_harvest_source"),
    )
    op.create_table(
        "oai_edition",
        sa.Column("edition", Serial, autoincrement=False, nullable=False),
        sa.PrimaryKeyConstraint("edition", name="pk_oai_edition"),
    )
    op.create_table(
        "harvest_run",
        sa.Column("id", sa.String(), nullable=False),
        sa.Column("source_id", sa.String(), nullable=False),
        sa.Column("mode", sa.String(), nullable=False),
        sa.Column("force", sa.Boolean(), nullable=False),
        sa.Column("status", sa.String(), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("started_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("finished_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("added", sa.Integer(), nullable=False),
        sa.Column("updated", sa.Integer(), nullable=False),
        sa.Column("unchanged", sa.Integer(), nullable=False),
        sa.Column("deleted", sa.Integer(), nullable=False),
        sa.Column("repaired", sa.Integer(), nullable=False),
        sa.Column("skipped", sa.Integer(), nullable=False),
        sa.Column("failed", sa.Integer(), nullable=False),
        sa.Column("expected", sa.Integer(), nullable=True),
        sa.Column("message", sa.String(), nullable=True),
        sa.Column("warnings", sa.String(), nullable=False),
        sa.Column("position", sa.String(), nullable=True),
        sa.Column("turn", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(
            ["source_id"], ["harvest_source.id"], name="fk_harvest_run_source_id", ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("id", name="pk_harvest_run"),
    )
    op.create_index("ix_harvest_run_source_id_created_at", "harvest_run", ["source_id", "created_at"])
    op.create_table(
        "harvest_set_aside",
        sa.Column("source_id", sa.String(), nullable=False),
        sa.Column("key", sa.String(), nullable=False),
        sa.Column("wanted", sa.Boolean(), nullable=False),
        sa.Column("tried_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("document", sa.String(), nullable=True),
        sa.ForeignKeyConstraint(
            ["source_id"], ["harvest_source.id"], name="fk_harvest_set_aside_source_id", ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("source_id", "key", name="pk_harvest_set_aside"),
    )
    op.create_table(
        "oai_payload",
        sa.Column("number", Serial, nullable=False),
        sa.Column("prefix", SortableText, nullable=False),
        sa.Column("revision", sa.BigInteger(), nullable=False),
        sa.Column("edition", sa.BigInteger(), nullable=False),
        sa.Column("content", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(["number"], ["record.number"], name="fk_oai_payload_number", ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("number", "prefix", name="pk_oai_payload"),
    )
    op.create_table(
        "harvest_failure",
        sa.Column("run_id", sa.String(), nullable=False),
        sa.Column("number", sa.Integer(), nullable=False),
        sa.Column("identifier", sa.String(), nullable=False),
        sa.Column("reason", sa.String(), nullable=False),
        sa.ForeignKeyConstraint(["run_id"], ["harvest_run.id"], name="fk_harvest_failure_run_id", ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("run_id", "number", name="pk_harvest_failure"),
    )
