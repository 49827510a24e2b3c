"""The file browser on a very large directory, beside the same page on a small one."""

from collections.abc import Iterator
from functools import partial

from benchmarks.filling import fill
from benchmarks.harness import Result, main, medians, running_hub, scratch
from tests.support.browser import Session
from tests.support.files import new_collection
from tests.support.hubs import ok

FEW = 100


def run(scale: float) -> Iterator[Result]:
    many = round(100_000 * scale)
    with scratch() as folder, running_hub(folder) as hub:
        person = hub.new_user()
        new_collection(person, hub.new_workspace(person), name="data")
        fill(hub, person.username, {"data/few": FEW, "data/many": many})
        session = Session(hub.url, person)

        def show(route: str) -> None:
            ok(session.get(f"/collections/data/{route}"))

        for verb, query, target in (("Open", "", 0.7), ("Filter", "?q=77.", None), ("Sort", "?sort=size", None)):
            large, small = medians(partial(show, f"many{query}"), partial(show, f"few{query}"), rounds=15)
            yield Result(f"{verb} a directory of {many:,} files in the browser", large, f"{FEW} files", small, target)


if __name__ == "__main__":
    main(run)
