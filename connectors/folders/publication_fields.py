"""From a `Dataset` to the fields of a publication, as the hub's API takes them."""

from typing import Any

import msgspec

from connectors.dataset import Access, Agent, Dataset, Identifier, Subject, Text
from connectors.formats.json_values import Node, pruned
from connectors.formats.values import dates, identifiers


def of(dataset: Dataset) -> dict[str, Any]:
    """Return what a tidy dataset says. Its own identifiers lead elsewhere, so they become related works."""
    licence = next((each.spdx or each.uri for each in dataset.licenses if each.spdx or each.uri), None)
    embargo = dates.date_of(dataset, "Available") if dataset.access == Access.EMBARGOED else None
    related: list[tuple[Identifier, str | None, str | None]]
    related = [(each, "IsIdenticalTo", None) for each in dataset.identifiers if each.scheme != "URL"]
    related += [(each.identifier, each.relation, each.resource_type_general) for each in dataset.related]
    fields = {
        "title": dataset.title,
        "description": dataset.description,
        "keywords": [*map(_term, dataset.keywords)],
        "creators": [*map(_party, dataset.creators)],
        "license": licence,
        "otherTitles": _others(dataset.titles, dataset.title),
        "otherDescriptions": _others(dataset.descriptions, dataset.description),
        "contributors": [_party(each) | {"role": each.role} for each in dataset.contributors],
        # A publication shows e-mail addresses to everyone, and only a contact's is there for that.
        "contacts": [_party(each) | {"email": each.email} for each in dataset.contacts],
        "publisher": dataset.publisher and {"name": dataset.publisher.name, "ror": dataset.publisher.ror},
        "publicationDate": (dates.date_of(dataset, "Issued") or "")[:10].partition("/")[0],
        "version": dataset.version,
        "resourceType": dataset.resource_type_general,
        "disciplines": [*map(_term, dataset.disciplines)],
        "instruments": [
            {"name": each.name, "identifier": each.identifier and identifiers.link(each.identifier)}
            for each in dataset.instruments
        ],
        "related": [
            {"identifier": address, "relation": relation or "References", "resourceType": kind}
            for known, relation, kind in related
            if (address := known.value if known.scheme == "DOI" else identifiers.link(known))
        ],
        "funding": [
            {
                "funder": each.funder,
                "funderIdentifier": each.funder_identifier and identifiers.link(each.funder_identifier),
                "awardNumber": each.award_number,
                "awardUri": each.award_uri,
                "awardTitle": each.award_title,
            }
            for each in dataset.funding
        ],
        "places": [
            {name: msgspec.to_builtins(getattr(each, name)) for name in ("name", "point", "box", "polygon")}
            for each in dataset.places
        ],
        "periods": [{"start": each.start, "end": each.end, "text": each.text} for each in dataset.periods],
        "languages": dataset.languages,
        "embargoUntil": embargo,
        "restricted": True if dataset.access not in (None, Access.OPEN) and not embargo else None,
    }
    return dict(pruned(fields))


def _party(who: Agent) -> Node:
    return {
        "name": who.name,
        "givenName": who.given_name,
        "familyName": who.family_name,
        "kind": who.kind,
        "orcid": who.orcid,
        "ror": who.ror,
        "affiliations": [{"name": each.name, "ror": each.ror} for each in who.affiliations],
    }


def _term(subject: Subject) -> str | Node:
    described = {"lang": subject.lang, "scheme": subject.scheme, "uri": subject.uri}
    return {"text": subject.text, **described} if any(described.values()) else subject.text


def _others(texts: list[Text], main: str | None) -> list[Node]:
    return [{"text": each.text, "lang": each.lang, "type": each.type} for each in texts if each.text != main]
