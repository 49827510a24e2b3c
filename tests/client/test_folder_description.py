"""What a folder's own files say, and what in it is left out."""

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.publishing import to_dataset
from app.publishing.fields import Fields, patched
from connectors import formats
from connectors.folders import description, left_out, publication_fields
from connectors.formats.citation import cite
from connectors.formats.journal_styles import COMMON
from connectors.formats.tidy import tidy
from tests.journey.folders import CITATION_CFF
from tests.support.datasets import full_dataset
from tests.support.publishing import ORCID

ZENODO = {
    "title": "Tides",
    "description": "<p>Hourly <b>levels</b>.</p>",
    "creators": [{"name": "Researcher, Example", "orcid": ORCID, "affiliation": "Example Institute"}],
    "license": {"id": "cc-by"},
    "access_right": "embargoed",
    "embargo_date": "2999-01-31",
    "grants": [{"id": "10.13039/501100000780::123456"}],
    "related_identifiers": [{"identifier": "10.5555/paper", "relation": "isSupplementTo"}],
}
PACKAGE = {
    "name": "tides",
    "title": "Tides",
    "licenses": [{"name": "CC-BY-4.0"}],
    "contributors": [
        {"title": "Researcher, Example", "path": f"https://orcid.org/{ORCID}", "role": "author"},
        {"title": "Data desk", "email": "desk@example.org", "roles": ["contact"]},
    ],
    "resources": [{"path": "a.csv"}],
}
CRATE = {
    "@context": "https://w3id.org/ro/crate/1.1/context",
    "@graph": [
        {"@id": "ro-crate-metadata.json", "about": {"@id": "./"}},
        {"@id": "raw/", "@type": "Dataset", "name": "Raw files"},
        {
            "@id": "./",
            "@type": "Dataset",
            "name": "Tides",
            "author": {"@id": f"https://orcid.org/{ORCID}"},
            "license": {"@id": "https://spdx.org/licenses/CC-BY-4.0"},
            "hasPart": [{"@id": "raw/"}],
        },
        {"@id": f"https://orcid.org/{ORCID}", "@type": "Person", "name": "Researcher, Example"},
    ],
}
DATACITE = f"""<?xml version="1.0" encoding="UTF-8"?>
<resource xmlns="http://datacite.org/schema/kernel-4">
  <titles><title>Tides</title></titles>
  <creators><creator><creatorName>Researcher, Example</creatorName>
    <nameIdentifier nameIdentifierScheme="ORCID">{ORCID}</nameIdentifier></creator></creators>
  <rightsList><rights rightsURI="https://creativecommons.org/licenses/by/4.0/"/></rightsList>
</resource>
"""
FILES = {
    "CITATION.cff": CITATION_CFF.replace("Wild bees along three transects", "Tides"),
    ".zenodo.json": json.dumps(ZENODO, indent=1),
    "datapackage.json": json.dumps(PACKAGE, indent=1),
    "ro-crate-metadata.json": json.dumps(CRATE, indent=1),
    "datacite.xml": DATACITE,
}


def describe(files):
    encoded = {name: each if isinstance(each, bytes) else each.encode() for name, each in files.items()}
    return description.describe(encoded, lambda name, limit: encoded[name][:limit])


@pytest.mark.parametrize("name", FILES)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_each_file_gives_a_citation_that_the_hub_takes(name, encoding):
    found = describe({name: FILES[name].replace("\n", "\r\n").encode(encoding)})

    dataset = to_dataset.as_dataset(patched(Fields(), found.fields))
    assert (found.faults, found.files) == ([], [name])
    assert (dataset.title, dataset.licenses[0].spdx) == ("Tides", "CC-BY-4.0")
    assert (dataset.creators[0].name, dataset.creators[0].orcid) == ("Researcher, Example", ORCID)
    assert formats.read(FILES[name].encode()).title == "Tides"


def test_the_first_file_wins_the_others_fill_gaps_and_an_embargo_holds():
    readme = "![badge](b.svg)\n\n# Another title\n\n[![b](b.svg)](x)\n\nCounted *by hand* in\nthree summers.\n"

    both = describe({"citation.CFF": CITATION_CFF, ".zenodo.json": FILES[".zenodo.json"], "README.md": readme})

    assert (both.fields["title"], both.fields["version"]) == ("Wild bees along three transects", "1.10")
    assert (both.fields["embargoUntil"], both.fields["funding"][0]["awardNumber"]) == ("2999-01-31", "123456")
    assert "example.org" not in json.dumps(both.fields["creators"])
    assert describe({"README.md": readme}).fields == {
        "title": "Another title",
        "description": "Counted by hand in three summers.",
    }
    assert describe({".zenodo.json": '{"access_right": "closed"}'}).fields == {"restricted": True}


@pytest.mark.parametrize(
    ("name", "old", "new", "cause"),
    [
        ("CITATION.cff", "title: Tides", "title: Tides: 2024", "not valid YAML"),
        ("CITATION.cff", "title: Tides", "title: [Tides", "not valid YAML"),
        ("CITATION.cff", "license:", "licence:", "Did you mean license"),
        ("CITATION.cff", "CC-BY-4.0", "Whatever", "no SPDX identifier"),
        ("CITATION.cff", ORCID, ORCID[:-1] + "8", "not an ORCID iD"),
        ("CITATION.cff", ORCID, "12-34", "not an ORCID iD"),
        ("CITATION.cff", "- name: Example Field Station", "- Example Field Station", "needs family-names"),
        ("CITATION.cff", "2024-05-01", "2024-13-45", "must be a date"),
        (".zenodo.json", '"Tides",', '"Tides",,', "not valid JSON"),
        (".zenodo.json", '"embargoed"', '"embargo"', "access_right must be"),
        ("datapackage.json", ORCID, ORCID[:-1] + "8", "not an ORCID iD"),
        ("datacite.xml", "</title>", "</titel>", "not well-formed"),
    ],
)
def test_a_faulty_file_is_named_with_its_line_and_gives_nothing(name, old, new, cause):
    line = FILES[name][: FILES[name].index(old)].count("\n") + 1

    found = describe({name: FILES[name].replace(old, new)})

    assert found.fields == {}
    assert found.faults[0].startswith(f"{name}, line {line}: ") and cause in found.faults[0]


@given(st.sampled_from([*FILES, "README.md"]), st.integers(0, 600), st.integers(0, 30), st.binary(max_size=5))
def test_any_damage_gives_fields_or_a_fault(name, start, length, inserted):
    whole = FILES.get(name, "# Tides\n\nHourly levels in the harbour.").encode()

    found = describe({name: whole[:start] + inserted + whole[start + length :]})

    assert not (found.fields and found.faults)
    patched(Fields(), found.fields)


def test_a_whole_description_becomes_fields_that_mean_the_same():
    whole = tidy(full_dataset())

    again = to_dataset.as_dataset(patched(Fields(), publication_fields.of(whole)))

    for part in ("title", "description", "keywords", "places", "periods", "languages", "publisher", "version"):
        assert getattr(again, part) == getattr(whole, part), part
    assert [each.orcid for each in again.creators] == [each.orcid for each in whole.creators]
    assert again.identifiers == [] and again.related[0].identifier.value == whole.doi


@pytest.mark.parametrize(
    ("reason", "names"),
    [
        (left_out.VERSION_CONTROL, ".git .svn"),
        (left_out.LITTER, ".DS_Store ._data.csv thumbs.db .Rhistory __pycache__ .ipynb_checkpoints"),
        (left_out.LOCK_FILE, "~$book.xlsx .~lock.a.ods# .notes.txt.swp #draft.org# a.csv~"),
        (left_out.SECRET, ".env .env.local .envrc id_rsa id_ed25519 server.pem .netrc credentials.json .Renviron"),
        (None, "data.csv environment.yml id_rsa.pub .zenodo.json .gitignore keys.csv secretome.csv token_counts.json"),
    ],
)
def test_what_is_left_out(reason, names):
    assert {name: left_out.reason(name) for name in names.split()} == dict.fromkeys(names.split(), reason)


@pytest.mark.parametrize("style", [*COMMON, "Ecology Letters"])
def test_a_journals_style_names_the_author_and_the_work(style):
    text = cite(full_dataset(), style)

    assert "Researcher" in text and "2024" in text and not text.startswith(("1", "[", "("))
    assert "example river" in text.lower() and text.count("10.5072/River.1") == 1


@pytest.mark.parametrize("key", ["embargo_date", "publication_date"])
def test_a_date_that_can_be_read_in_two_ways_is_a_fault(key):
    content = json.dumps(ZENODO | {key: "05/03/2999"}, indent=1).encode()

    found = description.describe([".zenodo.json"], lambda *_: content)

    assert found.fields == {} and f"{key} must be a date such as 2030-01-31, and is 05/03/2999." in found.faults[0]


def test_accents_that_are_stored_apart_are_joined():
    found = description.describe(["CITATION.cff"], lambda *_: "title: Mare\u0301es\n".encode())

    assert found.fields["title"] == "Mar\u00e9es"
