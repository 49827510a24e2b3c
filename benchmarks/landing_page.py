"""The landing page and the file tree of a very large dataset, beside those of a small one."""

from collections.abc import Iterator
from functools import partial

from benchmarks.filling import fill
from benchmarks.harness import Result, main, medians, running_hub, scratch, seconds
from tests.support.browser import Session
from tests.support.files import new_collection
from tests.support.hubs import HubProcess, ok
from tests.support.publishing import REQUIRED

FEW = 100
FOLDERS = 100


def run(scale: float) -> Iterator[Result]:
    many = round(100_000 * scale)
    with scratch() as folder, running_hub(folder) as hub:
        few = published(hub, "few", {"plots": FEW})
        spread = published(hub, "spread", {f"plots/{each}": many // FOLDERS for each in range(FOLDERS)})
        flat = published(hub, "flat", {"plots": many})
        visitor = Session(hub.url)

        def get(address: str, dataset_id: str) -> None:
            ok(visitor.get(address.format(dataset_id)))

        get("/fdp/dataset/{}", published(hub, "warm", {"plots": 1}))
        first = [seconds(partial(get, "/fdp/dataset/{}", each)) for each in (spread, few)]
        yield Result(f"First visit to a dataset of {many:,} files", first[0], f"{FEW} files", first[1])
        for workload, address, large in (
            ("Later visits to it", "/fdp/dataset/{}", spread),
            (f"Open its folder of {FOLDERS} folders", "/datasets/{}/contents?folder=plots&part=rows", spread),
            (f"Open one folder of {many:,} files", "/datasets/{}/contents?folder=plots&part=rows", flat),
            (f"Filter {many:,} files", "/datasets/{}/contents?q=e77.&part=rows", spread),
        ):
            ours, small = medians(partial(get, address, large), partial(get, address, few), rounds=5)
            yield Result(workload, ours, f"{FEW} files", small)


def published(hub: HubProcess, name: str, sizes: dict[str, int]) -> str:
    person = hub.new_user()
    collection = new_collection(person, hub.new_workspace(person), {"README.md": b"# Plots\n"}, name=name)
    if "plots" not in sizes:
        ok(person.request("MKCOL", f"{collection}/plots"))
    fill(hub, person.username, {f"{name}/{path}": count for path, count in sizes.items()})
    asked = {"collection": collection, "openCollection": True, **REQUIRED}
    return str(ok(person.post("/api/publications/", json=asked)).json()["id"])


if __name__ == "__main__":
    main(run)
