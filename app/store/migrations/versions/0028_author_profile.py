"""How a user wants to be named as an author."""

import sqlalchemy as sa
from alembic import op

revision = "0028"
down_revision = "0027"


def upgrade() -> None:
    op.add_column("account", sa.Column("author_profile", sa.String(), nullable=True))
