"""Reading the root of a crate as schema.org. Its parts are its files, and no related works."""

from typing import Any

from connectors.dataset import Dataset, Distribution
from connectors.formats.json_values import node, nodes, string
from connectors.formats.ro_crate.writer import FILE_NAME
from connectors.formats.schema_org import reader as schema_org
from connectors.formats.schema_org.reader import Thing
from connectors.formats.values import identifiers


def records(document: Any) -> list[Thing]:
    index = {key: each for each in nodes(node(document).get("@graph")) if (key := string(each.get("@id")))}
    # Version 1.0 had .jsonld, and a crate on the web may name the file by its whole address.
    descriptors = (each for key, each in index.items() if key.removesuffix("ld").endswith(FILE_NAME))
    roots = (root for each in descriptors for root in Thing(each, index).things("about") if root.id in index)
    return list(roots)[:1]


def read(root: Thing) -> Dataset:
    files = [each for each in root.things("hasPart") if "File" in each.types]
    members = {key: value for key, value in root.members.items() if key != "hasPart"}
    # People are a crate's authors. Where it has a creator as well, that is often the program that wrote it.
    members["creator"] = members.get("author") or members.get("creator")
    dataset = schema_org.read(Thing(members | {"hasPart": None}, root.index))
    for each in files:
        if address := identifiers.url(each.text("contentUrl") or each.id):
            size = each.text("contentSize") or ""
            length = int(size) if size.isdecimal() and len(size) < 19 else None
            file = Distribution(each.label, address, None, each.text("encodingFormat"), length, each.text("sha256"))
            dataset.distributions.append(file)
    return dataset
