"""Stewards, guests and what an identity provider's groups gave."""

import sqlalchemy as sa
from alembic import op

revision = "0015"
down_revision = "0014"


def upgrade() -> None:
    op.add_column("account", sa.Column("is_steward", sa.Boolean(), nullable=False, server_default=sa.false()))
    op.add_column("account", sa.Column("is_guest", sa.Boolean(), nullable=False, server_default=sa.false()))
    op.add_column("account", sa.Column("from_provider", sa.String(), nullable=True))
    op.add_column("account", sa.Column("erased_at", sa.DateTime(timezone=True), nullable=True))
