"""The reading side of the reference FAIR Data Point, as its controllers and MetadataEnhancer have it since 1.17."""

import json
import uuid
from dataclasses import dataclass

from tests.support.loopback import Reply
from tests.support.profiles import SHACL

KEY = "an-administrators-key"
# Its records' IRIs start with this, wherever it is reached.
PERSISTENT = "https://w3id.example.org/old"
RESOURCE, DATASET = "6a668323-3936-4b53-8380-a4fd2ed082ee", "866d7fb8-5982-4215-9c7c-18d0ed1bd5f3"
CATALOG, ROOT = "2aa7ba63-d27a-4c0e-bfa6-3a4e250f4660", "a92958ab-a414-47e6-8e17-68ba96ba3a2b"
_STOCK_TYPES = {
    "": ("77aaad6a-0136-4c6e-88b9-07ffccd0ee4c", "FAIR Data Point", ROOT),
    "catalog": ("a0949e72-4466-4d53-8900-9436d1049a4b", "Catalog", CATALOG),
    "dataset": ("2f08228e-1789-40f8-84cd-28e3288c3604", "Dataset", DATASET),
}
_FDP, _DCAT = "https://w3id.org/fdp/fdp-o#", "http://www.w3.org/ns/dcat#"


@dataclass
class Stored:
    parent: str | None
    # Continues the Turtle about the record, which is `<>`.
    said: str
    state: str = "PUBLISHED"


class ReferenceFdp:
    def __init__(self):
        self.versions, self.drafts, self.types = {}, {}, {}
        self.records = {"": Stored(None, f'a <{_FDP}FAIRDataPoint> ; dct:title "The old site"')}
        for prefix, (key, name, schema) in _STOCK_TYPES.items():
            self.add_type(name, prefix, [schema], key=key)
        self.add_child("", "catalog", f"{_FDP}metadataCatalog")
        self.add_child("catalog", "dataset", f"{_DCAT}dataset")

    def release(self, name, definition, version="1.0.0", *, key=None, extends=(RESOURCE,), published=False):
        key = key or str(uuid.uuid5(uuid.NAMESPACE_URL, name))
        earlier = self.versions.setdefault(key, [])
        earlier.append(
            {
                "uuid": key,
                "version": version,
                "versionUuid": str(uuid.uuid4()),
                "previousVersionUuid": earlier[-1]["versionUuid"] if earlier else None,
                **self._text(name, definition, extends),
                "published": published,
                "type": "CUSTOM",
                "origin": None,
                "importedFrom": None,
                "targetClasses": [],
            }
        )
        return key

    def draft(self, name, definition):
        key = str(uuid.uuid5(uuid.NAMESPACE_URL, name))
        self.drafts[key] = {"uuid": key, **self._text(name, definition, [RESOURCE]), "lastVersion": None}

    def add_type(self, name, prefix, schemas, key=None):
        stated = {"uuid": key or str(uuid.uuid4()), "name": name, "urlPrefix": prefix, "metadataSchemaUuids": schemas}
        self.types[prefix] = stated | {"targetClassUris": [], "children": [], "externalLinks": []}

    def add_child(self, parent, child, relation):
        view = {"title": f"{self.types[child]['name']}s", "tagsUri": None, "metadata": []}
        place = {"resourceDefinitionUuid": self.types[child]["uuid"], "relationUri": relation, "listView": view}
        self.types[parent]["children"].append(place)

    def __call__(self, request):
        assert request.method == "GET"
        is_known, path = request.headers["Authorization"] == f"Bearer {KEY}", request.path.rstrip("/")
        if path == "/resource-definitions":
            return _json(list(self.types.values()))
        if path.startswith("/metadata-schemas"):
            return self._schemas(path.split("/")[2:], request.query.get("drafts") == "true", is_known)
        record = self.records.get(path.removesuffix("/meta"))
        if record and path.endswith("/meta"):
            children = {PERSISTENT + each: self.records[each].state for each in self._below(path.removesuffix("/meta"))}
            state = {"current": record.state, "children": children} if is_known else None
            return _json({"member": {"user": None, "membership": None}, "state": state, "path": {}})
        if not record or (record.state == "DRAFT" and not is_known):
            return _json({"message": "Not found, or a draft"}, 403 if record else 404)
        return Reply(self._document(path, is_known), headers={"Content-Type": "text/turtle"})

    def _schemas(self, steps, with_drafts, is_known):
        if (steps or with_drafts) and not is_known:
            return _json({"message": "Unauthorized"}, 403 if steps else 401)
        if steps:
            return _json(next(each for each in self.versions[steps[0]] if each["version"] == steps[2]))
        listed = []
        for key in {**self.versions, **(self.drafts if with_drafts else {})}:
            versions, draft = self.versions.get(key, []), self.drafts.get(key) if with_drafts else None
            latest = versions[-1] | {"latest": True} if versions else None
            numbers = [each["version"] for each in versions]
            listed.append(
                {"uuid": key, "name": (latest or draft)["name"], "latest": latest, "draft": draft, "versions": numbers}
            )
        return _json(listed)

    def _document(self, path, is_known):
        record, kind = self.records[path], self.types[path.split("/")[1] if path else ""]
        iri, profile = PERSISTENT + path, f"<{PERSISTENT}/profile/{kind['uuid']}>"
        lines = [
            f"{SHACL} @prefix ldp: <http://www.w3.org/ns/ldp#> . @base <{iri}> . <> {record.said} .",
            f'<> <{_FDP}metadataIdentifier> <#identifier> . <#identifier> dct:identifier "{iri}" .',
            f'<> <{_FDP}metadataIssued> "2021-03-04T05:06:07.5+01:00"^^xsd:dateTime .',
            '<> dct:accessRights <#accessRights> . <#accessRights> dct:description "No restriction" .',
            f"<> <http://semanticscience.org/resource/SIO_000628> <{iri}/metrics/44> .",
            f"<{iri}/metrics/44> <http://semanticscience.org/resource/SIO_000332> <https://example.org/metric> .",
            f'<> dct:conformsTo {profile} . {profile} <http://www.w3.org/2000/01/rdf-schema#label> "A Profile" .',
            f"<> dct:isPartOf <{PERSISTENT}{record.parent}> ." if path else f"<> dcat:endpointURL <{iri}> .",
        ]
        for place in kind["children"]:
            prefix = next(key for key, each in self.types.items() if each["uuid"] == place["resourceDefinitionUuid"])
            container, relation = f"<{PERSISTENT}/{prefix}/>", f"<{place['relationUri']}>"
            lines.append(f"{container} ldp:membershipResource <> ; ldp:hasMemberRelation {relation} .")
            for child in self._below(path, f"/{prefix}/"):
                # The container also names the drafts that the link leaves out.
                lines.append(f"{container} ldp:contains <{PERSISTENT}{child}> .")
                if is_known or self.records[child].state == "PUBLISHED":
                    lines.append(f"<> {relation} <{PERSISTENT}{child}> .")
        return "\n".join(lines)

    def _below(self, path, start="/"):
        return [key for key, each in self.records.items() if each.parent == path and key.startswith(start)]

    @staticmethod
    def _text(name, definition, extends):
        unset = dict.fromkeys(("suggestedResourceName", "suggestedUrlPrefix"))
        stated = {"name": name, "description": "", "abstractSchema": False, "definition": definition}
        return stated | unset | {"extendsSchemaUuids": list(extends)}


def _json(body, status=200):
    return Reply(json.dumps(body), status, {"Content-Type": "application/json"})
