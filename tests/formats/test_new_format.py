"""A further metadata format takes one file and one line. Both go into a copy of `connectors`, which a hub then runs."""

import os
import shutil

import pytest

from tests.support import oai
from tests.support.harvesting import envelope, page, queries, record
from tests.support.hubs import HubProcess, fairhaven, ok
from tests.support.loopback import Reply, serve
from tests.support.outside import ROOT
from tests.support.publishing import publish

THE_FILE = """
from connectors.dataset import Dataset, Text
from connectors.formats.format import Format, Reader, Syntax
from connectors.formats.markup import leaf, root

NAMESPACE, SCHEMA = "https://example.org/toy", "https://example.org/toy.xsd"

def _records(element):
    return [element] if element.tag == f"{{{NAMESPACE}}}toy" else []

def _read(element):
    return Dataset(titles=[Text(element.findtext("{*}name"))])

def _write(dataset):
    return root("toy", NAMESPACE, SCHEMA, [leaf("name", dataset.title)])

TOY = Format(
    "toy", "Toy XML", "application/x-toy+xml", "xml", Reader(Syntax.XML, _records, _read), _write, NAMESPACE, SCHEMA
)
"""
THE_LINE = '    "toy:TOY",\n'
A_TOY = '<toy xmlns="https://example.org/toy"><name>Spinning top</name></toy>'

pytestmark = pytest.mark.skipif("TEST_COMMAND" in os.environ, reason="an installed command would not see the copy")


@pytest.fixture(scope="module")
def toy_hub(tmp_path_factory):
    """Python looks in the working directory first, and a hub's is its folder."""
    folder = tmp_path_factory.mktemp("toy")
    formats = shutil.copytree(ROOT / "connectors", folder / "connectors") / "formats"
    (formats / "toy.py").write_text(THE_FILE)
    registry = formats / "registry.py"
    registry.write_text(registry.read_text().replace("_REGISTERED = (\n", f"_REGISTERED = (\n{THE_LINE}"))
    hub = HubProcess(folder)
    try:
        yield hub.start()
    finally:
        hub.stop()


def test_the_command_reads_and_writes_it(toy_hub, monkeypatch):
    monkeypatch.chdir(toy_hub.folder)

    converted = fairhaven("convert", "-", "--to", "toy", stdin=A_TOY)

    assert "<name>Spinning top</name>" in converted.stdout, converted.stderr


def test_a_dataset_is_offered_in_it_at_every_door(toy_hub):
    dataset, anyone = publish(toy_hub.admin, toy_hub.new_workspace(), {"a.txt": b"a"}), toy_hub.anonymous
    named, address = f"<name>{dataset.title}</name>", dataset.url("export/toy")

    landing = ok(anyone.get(dataset.iri, headers={"Accept": "text/html"}))

    assert f'/datasets/{dataset.id}/export/toy">Toy XML</a>' in landing.text
    assert f'<{address}>; rel="describedby"; type="application/x-toy+xml"' in landing.headers["link"]
    assert named in ok(anyone.get(address)).text
    assert named in ok(anyone.get(dataset.iri, headers={"Accept": "application/x-toy+xml"})).text
    assert oai.ask(toy_hub, "ListMetadataFormats").texts("//o:metadataPrefix").count("toy") == 1
    assert named in ok(anyone.get("/oai", params={"verb": "ListRecords", "metadataPrefix": "toy"})).text


def test_a_harvest_prefers_it_to_dublin_core(toy_hub):
    offers = "".join(
        f"<metadataFormat><metadataPrefix>{prefix}</metadataPrefix><metadataNamespace>{namespace}</metadataNamespace>"
        "</metadataFormat>"
        for prefix, namespace in (("oai_dc", oai.OAI_DC), ("plaything", "https://example.org/toy"))
    )
    answers = {
        "Identify": envelope("<Identify/>"),
        "ListMetadataFormats": envelope(f"<ListMetadataFormats>{offers}</ListMetadataFormats>"),
        "ListRecords": page(record("top", metadata=A_TOY)),
    }

    with serve(lambda request: Reply(answers[request.query["verb"]])) as server:
        source = oai.add_source(toy_hub, server.url)
        run = oai.harvest(toy_hub, source)

    assert (run["status"], run["added"], queries(server)[0]["metadataPrefix"]) == ("succeeded", 1, "plaything")
    listed = oai.ask(toy_hub, "ListRecords", metadataPrefix="oai_dc", set=f"source:{source['id']}")
    assert listed.texts("//dc:title") == ["Spinning top"]
