"""The jobs that show or erase a large catalog's records, a batch to a transaction."""

from collections.abc import Iterator

from app.catalog import cascade, records, saving
from app.catalog.cascade import EraseCatalog, ShowRecords
from app.store import jobs
from app.store.hub import Hub
from connectors.batching import batches


def show_records(hub: Hub, task: ShowRecords) -> None:
    with hub.read() as db:
        numbers = cascade.unshown(db, task.catalog_id)
    for batch in _until_stopped(hub, numbers):
        with hub.write(None) as tx:
            if not (catalog := records.get(tx, task.catalog_id)) or not catalog.public:
                return
            saving.write(tx, catalog, [(each, each) for each in cascade.still_in(tx, catalog.id, batch)])


def erase_catalog(hub: Hub, task: EraseCatalog) -> None:
    with hub.read() as db:
        numbers = cascade.unerased(db, task.catalog_id)
    for batch in _until_stopped(hub, numbers):
        with hub.write(None) as tx:
            saving.remove_siblings(tx, records.get(tx, task.catalog_id), cascade.still_in(tx, task.catalog_id, batch))
    with hub.write(None) as tx:
        if catalog := records.get(tx, task.catalog_id):
            saving.remove(tx, catalog)


def _until_stopped(hub: Hub, numbers: list[int]) -> Iterator[list[int]]:
    for batch in batches(numbers, cascade.BATCH):
        # The pause lets a waiting writer have its turn.
        if hub.stopping.wait(0.01):
            raise jobs.Later()
        yield batch
