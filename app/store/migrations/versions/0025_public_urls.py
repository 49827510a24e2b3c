"""The public URLs that the hub has had. Those before this table are read off the links that it stored."""

import re
from collections.abc import Iterator

import sqlalchemy as sa
from alembic import op

revision = "0025"
down_revision = "0024"

_TO_A_RECORD = re.compile(
    r'(https?://[^\s"<>?#\\]{1,500}?)/(?:fdp/(?:catalog|dataset|distribution)|datasets|instruments)/([0-9a-f-]{36})'
)
_TEXTS = (
    "SELECT landing_page FROM offer WHERE peer_key = 'self'",
    "SELECT own_fields FROM publication",
    "SELECT description FROM record WHERE origin <> 'harvested'",
    "SELECT term FROM entity WHERE term LIKE 'http%' AND (term LIKE '%/fdp/%' OR term LIKE '%/instruments/%')",
)


def upgrade() -> None:
    table = op.create_table(
        "public_url",
        sa.Column("url", sa.String(), nullable=False),
        sa.Column("in_use", sa.Boolean(), nullable=False),
        sa.PrimaryKeyConstraint("url", name="pk_public_url"),
    )
    op.bulk_insert(table, [{"url": url, "in_use": True} for url in sorted(set(_former_urls()))])


def _former_urls() -> Iterator[str]:
    """A record's id is random, so a link that ends in one of ours was a link to this hub."""
    connection = op.get_bind()
    ours = set(connection.execute(sa.text("SELECT id FROM record WHERE origin <> 'harvested'")).scalars())
    for query in _TEXTS:
        for text in connection.execute(sa.text(query)).scalars():
            found = _TO_A_RECORD.findall(text)
            # A link inside another, such as a web archive's, is not one of the hub's own.
            yield from (url for url, record_id in found if record_id in ours and url.count("://") == 1)
