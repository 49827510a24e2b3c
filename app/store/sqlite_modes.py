"""How each connection to an SQLite database is set up."""

import sqlite3


def configure_sqlite(read_only: bool, connection: sqlite3.Connection, _: object) -> None:
    """Set the modes of a new connection: a writer's commits are durable, and a reader cannot write."""
    connection.isolation_level = None  # the driver would begin late, at the first write
    modes = ["query_only=ON"] if read_only else ["journal_mode=WAL", "synchronous=FULL", "foreign_keys=ON"]
    # Readers are many, so each keeps SQLite's small default cache and leans on the system's.
    for mode in modes if read_only else (*modes, "cache_size=-16000"):
        connection.execute(f"PRAGMA {mode}")
    # The built-in lower() knows ASCII only.
    connection.create_function("lower", 1, lambda text: text and str(text).lower(), deterministic=True)
