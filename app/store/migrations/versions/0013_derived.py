"""The versions of derived data."""

import sqlalchemy as sa
from alembic import op

revision = "0013"
down_revision = "0012"

# What release 0.1.0 derived. Its form counts as version 1.
_KINDS = ("metadata-fulltext", "metadata-sparql", "dataset-search", "fdp-sparql", "fdp-fragments", "oai-payloads")


def upgrade() -> None:
    versions = op.create_table(
        "derived_version",
        sa.Column("name", sa.String(), nullable=False),
        sa.Column("version", sa.Integer(), nullable=False),
        sa.Column("generation", sa.Integer(), nullable=False),
        sa.PrimaryKeyConstraint("name", name="pk_derived_version"),
    )
    op.bulk_insert(versions, [{"name": name, "version": 1, "generation": 0} for name in _KINDS])
