"""What a program last sent for a publication."""

import sqlalchemy as sa
from alembic import op

revision = "0014"
down_revision = "0013"


def upgrade() -> None:
    op.add_column("publication", sa.Column("last_sent", sa.String(), nullable=True))
