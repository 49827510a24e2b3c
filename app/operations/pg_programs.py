"""PostgreSQL's own pg_dump and pg_restore."""

import os
import shutil
import subprocess
from pathlib import Path

from sqlalchemy import URL, func, select

from app.errors import DomainError
from app.store.transaction import Reader

# The tables then belong to whichever role restores them.
_PORTABLE = ("--no-owner", "--no-privileges", "--no-comments")


def dump(db: Reader, target: Path) -> None:
    """Write exactly what this snapshot sees to a file, with pg_dump."""
    snapshot = db.scalar(select(func.pg_export_snapshot()))
    _run("pg_dump", db.hub.database.url, "--format=custom", f"--snapshot={snapshot}", f"--file={target}", *_PORTABLE)
    with target.open("rb") as file:
        os.fsync(file.fileno())


def load(url: URL, source: Path) -> None:
    """Fill an empty database from a dump, with pg_restore."""
    _run("pg_restore", url, "--single-transaction", *_PORTABLE, str(source))


def _run(program: str, url: URL, *arguments: str) -> None:
    if not (path := shutil.which(program)):
        raise DomainError(f"{program} is not on the PATH. Install PostgreSQL's client, as new as the server at least.")
    # Other users of the machine can read a command line.
    password = url.password or url.query.get("password")
    address = URL.create("postgresql", url.username, None, url.host, url.port, url.database, url.query)
    address = address.difference_update_query(["password"])
    done = subprocess.run(
        [path, "--no-password", f"--dbname={address.render_as_string().replace('+', '%20')}", *arguments],
        env=os.environ | ({"PGPASSWORD": str(password)} if password else {}),
        capture_output=True,
        text=True,
    )
    if done.returncode:
        raise DomainError(f"{program} failed: {done.stderr.strip()[-2000:]}")
