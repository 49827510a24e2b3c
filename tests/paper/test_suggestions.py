"""Suggestions from the hub's public datasets, and from stand-ins of ROR and ORCID."""

import re

import pytest

from tests.support import loopback
from tests.support.hubs import ok
from tests.support.publishing import ORCID, publish
from tests.support.registries import answer
from tests.support.staged import StagedHub

ROR = "https://ror.org/04pp8hn57"
PLACE = "Utrecht, The Netherlands"


class Directories:
    """Both take a search engine's syntax, and fail on a query that breaks it."""

    def __init__(self):
        self.is_down = False

    def __call__(self, request):
        text = request.query.get("q") or request.query["query"]
        if self.is_down or text.count('"') % 2 or text.count("(") != text.count(")"):
            return answer(500, {})
        if request.path == "/v2/organizations":
            names = [
                {"value": "EF", "types": ["acronym"]},
                {"value": "Example Fund", "types": ["ror_display", "label"]},
            ]
            place = [{"geonames_details": {"name": "Utrecht", "country_name": "The Netherlands"}}]
            found = [{"id": ROR, "names": names, "locations": place}] if "exam*" in text.split() else []
            return answer(200, {"number_of_results": len(found), "items": found})
        if request.path != "/v3.0/expanded-search/" or request.headers["Accept"] != "application/json":
            return loopback.Reply("<expanded-search/>", 200)
        person = {"orcid-id": ORCID, "given-names": "Outside", "family-names": "Person", "institution-name": ["Past"]}
        return answer(200, {"expanded-result": [person] if re.search(r"outs\*", text) else None, "num-found": 1})


@pytest.fixture(scope="module")
def directories():
    return Directories()


@pytest.fixture(scope="module")
def author(tmp_path_factory, directories):
    with loopback.serve(directories) as outside:
        stage = StagedHub(tmp_path_factory.mktemp("stage"), ror_url=outside.url, orcid_url=outside.url)
        with stage.hub:
            person = stage.new_user()
            team = stage.new_workspace(person)
            described = {"creators": ["Müller, Public"], "funding": [{"funder": "Public Trust"}], "keywords": ["tides"]}
            publish(person, team, {}, **described)
            publish(person, team, {}, creators=["Müller, Secret"], keywords=["tidal secret"], state="draft")
            ok(person.get("/api/datasets"))
            yield person


def suggested(person, kind, text):
    return ok(person.get(f"/api/suggestions/{kind}", params={"q": text})).json()


@pytest.mark.parametrize(
    ("kind", "text", "wanted"),
    [
        ("people", "mul", [{"name": "Müller, Public", "source": "hub"}]),
        ("keywords", "tid", [{"name": "tides", "source": "hub"}]),
        ("funders", "trust pub", [{"name": "Public Trust", "source": "hub"}]),
        ("funders", 'the ("exam', [{"name": "Example Fund", "source": "ROR", "identifier": ROR, "note": PLACE}]),
        ("people", "(outs", [{"name": "Person, Outside", "source": "ORCID", "identifier": ORCID, "note": "Past"}]),
        ("people", "nobody", []),
    ],
)
def test_only_what_is_public_is_suggested(author, kind, text, wanted):
    assert suggested(author, kind, text) == {"results": wanted, "unavailable": []}


def test_the_signed_in_author_comes_first_and_an_outage_is_named(author, directories, monkeypatch):
    ok(author.put("/api/author-profile", json={"name": "Müller, Me", "orcid": f"https://orcid.org/{ORCID}"}))
    monkeypatch.setattr(directories, "is_down", True)

    found = suggested(author, "people", "müller")

    assert [(each["source"], each.get("identifier")) for each in found["results"]] == [("you", ORCID), ("hub", None)]
    assert found["unavailable"] == ["ORCID"]
    ok(author.put("/api/author-profile", json={}))
