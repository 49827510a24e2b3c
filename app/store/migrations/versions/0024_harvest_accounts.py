"""The values that a harvest did not use, and the links that led to each record of a FAIR Data Point."""

import sqlalchemy as sa
from alembic import op

revision = "0024"
down_revision = "0023"


def upgrade() -> None:
    op.add_column("harvest_run", sa.Column("sampled", sa.Integer(), nullable=False, server_default="0"))
    op.add_column("harvest_run", sa.Column("unused", sa.String(), nullable=True))
    op.create_table(
        "harvest_ancestry",
        sa.Column("source_id", sa.String(), nullable=False),
        sa.Column("key", sa.String(), nullable=False),
        sa.Column("links", sa.String(), nullable=False),
        sa.ForeignKeyConstraint(
            ["source_id"], ["harvest_source.id"], name="fk_harvest_ancestry_source_id", ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("source_id", "key", name="pk_harvest_ancestry"),
    )
