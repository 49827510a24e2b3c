"""The page of holdings at 100,000 datasets, beside the same page at 1,000."""

import os
from collections.abc import Iterator
from contextlib import ExitStack, redirect_stdout
from functools import partial
from pathlib import Path

from app.accounts import superadmin
from app.assembly import assemble
from app.catalog import catalogs, saving
from app.catalog.record import Layer, Origin, State
from app.holdings import indexer
from app.repository import workspaces
from app.settings import Settings
from benchmarks.harness import Result, main, medians, running_hub, scratch, seconds
from connectors.batching import batches
from connectors.dataset import Access, Dataset, Text
from connectors.formats.values import licenses
from tests.support.hubs import HubProcess, ok

SMALL, LARGE = 1000, 100_000
_WORKSPACES, _REQUESTS = 20, 10
_LICENCES = [each for name in ("CC-BY-4.0", "CC0-1.0", "MIT") if (each := licenses.known_license(name))]
_PAGES = {
    "the page": "/manage/holdings",
    "not archived, by title": "/manage/holdings?archived=false&sort=title",
    "restricted drafts, by size": "/manage/holdings?access=restricted&state=draft&sort=-size",
    "a search with one result": "/manage/holdings?q=station77x",
    "the API": "/api/holdings",
}


def run(scale: float) -> Iterator[Result]:
    sizes = SMALL, max(int(LARGE * scale), SMALL)
    with scratch() as folder, ExitStack() as running:
        hubs = [running.enter_context(running_hub(folder / name, job_threads=0)) for name in ("small", "large")]
        built = [_fill(hub, size) for hub, size in zip(hubs, sizes, strict=True)]
        yield Result(f"Building the holdings of {sizes[1]:,} datasets, once", built[1])
        for name, route in _PAGES.items():
            small, large = medians(*(partial(_fetch, hub, route) for hub in hubs), rounds=5)
            workload = f"Holdings of {sizes[1]:,} datasets: {name}"
            yield Result(workload, large / _REQUESTS, f"the same of {SMALL:,}", small / _REQUESTS, 0.5)


def _fetch(hub: HubProcess, route: str) -> None:
    for _ in range(_REQUESTS):
        assert "Survey of station" in ok(hub.admin.get(route)).text


def _fill(hub: HubProcess, size: int) -> float:
    """Write datasets without files straight into the store, and return how long their holdings took to build."""
    with (
        assemble(Settings(data=hub.data, port=hub.port)) as site,
        Path(os.devnull).open("w") as audit,
        redirect_stdout(audit),
    ):
        for team, numbers in enumerate(batches(range(size), -(-size // _WORKSPACES))):
            with site.write(None) as tx:
                admin = superadmin.find(tx)
                assert admin
                catalog = catalogs.of_workspace(tx, workspaces.create(tx, admin, f"team{team}").id)
                catalog = saving.change(tx, catalog, state=State.PUBLISHED.value)
                datasets, blank = list(map(_dataset, numbers)), partial(saving.blank, tx, Layer.DATASET, Origin.WRITTEN)
                states = (State.PUBLISHED if number % 7 else State.DRAFT for number in numbers)
                new = (
                    blank()._replace(state=state.value, description=each.to_json())
                    for each, state in zip(datasets, states, strict=True)
                )
                saving.write(tx, catalog, [(None, each) for each in new], datasets)
        return seconds(lambda: indexer.rebuild(site))


def _dataset(number: int) -> Dataset:
    access = Access.OPEN if number % 5 else Access.RESTRICTED
    return Dataset(titles=[Text(f"Survey of station{number}x")], licenses=[_LICENCES[number % 3]], access=access)


if __name__ == "__main__":
    main(run)
