"""What the client gives back."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from typing import Any, Self


@dataclass(frozen=True)
class Creator:
    name: str
    orcid: str | None = None

    def __str__(self) -> str:
        return self.name


@dataclass(frozen=True)
class Dataset:
    """A dataset as a search lists it. `iri` is also its landing page."""

    id: str
    iri: str
    title: str
    description: str | None
    creators: tuple[Creator, ...]
    year: int | None
    keywords: tuple[str, ...]
    license: str | None
    # open, embargoed, restricted or closed. None if a harvested record does not say.
    access: str | None
    doi: str | None
    version: str | None

    @classmethod
    def of(cls, answer: dict[str, Any]) -> Self:
        return cls(**_described(answer), year=answer["year"])


class Results(list[Dataset]):
    """The datasets that were fetched. `total` is how many match, which may be more."""

    def __init__(self, found: Iterable[Dataset], total: int) -> None:
        super().__init__(found)
        self.total = total


@dataclass(frozen=True)
class Publication(Dataset):
    """A dataset that you look after."""

    # draft, published or withdrawn. One that waits for its review is a draft.
    state: str
    public: bool
    in_review: bool
    # none, coming (once it is published), reserved, pending, registered, failed, or own if it brought one.
    doi_status: str
    # The DOI that stands for all versions.
    concept_doi: str | None
    # The IRIs of all its versions, oldest first.
    versions: tuple[str, ...]

    @classmethod
    def of(cls, answer: dict[str, Any]) -> Self:
        published = answer["publicationDate"] or answer["datePublished"] or ""
        return cls(
            **_described(answer),
            year=int(published[:4]) if published[:4].isdecimal() else None,
            state=answer["state"],
            public=answer["public"],
            in_review=(answer["review"] or {}).get("status") == "pending",
            doi_status=answer.get("doiStatus", "none"),
            concept_doi=answer.get("conceptDoi"),
            versions=tuple(answer["versions"]),
        )


@dataclass(frozen=True)
class File:
    path: str
    url: str
    size: int | None
    sha256: str | None
    media_type: str | None


@dataclass(frozen=True)
class PreviewLink:
    """A secret address of a draft's page and files. The hub does not keep `url`."""

    id: str
    url: str
    anonymous: bool
    expires_at: datetime
    # Of an anonymous link: the files that name an author, affiliation or funder, and can still be downloaded.
    revealing_files: tuple[str, ...]


@dataclass(frozen=True)
class Preservation:
    id: str
    # pending, in_progress, archived, rejected, cancelled or failed.
    status: str
    archive_url: str | None
    summary: str | None


def creators_in(listed: Iterable[Any]) -> tuple[Creator, ...]:
    parties = ({"name": each} if isinstance(each, str) else each for each in listed)
    return tuple(
        Creator(
            each.get("name") or ", ".join(filter(None, (each.get("familyName"), each.get("givenName")))),
            each.get("orcid"),
        )
        for each in parties
    )


def _described(answer: dict[str, Any]) -> dict[str, Any]:
    return {
        **{name: answer.get(name) for name in ("id", "iri", "description", "license", "access", "doi", "version")},
        "title": answer["title"] or "",
        "creators": creators_in(answer["creators"]),
        "keywords": tuple(each if isinstance(each, str) else each["text"] for each in answer["keywords"] or ()),
    }
