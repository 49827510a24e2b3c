"""Local stand-ins for the JSON-LD contexts that notifications name. They define only what is read here."""

from typing import Any

from connectors.rdf import LDP, Namespace

AS = Namespace("https://www.w3.org/ns/activitystreams#")
IANA = Namespace("http://www.iana.org/assignments/relation/")
NOTIFY = Namespace("http://coar-notify.net/specification/vocabulary/")

ACTIVITY_STREAMS = "https://www.w3.org/ns/activitystreams"
COAR_NOTIFY = "https://coar-notify.net"

_CLASSES = """
    Activity Accept Add Announce Create Delete Flag Ignore Invite Like Move Offer Read Reject Remove TentativeAccept
    TentativeReject Undo Update View Application Group Organization Person Service Object Article Audio Collection
    Document Event Image Link Note Page Relationship Tombstone Video
"""
_LINKS = "actor context href inReplyTo instrument object origin relationship result subject target url"
_TEXTS = "content mediaType name published summary updated"

_ACTIVITY_STREAMS = {
    "id": "@id",
    "type": "@type",
    "as": AS.iri,
    "ldp": LDP.iri,
    "inbox": {"@id": LDP.inbox.value, "@type": "@id"},
    **{name: AS.iri + name for name in (_CLASSES + _TEXTS).split()},
    **{name: {"@id": AS.iri + name, "@type": "@id"} for name in _LINKS.split()},
}
# It stands in for the deprecated context too, so that both give the same graph.
_COAR_NOTIFY = {
    "@vocab": NOTIFY.iri,
    "coar-notify": NOTIFY.iri,
    "as": AS.iri,
    "ietf": IANA.iri,
    "sorg": "http://schema.org/",
    **{name: {"@type": "@id"} for name in ("ietf:cite-as", "as:subject", "as:relationship", "as:object")},
}
_BY_ADDRESS: dict[str, dict[str, Any]] = {
    "www.w3.org/ns/activitystreams": _ACTIVITY_STREAMS,
    "www.w3.org/ns/ldp": {"ldp": LDP.iri, **{x: {"@id": LDP.iri + x, "@type": "@id"} for x in ("inbox", "contains")}},
    "coar-notify.net": _COAR_NOTIFY,
    "purl.org/coar/notify": _COAR_NOTIFY,
}

CONTEXTS = {
    f"{scheme}://{address}{ending}": context
    for address, context in _BY_ADDRESS.items()
    for scheme in ("https", "http")
    for ending in ("", "/", "#", ".jsonld")
}
