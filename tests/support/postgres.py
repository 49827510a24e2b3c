"""A PostgreSQL cluster on loopback, started when first asked for and shared by the tests of one process."""

import atexit
import os
import shutil
import signal
import subprocess
import tempfile
import time
import uuid
from functools import cache
from pathlib import Path

from tests.support.loopback import free_port
from tests.support.outside import tool

# With TEST_DATABASE=postgresql, every hub that is given no `database_url` gets a database there.
FOR_EVERY_HUB = os.environ.get("TEST_DATABASE", "sqlite").lower().startswith("postgres")

_SETTINGS = ("listen_addresses=127.0.0.1", "unix_socket_directories=", "fsync=off", "max_connections=400")
_by_folder = {}


def new_database():
    """The URL of an empty database."""
    name = f"hub_{uuid.uuid4().hex}"
    _execute(f"CREATE DATABASE {name}")
    return f"{_cluster()}/{name}"


def database_for(data, *, create=True):
    """The database that belongs to a data folder, as its SQLite file would."""
    folder = Path(data).resolve()
    if create and folder not in _by_folder:
        _by_folder[folder] = new_database()
    return _by_folder.get(folder)


def drop_database_of(data):
    if url := _by_folder.pop(Path(data).resolve(), None):
        _execute(f"DROP DATABASE {url.rpartition('/')[2]} WITH (FORCE)")


def _execute(statement):
    import psycopg

    with psycopg.connect(f"{_cluster()}/postgres", autocommit=True) as connection:
        connection.execute(statement)


def program(name):
    """Debian keeps the server's programs off the PATH."""
    installed = sorted(Path("/usr/lib/postgresql").glob(f"*/bin/{name}"), key=lambda path: float(path.parts[-3]))
    return installed[-1] if installed else tool(name)


@cache
def _cluster():
    initdb, postgres, ready = map(program, ("initdb", "postgres", "pg_isready"))
    folder, port = Path(tempfile.mkdtemp(prefix="postgres-")), str(free_port())
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    options = {"cwd": folder, "stdout": subprocess.DEVNULL}
    if os.geteuid() == 0:  # which PostgreSQL refuses to run as
        shutil.chown(folder, "nobody")
        options["user"] = "nobody"
    # A collation like a real site's, under which a query that counts on code point order shows itself.
    language = ("--encoding=UTF8", "--locale=C.UTF-8", "--locale-provider=icu", "--icu-locale=en-US")
    subprocess.run([initdb, "-D", "data", "-U", "hub", "-A", "trust", "--no-sync", *language], check=True, **options)
    with (folder / "log").open("wb") as log:
        command = [postgres, "-D", "data", "-p", port, *(f"--{each}" for each in _SETTINGS)]
        server = subprocess.Popen(command, stderr=log, **options)
    atexit.register(_stop, server)
    while subprocess.run([ready, "-q", "-h", "127.0.0.1", "-p", port, "-U", "hub", "-d", "postgres"]).returncode:
        assert server.poll() is None, (folder / "log").read_text()
        time.sleep(0.1)
    return f"postgresql://hub@127.0.0.1:{port}"


def _stop(server):
    server.send_signal(signal.SIGQUIT)
    server.wait()
