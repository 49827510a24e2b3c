"""A hub in this process to put datasets into and to search."""

from app.catalog import harvested
from app.search import query
from connectors.dataset import Dataset, Identifier, Text
from tests.support.hubs import ok
from tests.support.in_process import InProcessHub


def dataset(title, doi=None, **fields):
    return Dataset(titles=[Text(title)], identifiers=[Identifier(doi, "DOI")] if doi else [], **fields)


def store(hub, *datasets, source="a", private=False):
    """As harvested from that source, under their titles."""
    with hub.write(None) as tx:
        harvested.put_catalog(tx, source, dataset(f"Source {source}"), private=private)
        harvested.save(tx, source, [harvested.Harvested(each.title, each) for each in datasets])


def remove(hub, *titles, source="a"):
    with hub.write(None) as tx:
        harvested.delete(tx, source, titles)


def find(hub, *arguments, **options):
    with hub.read() as db:
        return query.run(db, query.Search(*arguments, **options))


def titles(hub, *arguments, **options):
    return sorted(hit.record.dataset.title for hit in find(hub, *arguments, **options).hits)


class SearchedHub(InProcessHub):
    def __init__(self, folder, *datasets, **settings):
        super().__init__(folder, **settings)
        store(self.hub, *datasets)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.hub.close()

    def ask(self, **parameters):
        return ok(self.anonymous.get("/api/datasets", params=parameters)).json()

    def titles(self, **parameters):
        return sorted(each["title"] for each in self.ask(**parameters)["results"])
