"""A secret link for a journal's reviewers, with or without the authors."""

import io
import zipfile
from datetime import timedelta
from urllib.parse import urljoin

import lxml.html
import pytest
from sqlalchemy import update

from app.publishing.tables import PreviewLink
from app.web.edge.redaction import redacted
from tests.support import loopback, registries
from tests.support.files import grant
from tests.support.hubs import ok
from tests.support.publishing import ORCID, publish
from tests.support.staged import StagedHub

HTML = {"Accept": "text/html"}
DESCRIBED = {
    "title": "Bees of the Quillfeather plots",
    "description": "Collected by Ottoline Quillfeather of Northmoor Institute, for grant ZX-7781.",
    "keywords": ["bees", "Northmoor Institute"],
    "creators": [{"name": "Quillfeather, Ottoline", "orcid": ORCID, "affiliation": "Northmoor Institute"}],
    "contacts": [{"name": "Barnaby Thistlewood", "email": "desk@northmoor.example"}],
    "funding": [{"funder": "Larkspur Fund", "awardNumber": "ZX-7781"}],
    "related": [{"identifier": "10.5555/their-preprint", "relation": "IsSupplementTo"}],
}
FILES = {
    "README.md": b"# Bees\n\nAsk O. Quillfeather (oq@northmoor.example). By the LARKSPUR FUND. [Data](counts.csv)\n",
    "counts.csv": b"site,count\nA,7\n",
    "CITATION.cff": b"cff-version: 1.2.0\nauthors: [{family-names: Quillfeather}]\n",
    ".git/logs/HEAD": b"Ottoline Quillfeather: first commit",
    ".env": b"KEY=1",
    "raw/.zenodo.json": b'{"creators": [{"name": "Quillfeather"}]}',
}
TELLING = ["quillfeather", "ottoline", "northmoor", "thistlewood", "larkspur", "zx-7781", "preprint", ORCID, "10.82000"]


@pytest.fixture(scope="module")
def stage(tmp_path_factory):
    with loopback.serve(datacite := registries.DataCite()) as registry:
        site = {"site_name": "Northmoor Institute", "contact_email": "data@northmoor.example"}
        staged = StagedHub(tmp_path_factory.mktemp("stage"), **site, **datacite.settings(registry.url))
        with staged.hub:
            yield staged


@pytest.fixture
def author(stage):
    return stage.new_user()


@pytest.fixture
def draft(stage, author):
    made = publish(author, stage.new_workspace(author), FILES, mode="Restricted", state="draft", **DESCRIBED)
    made.doi = ok(author.post(f"{made.api}/doi")).json()["doi"]
    return made


def new_link(author, draft, **asked):
    return ok(author.post(f"{draft.api}/preview-links", json=asked), 201).json()


def crawl(client, start):
    """Every answer that a visitor can reach from the page, by its address."""
    found, waiting = {}, [start, f"{start}/contents", f"{start}/citation?style=nature", f"{start}/files.json"]
    while waiting:
        if (url := waiting.pop()) not in found:
            found[url] = answer = ok(client.get(url, headers=HTML))
            if answer.headers["content-type"].startswith("text/html"):
                links = (urljoin(url, each) for each in lxml.html.fromstring(answer.text).xpath("//a/@href"))
                waiting += [each.partition("#")[0] for each in links if each.startswith(str(client.base_url))]
    return found


def test_a_link_shows_the_draft_with_its_files_and_nothing_becomes_public(stage, author, draft):
    link = new_link(author, draft)

    page = ok(stage.anonymous.get(link["url"], headers=HTML))

    assert all(each in page.text for each in ("Quillfeather, Ottoline", draft.doi, "Open access", "CITATION.cff"))
    assert page.headers["referrer-policy"] == "no-referrer" and "noindex" in page.headers["x-robots-tag"]
    packed = zipfile.ZipFile(io.BytesIO(ok(stage.anonymous.get(f"{link['url']}/files.zip")).content))
    assert {name: packed.read(name) for name in FILES} == FILES
    ok(stage.anonymous.get(draft.iri), 401, 403)
    ok(stage.anonymous.get(draft.url("files/counts.csv")), 401, 403)
    token = link["url"].rpartition("/")[2]
    assert link["id"] in stage.audit_log() and token not in stage.audit_log() + redacted(f"GET {link['url']}/files/a")
    assert [each["url"] for each in author.get(f"{draft.api}/preview-links").json()] == [None]


def test_an_anonymous_link_tells_nowhere_who_is_behind_it(stage, author, draft):
    link = new_link(author, draft, anonymous=True)
    workspace = next(each for each in author.get("/api/workspaces/").json() if each["canCollaborate"])["code"]
    telling = [*TELLING, draft.id, author.username, workspace, draft.collection.rpartition("/")[2]]

    # Signed in, as an author who checks the link would be.
    answers = crawl(author, link["url"])

    assert (link["revealingFiles"], link["likelySecrets"]) == (["README.md"], [".env"])
    assert answers[f"{link['url']}/files/README.md"].content == FILES["README.md"]
    assert len(answers) > 15 and all(url.startswith(link["url"]) for url in answers)
    for url, answer in answers.items():
        told = answer.content
        if answer.headers["content-type"] == "application/zip":
            packed = zipfile.ZipFile(io.BytesIO(told))
            told = b"".join(name.encode() + packed.read(name) for name in packed.namelist() if name != "README.md")
        told = f"{answer.headers} {'' if url.endswith('/files/README.md') else told}".lower()
        assert [each for each in telling if each.lower() in told] == [], url
    for route in (
        "files/CITATION.cff",
        "preview/CITATION.cff",
        "files/.git/logs/HEAD",
        "files.zip?select=raw",
        "linkset",
        "usage",
    ):
        ok(author.get(f"{link['url']}/{route}"), 404)


def test_no_error_page_of_a_link_says_whose_hub_it_is(stage, author, draft):
    live, revoked = (new_link(author, draft, anonymous=True) for _ in range(2))
    ok(author.delete(f"{draft.api}/preview-links/{revoked['id']}"), 204)
    routes = "files/none preview/none contents?folder=none contents?page=x export/none citation?style=. linkset usage x"
    addresses = [revoked["url"], *(f"{live['url']}/{each}" for each in routes.split())]

    for address in addresses:
        refused = ok(stage.anonymous.get(address, headers=HTML), 400, 404)
        assert "northmoor" not in f"{refused.headers} {refused.text}".lower(), address
        assert lxml.html.fromstring(refused.text).xpath("//a/@href") == ["#content"], address


def test_a_name_is_masked_however_a_readme_spells_it(stage, author):
    readme = (
        "By M&uuml;ller, Mueller, Muller and Mu\u0308ller, of **Southmoor** College. See [the data](Müller.csv).\n\n"
        '[Code](https://example.org/muller/bees "by Müller"), in `/home/mueller/bees`, or www.smc.example/bees.\n\n'
        "[Counts](Müller.csv), for [our paper](https://doi.org/10.5555/their-preprint) at Northmoor Institute.\n"
    )
    described = {
        "creators": [{"name": "Müller, Jo", "affiliation": "Southmoor College"}],
        "contacts": [{"name": "Desk", "email": "desk@smc.example"}],
        "related": DESCRIBED["related"],
    }
    files = {"README.md": readme.encode(), "Müller.csv": "site,Müller score\nA,7\n".encode()}
    made = publish(author, stage.new_workspace(author), files, mode="Restricted", state="draft", **described)
    link = new_link(author, made, anonymous=True)

    shown = lxml.html.fromstring(ok(stage.anonymous.get(link["url"], headers=HTML)).text).find_class("document")[0]
    [table] = ok(stage.anonymous.get(f"{link['url']}/export/croissant")).json()["recordSet"]

    [to_the_file] = shown.xpath(".//a[@href]")
    assert stage.anonymous.get(to_the_file.attrib.pop("href")).content == files["Müller.csv"]
    markup = lxml.html.tostring(shown, encoding="unicode").lower()
    assert [each for each in ("ller", "moor", "smc.", "preprint") if each in markup] == [], markup
    assert [each["name"] for each in table["field"]] == ["site"]
    assert sorted(link["revealingFiles"]) == sorted(files)


def test_a_link_ends_when_revoked_or_expired_or_its_maker_may_no_longer_share(stage, author, draft):
    revoked, expired, last = (new_link(author, draft, days=1) for _ in range(3))

    ok(author.delete(f"{draft.api}/preview-links/{revoked['id']}"), 204)
    with stage.hub.write(None) as tx:
        tx.execute(update(PreviewLink).where(PreviewLink.id == expired["id"]).values(expires_at=tx.now - timedelta(1)))

    for route in ("", "/files/counts.csv", "/export/bibtex"):
        assert [stage.anonymous.get(each["url"] + route).status_code for each in (revoked, expired, last)] == [
            404,
            410,
            200,
        ]
    grant(author, draft.collection, author.iri, "Write")
    ok(stage.anonymous.get(last["url"]), 403)


@pytest.mark.parametrize(
    "asked", [{"anonymus": True}, {"days": 0}, {"days": 9999}, {"expiresAt": "2001-01-01T00:00:00"}]
)
def test_an_unfit_request_makes_no_link(author, draft, asked):
    ok(author.post(f"{draft.api}/preview-links", json=asked), 400)
    assert author.get(f"{draft.api}/preview-links").json() == []
