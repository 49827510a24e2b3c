"""The database's own record of where it stands in the log. It commits with each change, so the two cannot drift."""

import sqlite3

from app.store.log.files import LogFolder, Position


def read(connection: sqlite3.Connection) -> Position | None:
    row = connection.execute("SELECT sequence, chapter, chapter_end FROM log_position").fetchone()
    return Position(*row) if row else None


def write(connection: sqlite3.Connection, position: Position) -> None:
    connection.execute("UPDATE log_position SET sequence = ?, chapter = ?, chapter_end = ?", position)


def begin_anew(connection: sqlite3.Connection, log: LogFolder, above: int = 0) -> None:
    """Mark a state that no entry leads to, and which so needs a snapshot. Skipping a number ends any replay here."""
    last = read(connection)
    position = Position.fresh(max(last.sequence if last else 0, log.highest_sequence(), above) + 1)
    connection.execute(
        "INSERT OR REPLACE INTO log_position (id, sequence, chapter, chapter_end, unbroken_since, revision)"
        " SELECT 1, ?, ?, ?, ?, version_num FROM alembic_version",
        (*position, position.sequence),
    )


def unbroken_since(connection: sqlite3.Connection) -> int | None:
    """The sequence from which entries lead to the present state. None when the schema has changed since."""
    query = "SELECT unbroken_since FROM log_position JOIN alembic_version ON revision = version_num"
    row = connection.execute(query).fetchone()
    return int(row[0]) if row else None
