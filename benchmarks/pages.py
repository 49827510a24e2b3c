"""The file browser on a very large directory, beside the same page on a small one."""

import io
from collections.abc import Iterator
from contextlib import redirect_stdout
from functools import partial

from app.accounts import users
from app.assembly import assemble
from app.repository import files, rows
from app.settings import Settings
from benchmarks.harness import Result, main, medians, running_hub, scratch
from tests.support.browser import Session
from tests.support.files import new_collection
from tests.support.hubs import HubProcess, Person, ok

FEW = 100


def run(scale: float) -> Iterator[Result]:
    many = round(100_000 * scale)
    with scratch() as folder, running_hub(folder) as hub:
        person = hub.new_user()
        new_collection(person, hub.new_workspace(person), name="data")
        _fill(hub, person, {"few": FEW, "many": many})
        session = Session(hub.url, person)

        def show(route: str) -> None:
            ok(session.get(f"/collections/data/{route}"))

        for verb, query, target in (("Open", "", 0.7), ("Filter", "?q=77.", None), ("Sort", "?sort=size", None)):
            large, small = medians(partial(show, f"many{query}"), partial(show, f"few{query}"), rounds=15)
            yield Result(f"{verb} a directory of {many:,} files in the browser", large, f"{FEW} files", small, target)


def _fill(hub: HubProcess, person: Person, sizes: dict[str, int]) -> None:
    with assemble(Settings(data=hub.data, port=hub.port)) as site, redirect_stdout(io.StringIO()):
        blob = site.blobs.put([b"x"])
        with site.read() as db:
            user = users.find(db, person.id)
        assert user
        for directory, number in sizes.items():
            with site.write(user) as tx:
                parent_id = files.make_directory(tx, user, f"data/{directory}")
                for each in range(number):
                    rows.insert_file(tx, parent_id, f"file{each}.bin", "application/octet-stream", blob)


if __name__ == "__main__":
    main(run)
