"""Reaching into a data folder."""

import hashlib
import sqlite3
from contextlib import closing


def blob_file(root, content):
    sha256 = hashlib.sha256(content).hexdigest()
    return root / "blobs" / sha256[:2] / sha256


def vault_file(root, name="counts.csv"):
    return next((root / "vault").rglob(name))


def flip_a_bit(path):
    content = path.read_bytes()
    path.write_bytes(content[:-1] + bytes([content[-1] ^ 1]))


def behind_the_log(data, statement):
    with closing(sqlite3.connect(data / "fairhaven.sqlite", isolation_level=None)) as connection:
        return connection.execute(statement).fetchall()


def lose_database(data):
    for path in data.glob("fairhaven.sqlite*"):
        path.unlink()
