"""Reading a DCAT distribution, and the licence and rights that it or a dataset states."""

import re

from connectors.dataset import Checksum, Dataset, Distribution, License
from connectors.formats.dcat.graph import Resource
from connectors.formats.dcat.vocabulary import DC, SPDX
from connectors.formats.tidy import media_type
from connectors.formats.values import file_types, licenses, rights
from connectors.rdf import DCAT, DCT, RDF

_WHOLE_NUMBER = re.compile(r"\+?([0-9]{1,19})(?:\.0*)?")
# As the United States' catalogs and the EU's own labels have them.
_ACCESS_WORDS = {
    "public": "open access",
    "restricted": "restricted access",
    "restricted public": "restricted access",
    "non-public": "closed access",
}
_ALGORITHM_PREFIX = re.compile(r".*(?:checksumAlgorithm_|[/#])")


def read(node: Resource, dataset: Resource) -> Distribution:
    """Read one distribution of a dataset."""
    downloads = node.texts(DCAT.downloadURL)
    pages = [each for each in node.texts(DCAT.accessURL) if each not in downloads]
    size = _WHOLE_NUMBER.fullmatch(node.text(DCAT.byteSize) or "")
    sums = [*map(_checksum, node.all(SPDX.checksum))]
    kind, stated_format = _types(node, dataset)
    further = Dataset()
    add_rights(further, node, dataset)
    return Distribution(
        node.label,
        next(iter(downloads), None),
        next(iter(pages), None),
        kind,
        size and int(size[1]),
        next((each.value for each in sums if each.algorithm == "sha256"), None),
        description=node.text(DCT.description),
        licenses=licences_of(node, dataset),
        rights=further.licenses,
        access=further.access,
        format=stated_format,
        other_download_urls=downloads[1:],
        other_access_urls=pages[1:],
        checksums=[each for each in sums if each.algorithm != "sha256"],
    )


def licences_of(node: Resource, dataset: Resource) -> list[License]:
    """List the licences that a dataset or one of its distributions states itself."""
    return [_statement(each, node, dataset) for each in node.known(DCT.license)]


def shared_licences(distributions: list[Distribution]) -> list[License]:
    """DCAT-AP puts licences on the distributions. Only what every one of them states is true of the dataset."""
    stated = [licenses.merged(each.licenses) for each in distributions]
    distinct = {frozenset(one.spdx or one.uri or one.name for one in each) for each in stated}
    return stated[0] if len(distinct) == 1 else []


def add_rights(target: Dataset, node: Resource, dataset: Resource) -> None:
    """Add a node's access level and further rights statements."""
    for each in node.all(DCT.rights, DC.rights):
        if not each.all(DCT.isPartOf):  # such a statement leads to a FAIR Data Point's access control list
            rights.add_rights(target, [_statement(each, node, dataset)])
    for each in node.all(DCT.accessRights):
        stated = (each.iri, each.label, _ACCESS_WORDS.get((each.label or "").strip().lower()))
        rights.add_rights(target, map(License, filter(rights.access_level, stated)))


def _statement(node: Resource, owner: Resource, dataset: Resource) -> License:
    name = node.label or node.text(DCT.description)
    return License(name, node.own_iri(owner) and node.own_iri(dataset), node.text(SPDX.licenseId))


def _checksum(node: Resource) -> Checksum:
    name = _ALGORITHM_PREFIX.sub("", node.text(SPDX.algorithm) or "").lower().replace("sha-", "sha").replace("-", "_")
    return Checksum(name, node.text(SPDX.checksumValue) or "")


def _types(node: Resource, dataset: Resource) -> tuple[str | None, str | None]:
    """The media type, and the format if it says more. Publishers put either under either property."""
    spellings = [
        text
        for each in node.all(DCAT.mediaType, DCT.format, DCAT.format)
        for text in (each.own_iri(node) and each.own_iri(dataset), each.text(RDF.value), each.label)
        if text
    ]
    kind = next(filter(None, [*map(media_type, spellings), *map(file_types.media_type_of, spellings)]), None)
    implied = kind and _code(file_types.file_type(kind))
    others = [each for each in spellings if not media_type(each)]
    return kind, None if any(_code(each) == implied for each in others) else next(iter(others), None)


def _code(file_type: str) -> str:
    return file_type.strip().rpartition("/")[2].upper()
