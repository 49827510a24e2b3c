"""Where a re-exposed record came from: reading the chain that a source sends, and writing our own."""

from collections.abc import Iterable, Sequence

import msgspec

from connectors.formats import dublin_core, markup
from connectors.formats.values.text import remembered
from connectors.oai.answers import child, text_of
from connectors.oai.protocol import datestamp, read_datestamp, valid_uri
from connectors.xml import Element, clean, escape

NAMESPACE = "http://www.openarchives.org/OAI/2.0/provenance"
MAX_CHAIN = 50

_OPENING = (
    f'<about><provenance xmlns="{NAMESPACE}" xmlns:xsi="{markup.XSI}" xsi:schemaLocation="{NAMESPACE} {NAMESPACE}.xsd">'
).encode()
# A draft has these for its opening and for the nearest repository's name. No XML can hold them.
_FOR_OPENING, _FOR_REPOSITORY = b"\1", b"\2"


class Origin(msgspec.Struct, omit_defaults=True, rename="camel"):
    """One harvest in a record's past. Its JSON form is stored."""

    base_url: str
    identifier: str
    datestamp: str
    namespace: str
    harvest_date: str
    altered: bool = True
    repository_id: str | None = None
    repository_name: str | None = None


_CHAIN = msgspec.json.Decoder(list[Origin])


def encode_chain(chain: Sequence[Origin]) -> str:
    return msgspec.json.encode(chain).decode()


def decode_chain(text: str) -> list[Origin]:
    return _CHAIN.decode(text)


def read_chain(abouts: Iterable[Element]) -> list[Origin]:
    """The origins in a record's `about` parts, nearest first."""
    chain: list[Origin] = []
    repository = None
    for about in abouts:
        if not chain and (provenance := child(about, "provenance")) is not None:
            description = child(provenance, "originDescription")
            while description is not None and len(chain) < MAX_CHAIN:
                chain.append(_read_origin(description))
                description = child(description, "originDescription")
        elif repository is None:
            repository = child(about, "dc")
    if chain and not chain[0].repository_id and repository is not None:
        chain[0].repository_id = text_of(child(repository, "source")) or None
        chain[0].repository_name = text_of(child(repository, "publisher")) or None
    return chain


@remembered
def valid_datestamp(text: str) -> str | None:
    """A source's datestamp in a form that the schema allows."""
    moment = read_datestamp(text)
    if not moment:
        return None
    return datestamp(moment)[:10] if len(text) <= 10 else datestamp(moment)


def draft_abouts(chain: Sequence[Origin], *, extended: bool) -> bytes:
    """For storing, and later for `finish`: without the long opening, and the nearest repository, which may be renamed.

    `extended` names the repositories inside the provenance, as OpenAIRE reads it and the OAI schema forbids.
    Otherwise the nearest one is named in a second `about`.
    """
    opened = _open_origin(chain[0]) + (_FOR_REPOSITORY if extended else b"")
    for each in chain[1:]:
        opened += _open_origin(each)
        if extended:
            opened += write_repository(each.repository_id, each.repository_name, extended=True)
    closed = b"</originDescription>" * len(chain) + b"</provenance></about>"
    return _FOR_OPENING + opened + closed + (b"" if extended else _FOR_REPOSITORY)


def finish(draft: bytes, repository: bytes) -> bytes:
    """`draft` may have other XML round it. `repository` comes from `write_repository`."""
    return draft.replace(_FOR_OPENING, _OPENING, 1).replace(_FOR_REPOSITORY, repository, 1)


def write_repository(repository_id: str | None, name: str | None, *, extended: bool) -> bytes:
    if not repository_id:
        return b""
    if extended:
        named = f"<repositoryName>{escape(name or repository_id)}</repositoryName>"
        return f"<repositoryID>{escape(repository_id)}</repositoryID>{named}".encode()
    parts = [markup.leaf("dc:publisher", name and clean(name)), markup.leaf("dc:source", clean(repository_id))]
    credit = markup.root("oai_dc:dc", dublin_core.NAMESPACE, dublin_core.SCHEMA, parts, dc=dublin_core.ELEMENTS)
    return f"<about>{credit}</about>".encode()


def _read_origin(description: Element) -> Origin:
    def field(name: str) -> str:
        return text_of(child(description, name))

    harvested, stamp = description.get("harvestDate", "").strip(), field("datestamp") or field("timestamp")
    harvested = valid_datestamp(harvested) or valid_datestamp(stamp) or "1970-01-01"
    return Origin(
        base_url=valid_uri(field("baseURL")),
        identifier=valid_uri(field("identifier")),
        datestamp=valid_datestamp(stamp) or harvested,
        namespace=valid_uri(field("metadataNamespace")),
        harvest_date=harvested,
        altered=description.get("altered", "").strip().lower() not in ("false", "0"),
        repository_id=field("repositoryID") or None,
        repository_name=field("repositoryName") or None,
    )


def _open_origin(origin: Origin) -> bytes:
    # The addresses have passed `valid_uri`, which leaves nothing to escape but the ampersand.
    opened = (
        f'<originDescription harvestDate="{origin.harvest_date}" altered="{"true" if origin.altered else "false"}">'
        f"<baseURL>{origin.base_url}</baseURL><identifier>{origin.identifier}</identifier>"
        f"<datestamp>{origin.datestamp}</datestamp><metadataNamespace>{origin.namespace}</metadataNamespace>"
    )
    return opened.replace("&", "&amp;").encode()
