"""Schemas through the reference implementation's API. The tests share a hub, and each has classes of its own."""

import pytest
from rdflib import SH, Graph, URIRef
from rdflib.compare import isomorphic

from app.errors import DomainError
from app.fdp.shapes import lint
from tests.support import loopback
from tests.support.fdp import TURTLE, document, read, set_state, write
from tests.support.hubs import ok
from tests.support.outside import sample
from tests.support.profiles import SCHEMAS, SHACL, TYPES, by_name, draft, release

# What Health-RI's tool reads into classes that refuse any other key.
SCHEMA_KEYS = {"uuid", "name", "latest", "draft", "versions", "extendSchemaUuids", "childSchemaUuids"}
VERSION_KEYS = {
    *("uuid", "version", "versionUuid", "previousVersionUuid", "name", "published", "abstractSchema", "latest", "type"),
    *("origin", "importedFrom", "definition", "description", "targetClasses", "extendsSchemaUuids"),
    *("suggestedResourceName", "suggestedUrlPrefix"),
}


@pytest.fixture(scope="module")
def hub(start_hub):
    return start_hub()


def needing(target, path):
    return f"{SHACL} [] sh:targetClass {target} ; sh:property [ sh:path {path} ; sh:minCount 1 ] ."


def test_the_built_in_schemas_have_the_references_names_and_lineage(hub):
    listed = by_name(hub.anonymous, SCHEMAS)
    resource, dataset = listed["Resource"], listed["Dataset"]

    assert {"Catalog", "Distribution", "Data Service", "Metadata Service", "FAIR Data Point"} < listed.keys()
    assert (dataset.keys(), dataset["latest"].keys()) == (SCHEMA_KEYS, VERSION_KEYS)
    assert dataset["extendSchemaUuids"] == [resource["uuid"]] and dataset["uuid"] in resource["childSchemaUuids"]
    assert "Resource" not in by_name(hub.anonymous, f"{SCHEMAS}?abstract=false")
    shapes = read(hub.anonymous, f"{SCHEMAS}/{dataset['uuid']}", headers={"Accept": "text/turtle"})
    assert (None, SH.targetSubjectsOf, None) in shapes
    assert hub.admin.delete(f"{SCHEMAS}/{dataset['uuid']}").status_code == 409
    assert hub.anonymous.get(f"{SCHEMAS}?drafts=true").status_code == 403


def test_a_draft_binds_nobody_and_shows_who_would_stop_fitting(hub):
    catalog = write(hub.admin, "catalog", f"{hub.url}/fdp")
    write(hub.admin, "dataservice", catalog, "Fits", more="ex:uptime 99")
    unfit = write(hub.admin, "dataservice", catalog, "Will not")
    waiting = write(hub.admin, "dataservice", catalog, publish=False)
    schema = ok(
        draft(hub.admin, "Data Service", needing("<http://www.w3.org/ns/dcat#DataService>", "ex:uptime"), "Resource")
    ).json()
    address, plain = f"{SCHEMAS}/{schema['uuid']}", document("dataservice", catalog)

    found = {each["uri"]: each["faults"] for each in ok(hub.admin.get(f"{address}/draft/impact")).json()["records"]}
    assert found == {
        each: ["<http://example.org/uptime>: Fill this in."] for each in (f"{hub.url}/fdp", unfit, waiting)
    }
    ok(hub.admin.post("/fdp/dataservice", content=plain, headers=TURTLE))

    ok(hub.admin.post(f"{address}/versions", json={"version": "1.0.0", "description": "Stricter"}))
    ok(hub.admin.post("/fdp/dataservice", content=plain, headers=TURTLE), 400)
    ok(set_state(hub.admin, waiting, "PUBLISHED"), 400)
    ok(hub.anonymous.get(unfit))
    assert (None, SH.path, URIRef("http://example.org/uptime")) in read(hub.anonymous, "/fdp/dataservice/spec")

    ok(hub.admin.delete(f"{address}/versions/1.0.0"), 204)
    ok(set_state(hub.admin, waiting, "PUBLISHED"))


def test_versions_rise_and_what_is_extended_stays(hub):
    base = release(hub.admin, "Vessel", needing("ex:Vessel", "ex:flag"))
    child = release(hub.admin, "Trawler", needing("ex:Trawler", "ex:net"), "Vessel")
    release(hub.admin, "Vessel", needing("ex:Vessel", "ex:port"), version="1.10.0")
    ok(draft(hub.admin, "Vessel", needing("ex:Vessel", "ex:keel")))

    assert "higher than 1.10.0" in ok(hub.admin.post(f"{SCHEMAS}/{base}/versions", json={"version": "1.9.0"}), 400).text
    assert "extend itself" in ok(draft(hub.admin, "Vessel", "", "Trawler"), 400).text
    assert "Trawler" in ok(hub.admin.delete(f"{SCHEMAS}/{base}"), 409).text
    first, latest = (ok(hub.admin.get(f"{SCHEMAS}/{base}/versions/{each}")).json() for each in ("1.0.0", "latest"))
    assert (latest["previousVersionUuid"], first["latest"]) == (first["versionUuid"], False)
    merged = ok(hub.admin.post(f"{SCHEMAS}/preview", json={"metadataSchemaUuids": [child]})).text
    assert "port" in merged and "net" in merged and "keel" not in merged
    assert hub.anonymous.get(f"{SCHEMAS}/{base}").json()["draft"] is None
    for each in (child, base):
        ok(hub.admin.delete(f"{SCHEMAS}/{each}"), 204)
    assert "Vessel" not in by_name(hub.admin, f"{SCHEMAS}?drafts=true")


def test_a_faulty_schema_changes_nothing(hub):
    before = hub.admin.get(f"{SCHEMAS}?drafts=true").json()
    faulty = f"{SHACL}\nex:S sh:targetClass dcat:Dataset ;\n sh:property [ sh:path ex:a ;\n sh:minCont 1 ] ."

    message = ok(draft(hub.admin, "Dataset", faulty), 400).json()["message"]

    assert f"Line {faulty.count(chr(10)) + 1}: sh:minCont" in message and "sh:minCount" in message
    assert hub.admin.get(f"{SCHEMAS}?drafts=true").json() == before


def nested(levels, width):
    steps = (
        f"ex:S{n} sh:and ( {f'ex:S{n + 1} ' + ' '.join(f'[ sh:node ex:S{n + 1} ]' for _ in range(width - 1))} ) ."
        for n in range(levels)
    )
    return " ".join(steps) + f" ex:S{levels} sh:nodeKind sh:IRI ."


def selecting(pattern):
    return f'ex:S sh:targetClass ex:C ; sh:sparql [ sh:select "SELECT $this WHERE {{ {pattern} }}" ] .'


@pytest.mark.parametrize(
    ("shape", "cause"),
    [
        ("ex:S sh:targetClass ex:C ; oops .", "line 6"),
        ('ex:S sh:property [ sh:path ex:a ; sh:maxCount "one" ] .', "whole number"),
        ("ex:S sh:property [ sh:path ex:a ; sh:node ex:Missing ] .", "no node shape"),
        ("ex:S sh:node ex:T . ex:T sh:node ex:S .", "circle"),
        (nested(8, 4), "10,000 times"),
        *(
            (f"ex:S sh:property [ sh:path ex:a ; sh:pattern {each!r} ] .", "hours")
            for each in ("^(a+)+$", r"^(\w+\s?)*$", "(a|aa)+$", "((a+)b?)+")
        ),
        *(
            (f"ex:S sh:property [ sh:path ex:a ; sh:pattern {each!r} ] .", "hours")
            for each in ("^(.*,)*x$", r"^(.|\s)*x$", r"^([\w.]+\.)+org$", r"^(\d{1,3})+$", "^(a?){30}$", "(?=(a*)*b)")
        ),
        (selecting("?a <urn:p> ?b . ?c <urn:p> ?d"), "every other"),
        (selecting("$this ?p ?a . $this ?q ?b . $this ?r ?c"), "every other"),
        (selecting("SERVICE <http://127.0.0.1:9/> { $this ?p ?a }"), "SERVICE"),
    ],
)
def test_a_faulty_or_costly_shape_is_refused_with_its_line(shape, cause):
    with pytest.raises(DomainError, match=r"[Ll]ine 6") as refusal:
        lint.require_sound(SHACL + shape, {})
    assert cause in str(refusal.value)


@pytest.mark.parametrize(
    "shape",
    [
        *(
            f"ex:S sh:property [ sh:path ex:a ; sh:pattern {each!r} ] ."
            for each in (r"^\d+(\.\d+)*$", "^[a-z]+(-[a-z0-9]+)*$", r"^(\d|[a-f])+$", r"^([\w-]+\.)+\w+$")
        ),
        *(
            f"ex:S sh:property [ sh:path ex:a ; sh:pattern {each!r} ] ."
            for each in ("^([A-Z][a-z]+)+$", r"^(\w+\s)*\w+$", "^([0-9]{10})+$", "^(en|eng)*$", "^(a++)+$", "()*")
        ),
        "ex:S sh:property [ sh:path ex:part ; sh:node ex:S ] .",
        selecting("$this <urn:start> ?a ; <urn:end> ?b . FILTER (?a > ?b)"),
        nested(3, 3),
    ],
)
def test_ordinary_shapes_are_not_taken_for_costly(shape):
    assert lint.require_sound(SHACL + shape, {}) is None


def test_schemas_are_offered_to_others_and_imported_from_them(hub):
    private = release(hub.admin, "Gear", needing("ex:Gear", "ex:mesh"))
    ok(draft(hub.admin, "Net", needing("ex:Net", "ex:depth"), "Gear", "Resource"))
    net = by_name(hub.admin, f"{SCHEMAS}?drafts=true")["Net"]["uuid"]
    offer = {"version": "1.0.0", "published": True}
    assert "Gear" in ok(hub.admin.post(f"{SCHEMAS}/{net}/versions", json=offer), 400).text
    ok(hub.admin.put(f"{SCHEMAS}/{private}/versions/1.0.0", json={"name": "Gear", "published": True}))
    ok(hub.admin.post(f"{SCHEMAS}/{net}/versions", json=offer))
    offered = ok(hub.anonymous.get(f"{SCHEMAS}/public"))
    answers = [offered.content]

    def states(url):
        return {
            each["schema"]["name"]: each["status"]
            for each in ok(hub.admin.get(f"{SCHEMAS}/import", params={"from": url})).json()
        }

    with loopback.serve(lambda _: loopback.Reply(answers[-1])) as other:
        for each in (net, private):
            ok(hub.admin.delete(f"{SCHEMAS}/{each}"))
        assert states(other.url) == {"Gear": "NOT_IMPORTED", "Net": "NOT_IMPORTED"}
        versions = {each["name"]: each | {"importedFrom": other.url} for each in offered.json()}
        ok(hub.admin.post(f"{SCHEMAS}/import", json=[versions["Net"]]), 400)
        ok(hub.admin.post(f"{SCHEMAS}/import", json=[versions["Net"], versions["Gear"]]))
        assert set(states(other.url).values()) == {"ALREADY_IMPORTED"}
        answers.append(offered.content.replace(b'"1.0.0"', b'"1.1.0"').replace(b'"versionUuid":"', b'"versionUuid":"2'))
        assert [each["schema"]["version"] for each in ok(hub.admin.get(f"{SCHEMAS}/updates")).json()] == ["1.1.0"] * 2
        answers.append(b"<html>")
        assert "list of schemas" in hub.admin.get(f"{SCHEMAS}/import", params={"from": other.url}).text

    assert by_name(hub.admin, SCHEMAS)["Net"]["latest"]["type"] == "REFERENCE"


def run_schema_tool(admin, definitions):
    """The calls of Health-RI's FairDataPointSchemaTool with its own Properties.yaml. It takes no status but 200."""

    def call(method, route, body=None):
        headers = dict.fromkeys(("Accept", "Content-Type"), "application/json; charset=UTF-8")
        return ok(admin.request(method, route, json=body, headers=headers), 200).json()

    def named(route):
        return {each["name"]: each for each in call("GET", route)}

    call("PUT", "/fdp/settings", call("GET", "/fdp/settings"))
    released = []
    for name, text in definitions.items():
        known = named(SCHEMAS)
        if isomorphic(*(Graph().parse(data=each) for each in (known[name]["latest"]["definition"], text))):
            continue
        parents = [known["Resource"]["uuid"]] if name in ("Dataset", "Catalog", "Data Service") else []
        suggested = {"suggestedResourceName": name, "suggestedUrlPrefix": name.lower().replace(" ", "")}
        body = {
            "name": name,
            "description": name,
            "abstractSchema": False,
            "definition": text,
            "extendsSchemaUuids": parents,
        }
        call("PUT", f"{SCHEMAS}/{known[name]['uuid']}/draft", body | suggested)
        version = {"version": "2.0.0", "major": "2", "minor": "0", "patch": "0"}
        call("POST", f"{SCHEMAS}/{known[name]['uuid']}/versions", {"description": name, "published": False, **version})
        released.append(name)
    wanted = {
        "Sample Distribution": ("Distribution", "http://www.w3.org/ns/adms#sample"),
        "Dataset Series": ("Dataset Series", "http://www.w3.org/ns/dcat#inSeries"),
        "Analytics Distribution": ("Distribution", "http://healthdataportal.eu/ns/health#analytics"),
    }
    for name in wanted.keys() - named(TYPES).keys():
        body = {
            "name": name,
            "urlPrefix": name.lower().replace(" ", ""),
            "metadataSchemaUuids": [named(SCHEMAS)[wanted[name][0]]["uuid"]],
        }
        call("POST", TYPES, body | {"targetClassUris": [], "children": [], "externalLinks": []})
    types = named(TYPES)
    for name, (_, relation) in wanted.items():
        parent = call("GET", f"{TYPES}/{types['Dataset']['uuid']}")
        if all(each["resourceDefinitionUuid"] != types[name]["uuid"] for each in parent["children"]):
            view = {"title": f"{name}s", "tagsUri": "http://www.w3.org/ns/dcat#themeTaxonomy", "metadata": []}
            parent["children"].append(
                {"resourceDefinitionUuid": types[name]["uuid"], "relationUri": relation, "listView": view}
            )
        call("PUT", f"{TYPES}/{parent['uuid']}", parent)
    return released


@pytest.mark.parametrize("source", ["made up", "Health-RI"])
def test_the_calls_of_health_ris_tool_work_twice(start_hub, source):
    targets = {"Resource": "Resource", "Catalog": "Catalog", "Dataset": "Dataset", "Dataset Series": "DatasetSeries"}
    targets |= {"Distribution": "Distribution", "Data Service": "DataService"}
    if source == "made up":
        definitions = {name: f"{SHACL} ex:{kind} sh:targetClass dcat:{kind} ." for name, kind in targets.items()}
    else:
        definitions = {
            name: sample(f"fdp/health-ri/fdp-shapes/{kind}.ttl").read_text() for name, kind in targets.items()
        }
    admin = start_hub().admin

    assert run_schema_tool(admin, definitions) == list(targets)
    after_first = admin.get(SCHEMAS).json(), admin.get(TYPES).json()
    assert run_schema_tool(admin, definitions) == []

    assert (admin.get(SCHEMAS).json(), admin.get(TYPES).json()) == after_first
    types = by_name(admin, TYPES)
    assert types["Sample Distribution"]["targetClassUris"] == ["http://www.w3.org/ns/dcat#Distribution"]
    assert len(types["Dataset"]["children"]) == 5
