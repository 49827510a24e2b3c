"""What a landing page offers. It needs no hub, so `fairhaven get` uses it too."""

import json
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple
from urllib.parse import quote, unquote, urlsplit

import msgspec

from app.errors import DomainError
from connectors.bags.names import portable, stored_names
from connectors.dataset import Dataset, Distribution
from connectors.formats.values import identifiers
from connectors.signposting.checksums import Checksum
from connectors.signposting.description import Description, describe
from connectors.signposting.discovery import Signposts, discover
from connectors.signposting.fetching import require_files
from connectors.signposting.items import Saved, stated_checksums
from connectors.signposting.naming import file_name
from connectors.signposting.parsing import FoundLink
from connectors.signposting.visit import Visit

PROVENANCE = "provenance"
MAX_URL = 2000

_MAX_TITLE = 100


class File(NamedTuple):
    url: str
    # The server may give another with the download.
    name: str
    size: int | None
    media_type: str | None


@dataclass(frozen=True)
class Found:
    signposts: Signposts
    description: Description

    @property
    def dataset(self) -> Dataset:
        return self.description.dataset

    @property
    def name(self) -> str:
        """Fit for a collection or a folder."""
        title = self.dataset.title or urlsplit(self.signposts.landing_page).path.rstrip("/").rpartition("/")[2]
        return portable(" ".join(title.replace("/", " ").split())[:_MAX_TITLE].strip(" .") or "dataset")

    @property
    def files(self) -> list[File]:
        return [self._file(link) for link in self.description.items(self.signposts)]

    def stated(self, url: str) -> Distribution:
        return self.description.files.get(unquote(url)) or Distribution()

    def checksums(self, url: str) -> list[Checksum]:
        return stated_checksums(self.stated(url), self.description.facts.get(unquote(url)))

    def empty_folders(self) -> list[str]:
        """List the folders in which none of the files on offer lies."""
        linked = self.signposts.all("item") if self.description.folders else []
        return self.description.empty_folders(file_name(self.signposts.landing_page, x.href, None) for x in linked)

    def items(self, chosen: Collection[str] | None) -> list[FoundLink]:
        """The links of the chosen URLs; all of them for None."""
        offered = {link.href: link for link in self.description.items(self.signposts)}
        if chosen is None:
            return list(offered.values())
        if missing := next((url for url in chosen if url not in offered), None):
            raise DomainError(f"{self.signposts.landing_page} does not list the file {missing}.")
        return [offered[url] for url in dict.fromkeys(chosen)]

    def provenance(self, files: Sequence[tuple[FoundLink, Saved, str]], at: datetime) -> dict[str, bytes]:
        """By name: what was fetched from where and put under which path, and the source's own documents."""
        record = {
            "source": self.signposts.landing_page,
            "citeAs": identifiers.cite_as(self.dataset),
            "retrievedAt": at.isoformat(timespec="seconds"),
            "filesOffered": len(self.description.items(self.signposts)),
            "files": [{"path": path, "url": x.href, "size": got.size, "sha256": got.sha256} for x, got, path in files],
            "dataset": msgspec.to_builtins(self.dataset),
            "notes": self.description.notes,
        }
        documents = [*self.signposts.link_sets, *self.description.all_documents]
        contents = [json.dumps(record, indent=2).encode(), *(each.content for each in documents)]
        return dict(zip(stored_names(["import.json", *(each.name for each in documents)]), contents, strict=True))

    def _file(self, link: FoundLink) -> File:
        stated = self.stated(link.href)
        name = file_name(self.signposts.landing_page, link.href, None, link.title, stated.title)
        # Where the URL ends in a number, the title is the better guess.
        name = (link.title or stated.title or name) if name.isdecimal() else name
        if (facts := self.description.facts.get(unquote(link.href))) and facts.path:
            name = facts.path + name if facts.path.endswith("/") else facts.path
        return File(
            link.href, portable(name), self.description.size_of(link.href), link.media_type or stated.media_type
        )


def landing_page(text: str) -> str:
    """Turn a URL, or a DOI in any of its spellings, into the address of a landing page."""
    text = text.strip()
    if not text.lower().startswith(("http://", "https://")) and (doi := identifiers.doi(text)):
        return f"https://doi.org/{quote(doi)}"
    url = identifiers.url(text)
    if not url or len(url) > MAX_URL or not url.lower().startswith("http") or "@" in urlsplit(url).netloc:
        raise DomainError("Give the http or https address of the dataset's landing page, without a login, or its DOI.")
    return url


def look(visit: Visit) -> Found:
    """Read a landing page's links and descriptions, without fetching its files."""
    signposts = discover(visit)
    require_files(signposts)
    return Found(signposts, describe(visit, signposts))
