"""Upload, describe, publish, harvest and archive on real server processes, with other people's clients as judges."""

import os
import shutil
import subprocess
from dataclasses import dataclass
from urllib.parse import unquote

import bagit
import ocfl
import pyshacl
import pytest
import rdflib
import signposting
from lxml import etree
from rdflib import DCTERMS, URIRef
from rdflib.compare import isomorphic
from sickle import Sickle

from tests.journey.folders import CONTENTS, write_folder
from tests.support import fdp, oai, preserving
from tests.support.fdp import DCAT, FDP
from tests.support.files import below, new_collection, properties, publish_data, put
from tests.support.hubs import ok
from tests.support.outside import sample, tool
from tests.support.publishing import LICENSE, ORCID

TITLE = "Bee counts & <sites>"
DESCRIPTION = "Counts of wild bees at two sites, made over one summer to test the hub."
SECRET = "unpublishedmarker"


@dataclass
class Publication:
    owner: object
    collection: str
    iri: str


@pytest.fixture(scope="module")
def first(start_hub):
    """As it comes out of the box: it may contact no other host."""
    return start_hub("--demo", outbound_allow=None)


@pytest.fixture(scope="module")
def second(start_hub):
    return start_hub()


def rclone(person, folder, *arguments):
    program = tool("rclone")
    hidden = subprocess.run([program, "obscure", person.password], capture_output=True, text=True, check=True).stdout
    remote = {"URL": str(person.base_url.join("api/webdav")), "USER": person.username, "PASS": hidden.strip()}
    variables = {f"RCLONE_WEBDAV_{name}": value for name, value in remote.items()}
    command = [program, "--config", folder.parent / "rclone.conf", *arguments]
    done = subprocess.run(command, env=os.environ | variables, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def describe(person, iri, description, *keywords):
    words = ", ".join(f'"{keyword}"' for keyword in keywords)
    turtle = f'<{iri}> <{rdflib.RDFS.comment}> "{description}" ; <{DCAT.keyword}> {words} .'
    ok(person.put("/api/metadata/", content=turtle, headers=fdp.TURTLE), 204)


def upload_and_publish(hub, folder):
    owner = hub.new_user()
    workspace = hub.new_workspace(owner)
    collection = new_collection(owner, workspace, name="Bee counts")
    for contents in ({"README.txt": b"a first draft"}, CONTENTS):
        if shutil.which("rclone"):
            rclone(owner, folder, "copy", write_folder(folder, contents), ":webdav:Bee counts")
        else:
            for path, content in contents.items():
                put(owner, below(collection, path), content)
    describe(owner, collection, DESCRIPTION, "bees", "écologie")
    publish_data(owner, collection)
    unpublished = new_collection(owner, workspace, {f"{SECRET}.txt": SECRET.encode()}, name=SECRET)
    describe(owner, unpublished, SECRET, SECRET)
    publish_data(owner, unpublished)  # open to the organisation, but not to the world
    citation = {"title": TITLE, "creators": [{"name": "Researcher, Example", "orcid": ORCID}], "license": LICENSE}
    made = ok(owner.post("/api/publications/", json={"collection": collection, **citation}), 201).json()
    return Publication(owner, collection, made["iri"])


@pytest.fixture(scope="module")
def published(first, tmp_path_factory):
    return upload_and_publish(first, tmp_path_factory.mktemp("upload") / "folder")


def crawl(hub):
    """Every FDP document that links lead to from the root, by IRI."""
    documents, waiting = {}, [f"{hub.url}/fdp"]
    while waiting:
        iri = waiting.pop()
        graph = documents[iri] = fdp.read(hub.anonymous, iri)
        for relation in (FDP.metadataCatalog, DCAT.dataset, DCAT.distribution):
            waiting += fdp.values(graph, iri, relation)
    return documents


def test_rclone_finds_the_same_bytes(published, tmp_path):
    folder = write_folder(tmp_path / "folder", CONTENTS)

    rclone(published.owner, folder, "check", "--download", folder, ":webdav:Bee counts")


def test_overwriting_made_a_version(published):
    readme = below(published.collection, "README.txt")

    assert properties(published.owner, readme)["version"] == "2"
    assert published.owner.get(readme, headers={"Version": "1"}).content == b"a first draft"


def test_description_is_checked_by_shacl(first):
    owner = first.new_user()
    collection = new_collection(owner, first.new_workspace(owner))
    two_descriptions = f'<{collection}> <{rdflib.RDFS.comment}> "one", "two" .'

    refusal = ok(owner.put("/api/metadata/", content=two_descriptions, headers=fdp.TURTLE), 400).json()

    assert [each["predicate"] for each in refusal["details"]] == [str(rdflib.RDFS.comment)]


def test_links_lead_from_the_root_to_the_uploaded_bytes(first, published):
    documents = crawl(first)
    dataset = documents[published.iri]

    assert fdp.values(dataset, published.iri, DCTERMS.description) == [DESCRIPTION]
    assert fdp.values(dataset, published.iri, DCAT.keyword) == ["bees", "écologie"]
    distributions = fdp.values(dataset, published.iri, DCAT.distribution)
    urls = [url for iri in distributions for url in fdp.values(documents[iri], iri, DCAT.downloadURL)]
    downloads = {unquote(url.partition("/files/")[2]): ok(first.anonymous.get(url)).content for url in urls}
    assert downloads.pop("").startswith(b"PK")
    assert downloads == CONTENTS


@pytest.mark.parametrize("media_type", ["application/ld+json", "application/rdf+xml", "text/n3"])
def test_every_syntax_says_what_turtle_says(first, published, media_type):
    default = first.anonymous.get(published.iri)
    asked = first.anonymous.get(published.iri, headers={"Accept": media_type})

    assert default.headers["content-type"].startswith("text/turtle")
    assert asked.headers["content-type"].startswith(media_type)
    assert isomorphic(fdp.parsed(asked), fdp.parsed(default))


@pytest.mark.parametrize("shapes", ["fdp-1.2/shapes-from-tables.ttl", "dcat-ap-3.0.1/shapes.ttl"])
def test_every_document_passes_the_published_shapes(first, published, shapes):
    shapes_graph = rdflib.Graph().parse(sample(f"fdp/{shapes}"))

    for iri, document in crawl(first).items():
        conforms, _, report = pyshacl.validate(document, shacl_graph=shapes_graph)
        assert conforms, f"{iri}\n{report}"


@pytest.mark.parametrize("prefix", ["oai_dc", "datacite"])
def test_sickle_harvests_the_record(first, published, prefix):
    records = list(Sickle(f"{first.url}/oai").ListRecords(metadataPrefix=prefix))

    assert [TITLE] in [record.metadata["title"] for record in records]


@pytest.mark.parametrize("prefix", ["oai_dc", "datacite"])
def test_oai_pmh_is_valid(first, published, prefix):
    schema = etree.XMLSchema(etree.parse(sample("oai-pmh/xsd/all.xsd")))
    page = oai.ask(first, "ListRecords", metadataPrefix=prefix)

    assert len(page.identifiers) == 2
    schema.assertValid(page.root)


def test_second_hub_harvests_the_first_and_shows_the_record(first, second, published):
    run = oai.harvest(second, oai.add_source(second, f"{first.url}/oai"))

    assert (run["status"], run["added"]) == ("succeeded", 2)
    copies = [(iri, graph) for iri, graph in crawl(second).items() if fdp.values(graph, iri, DCTERMS.title) == [TITLE]]
    assert [URIRef(published.iri) in graph.objects(URIRef(iri)) for iri, graph in copies] == [True]


def test_signposting_client_finds_everything(first, published):
    in_header = signposting.find_signposting_http(published.iri)

    assert in_header.citeAs.target == published.iri
    assert "CC-BY-4.0" in in_header.license.target
    assert len(in_header.linksets) == 2
    for described in in_header.describedBy:
        assert ok(first.anonymous.get(described.target)).headers["content-type"].startswith(described.type)
    for link_set in in_header.linksets:
        items = signposting.find_signposting_linkset(link_set.target).for_context(published.iri).items
        assert items == in_header.items
        assert sorted(ok(first.anonymous.get(item.target)).content for item in items) == sorted(CONTENTS.values())


def assert_archived(archive_hub, publication, request):
    archive_url = preserving.archived(publication.owner, request)["archiveUrl"]
    page = ok(archive_hub.anonymous.get(publication.iri, headers={"Accept": "text/html"})).text
    assert "Long-Term Archived" in page
    assert f'href="{archive_url}"' in page
    assert archive_url.startswith(archive_hub.url)
    ok(archive_hub.anonymous.get(archive_url))

    [declaration] = (archive_hub.data / "vault").rglob("0=ocfl_object_1.1")
    assert ocfl.Object().validate(objdir=str(declaration.parent))[0]
    bag = archive_hub.folder / "extracted"
    ocfl.Object().extract(objdir=str(declaration.parent), version="head", dstdir=str(bag))
    bagit.Bag(str(bag)).validate()
    assert {path: (bag / "data" / path).read_bytes() for path in CONTENTS} == CONTENTS


def test_hub_archives_its_own_dataset(first, published):
    assert_archived(first, published, preserving.ask(published.owner, published))


def test_second_hub_archives_it_as_the_bot(start_hub, second, tmp_path):
    node = start_hub()
    publication = upload_and_publish(node, tmp_path / "folder")
    sender = {"id": node.url, "inbox": f"{node.url}/inbox/", "hosts": ["127.0.0.1"]}
    token = ok(second.admin.post("/api/peers/", json=sender), 201).json()["token"]
    ok(node.admin.post("/api/peers/", json={"id": second.url, "inbox": f"{second.url}/inbox/", "token": token}), 201)

    assert_archived(second, publication, preserving.ask(publication.owner, publication, bot=second.url))


def test_nothing_of_the_unpublished_collection_shows(first, published):
    doors = ["/", "/datasets", "/api/datasets", "/sitemap.xml", "/inbox/", "/oai?verb=ListSets"]
    doors += [f"/oai?verb=ListRecords&metadataPrefix={prefix}" for prefix in ("oai_dc", "datacite")]
    answers = [
        first.anonymous.get(url, headers={"Accept": accept})
        for url in [*doors, *crawl(first)]
        for accept in ("*/*", "text/html")
    ]

    assert not [answer.url for answer in answers if SECRET in answer.text + str(answer.headers)]
    assert first.anonymous.get("/api/datasets", params={"q": SECRET}).json()["total"] == 0
    ok(first.anonymous.get(f"/api/webdav/{SECRET}/{SECRET}.txt"), 401)
    ok(first.anonymous.get("/api/metadata/", params={"subject": f"{first.url}/api/webdav/{SECRET}"}), 401)


def test_demo_dataset_is_published_and_marked_as_an_example(first):
    [example] = first.anonymous.get("/api/datasets", params={"q": "imaginary"}).json()["results"]

    assert example["title"].startswith("Example")
    assert f"Example dataset: {example['iri']}" in first.log.read_text()
    assert "@timestamp" not in first.log.read_text().partition("Sign in as")[0]
