"""The dataset search has left the database. Its tables held nothing that the records do not."""

from alembic import op

revision = "0019"
down_revision = "0018"


def upgrade() -> None:
    for table in ("search_facet", "search_entry", "record_fulltext"):
        op.drop_table(table)
