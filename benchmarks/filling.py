"""Putting files straight into a running hub's store: how they got there is not what is measured."""

import os
from collections.abc import Mapping
from contextlib import redirect_stdout
from pathlib import Path

from app.accounts import users
from app.assembly import assemble
from app.repository import files, rows
from app.settings import Settings
from tests.support.hubs import HubProcess

_CONTENTS = 100


def file_names(number: int) -> list[str]:
    return [f"file{each}.bin" for each in range(number)]


def fill(hub: HubProcess, username: str, sizes: Mapping[str, int]) -> None:
    """Make each directory, with that many files of a few bytes."""
    settings = Settings(data=hub.data, port=hub.port)
    with assemble(settings) as site, Path(os.devnull).open("w") as audit, redirect_stdout(audit):
        blobs = [site.blobs.put([b"content %02d" % each]) for each in range(_CONTENTS)]
        with site.read() as db:
            user = users.by_username(db, username)
        assert user
        for directory, number in sizes.items():
            with site.write(user) as tx:
                parent_id = files.make_directory(tx, user, directory)
                for each, name in enumerate(file_names(number)):
                    rows.insert_file(tx, parent_id, name, "application/octet-stream", blobs[each % _CONTENTS])
                rows.touch_above(tx, f"{directory}/file", number * blobs[0].size)
