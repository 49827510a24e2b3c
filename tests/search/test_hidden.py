import pytest

from app.catalog import harvested
from connectors.dataset import Agent, Box, Funding, Identifier, Organisation, Period, Place, Related, Subject, Text
from tests.support.hubs import ok
from tests.support.searching import SearchedHub, dataset, remove, store

WORD = "quokka"
ROUTES = ("/api/datasets", "/api/datasets/feed.atom", "/api/datasets/export.csv", "/datasets")
SEARCHES = (
    *("", "q=tide", "q=quokka", "q=quok*", "q=quoka", "q=tide+-quokka", "q=doi:10.5555", "versions=newest"),
    *("facetQuery=quo", "source=hidden", "bbox=0,0,9,9", "from=1990", "discipline=Physics", "year=1871"),
)


def telling(title, doi):
    return dataset(
        f"{title} {WORD}",
        doi,
        descriptions=[Text(f"Tide and {WORD}", "de")],
        creators=[Agent(WORD)],
        keywords=[Subject(WORD), Subject("Physics")],
        publisher=Organisation(WORD),
        funding=[Funding(WORD)],
        places=[Place(box=Box(1, 1, 2, 2))],
        periods=[Period("1990", "1995")],
        year=1871,
    )


def make_private(hub, _):
    with hub.write(None) as tx:
        harvested.put_catalog(tx, "hidden", dataset("Source hidden"), private=True)


def delete(hub, datasets):
    remove(hub, *(each.title for each in datasets), source="hidden")


@pytest.mark.parametrize("hide", [make_private, delete])
def test_what_was_public_leaves_no_trace_in_any_answer(tmp_path, hide):
    """One of them shares a DOI with a record that stays, and the other replaces that record."""
    newer = Related(Identifier("10.5555/newer", "DOI"), "IsObsoletedBy")
    doomed = [telling("Twin", "10.5555/tide"), telling("Newer", "10.5555/newer")]
    with SearchedHub(tmp_path, dataset("Tide", "10.5555/tide", related=[newer])) as site:

        def answers():
            asked = [f"{route}?{each}" for route in ROUTES[:3] for each in SEARCHES]
            return {each: ok(site.anonymous.get(each)).text for each in [*asked, ROUTES[3]]}

        before = answers()
        store(site.hub, *doomed, source="hidden")
        assert all(WORD in ok(site.anonymous.get(each)).text for each in ROUTES)

        hide(site.hub, doomed)

        assert answers() == before
