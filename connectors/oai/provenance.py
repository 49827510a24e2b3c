"""Where a re-exposed record came from: reading the chain that a source sends, and writing our own."""

from collections.abc import Iterable, Sequence
from functools import lru_cache

import msgspec

from connectors.formats import dublin_core, markup
from connectors.oai.answers import child, text_of
from connectors.oai.protocol import datestamp, read_datestamp, valid_uri
from connectors.xml import Element, clean, escape

NAMESPACE = "http://www.openarchives.org/OAI/2.0/provenance"
MAX_CHAIN = 50

_START = f'<provenance xmlns="{NAMESPACE}" xmlns:xsi="{markup.XSI}" xsi:schemaLocation="{NAMESPACE} {NAMESPACE}.xsd">'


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


def valid_datestamp(text: str, fallback: str) -> str:
    """A source's datestamp in a form that the schema allows."""
    moment = read_datestamp(text)
    if not moment:
        return fallback
    return datestamp(moment)[:10] if len(text) <= 10 else datestamp(moment)


def write_abouts(chain: Sequence[Origin], *, extended: bool) -> str:
    """`extended` names the repositories inside the provenance, as OpenAIRE reads it and the OAI schema forbids.

    Otherwise the nearest one is named in a second `about`.
    """
    opened = "".join([_open_origin(each, extended) for each in chain])
    abouts = f"<about>{_START}{opened}{'</originDescription>' * len(chain)}</provenance></about>"
    nearest = chain[0]
    if extended or not nearest.repository_id:
        return abouts
    return abouts + _credit(nearest.repository_id, nearest.repository_name)


@lru_cache(maxsize=256)
def _credit(repository_id: str, name: str | None) -> str:
    parts = [markup.leaf("dc:publisher", name and clean(name)), markup.leaf("dc:source", clean(repository_id))]
    credit = markup.root("oai_dc:dc", dublin_core.NAMESPACE, dublin_core.SCHEMA, parts, dc=dublin_core.ELEMENTS)
    return f"<about>{credit}</about>"


def _read_origin(description: Element) -> Origin:
    def field(name: str) -> str:
        return text_of(child(description, name))

    harvested, stamp = description.get("harvestDate", "").strip(), field("datestamp") or field("timestamp")
    harvested = valid_datestamp(harvested, valid_datestamp(stamp, "1970-01-01"))
    return Origin(
        base_url=valid_uri(field("baseURL")),
        identifier=valid_uri(field("identifier")),
        datestamp=valid_datestamp(stamp, harvested),
        namespace=valid_uri(field("metadataNamespace")),
        harvest_date=harvested,
        altered=description.get("altered", "").strip().lower() not in ("false", "0"),
        repository_id=field("repositoryID") or None,
        repository_name=field("repositoryName") or None,
    )


def _open_origin(origin: Origin, extended: bool) -> str:
    # The addresses have passed `valid_uri`, which leaves nothing to escape but the ampersand.
    addresses = (
        f"<baseURL>{origin.base_url}</baseURL><identifier>{origin.identifier}</identifier>"
        f"<datestamp>{origin.datestamp}</datestamp><metadataNamespace>{origin.namespace}</metadataNamespace>"
    ).replace("&", "&amp;")
    opened = (
        f'<originDescription harvestDate="{origin.harvest_date}" altered="{"true" if origin.altered else "false"}">'
        + addresses
    )
    if extended and origin.repository_id:
        opened += f"<repositoryID>{escape(origin.repository_id)}</repositoryID>"
        opened += f"<repositoryName>{escape(origin.repository_name or origin.repository_id)}</repositoryName>"
    return opened
