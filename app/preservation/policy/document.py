"""The policy as the public reads it, in the seven sections of EUDAT's template for long-term preservation policies."""

from collections.abc import Iterator
from datetime import datetime
from typing import Literal

import msgspec

from app.preservation.policy import facts, promises
from app.preservation.policy.facts import Facts
from app.preservation.policy.promises import CURATION_TEXTS, TOPICS, Promises
from app.store.transaction import Reader

_UNSTATED = "The site has not stated this."
_DEPOSITOR, _STEWARDS = "The depositor", "The site's data stewards"


class Provision(msgspec.Struct):
    title: str
    text: str
    responsible: str
    # Whether the hub reports it of itself, the site has promised it, or the site has yet to speak.
    basis: Literal["practice", "promise", "unstated"] = "practice"


class Section(msgspec.Struct):
    title: str
    provisions: list[Provision]


class Document(msgspec.Struct, rename="camel"):
    sections: list[Section]
    edition: int
    written_at: datetime | None


def compose(db: Reader) -> Document:
    """Join the site's promises with what the hub does now. Nothing is claimed that neither supports."""
    edition = promises.current(db)
    writer = _Writer(edition.promises, facts.gather(db), db.hub.settings.site_name)
    sections = {
        "Objectives and scope": writer.scope(),
        "Ingest": writer.ingest(),
        "Archival storage": writer.storage(),
        "Data management": writer.management(),
        "Administration": writer.administration(),
        "Preservation planning": writer.planning(),
        "Access": writer.access(),
    }
    return Document(
        [Section(title, list(each)) for title, each in sections.items()], edition.number, edition.written_at
    )


class _Writer:
    def __init__(self, site: Promises, hub: Facts, site_name: str) -> None:
        self._site, self._hub, self._operator = site, hub, site.operator or f"The operator of {site_name}"

    def scope(self) -> Iterator[Provision]:
        hub, others = self._hub, _counted(self._hub.other_archives, "other archive")
        yield self._promised("scope")
        asked = "A published dataset is archived when one of its owners asks for that."
        automatic = f" Automatic archiving is set for {_counted(hub.automatic_catalogs, 'catalog')}."
        where = "The copy goes to this site's vault."
        if not hub.uses_vault:
            where = (
                f"Copies go to {others}, by the site's rules. What is said here of the vault does not hold for those."
            )
        elif hub.other_archives:
            where += f" The site also deposits in {others}."
        yield Provision("What is archived", f"{asked}{automatic * bool(hub.automatic_catalogs)} {where}", _DEPOSITOR)
        yield self._promised("retention")

    def ingest(self) -> Iterator[Provision]:
        yield self._promised("selection")
        yield Provision("Description", "A publication needs a title, a creator and a licence.", _DEPOSITOR)
        yield self._practice(
            "Checksums",
            "Checksums that come with a deposit are verified, and a deposit that fails one is refused. "
            "The vault takes the SHA-512 and SHA-256 of each file.",
        )
        scan = "Files are not checked for viruses."
        if self._hub.scans:
            scan = "Files are checked for viruses before they are published or archived. A finding stops that."
        if self._hub.scans and self._hub.unscanned_above:
            scan += f" Files of more than {self._hub.unscanned_above:,} bytes are not checked."
        yield self._practice("Virus check", scan)
        level = self._site.curation_level
        yield Provision(
            "Level of curation",
            CURATION_TEXTS[level] if level else _UNSTATED,
            _STEWARDS,
            "promise" if level else "unstated",
        )

    def storage(self) -> Iterator[Provision]:
        hub = self._hub
        yield self._practice(
            "Form", "The vault holds each dataset as a BagIt bag in an OCFL object, which other software can read."
        )
        copies = "The hub keeps one copy of the vault, and no replica."
        if hub.replicas:
            copies = f"The hub keeps {hub.replicas + 1} copies: the vault and {_counted(hub.replicas, 'replica')}."
        if behind := hub.replicas - hub.current_replicas:
            copies += f" At present {_counted(behind, 'replica')} cannot be counted on to hold every version."
        yield self._practice("Copies", copies)
        yield self._promised("locations")
        audits = "No regular audit of the checksums is scheduled."
        if hub.audit_schedule:
            audits = (
                f"An audit holds every copy of every file against its checksum, on this schedule: {hub.audit_schedule}."
            )
        yield self._practice(
            "Fixity checks", f"{audits} Damage that is found is repaired where the hub has a good copy."
        )
        yield Provision("Last audit", _last_audit(hub), _STEWARDS)

    def management(self) -> Iterator[Provision]:
        yield self._practice(
            "Versions", "A later deposit of a dataset becomes a new version, and the earlier ones stay."
        )
        yield self._practice(
            "Preservation metadata",
            "Each archived version can be exported as PREMIS 3, with its files, its events and its rights.",
        )
        yield self._promised("removal")

    def administration(self) -> Iterator[Provision]:
        yield self._practice("Log", "Deposits, changes of access and audits are logged with who caused them.")
        yield from map(self._promised, ("funding", "succession", "review"))

    def planning(self) -> Iterator[Provision]:
        text = "Archived files are identified against the PRONOM registry. The hub neither validates nor converts them."
        if waiting := self._hub.objects_unidentified:
            text += f" The report of formats does not yet include {_counted(waiting, 'archived dataset')}."
        yield Provision("Formats", text, _STEWARDS)
        if preferred := self._hub.preferred_formats:
            text = (
                f"The site prefers {', '.join(preferred)}. Before publishing, depositors see which files are in others."
            )
            yield Provision("Preferred formats", text, _DEPOSITOR)
        else:
            yield Provision("Preferred formats", "The site names no preferred formats.", _STEWARDS, "unstated")
        yield self._promised("obsolescence")

    def access(self) -> Iterator[Provision]:
        yield Provision(
            "Who can read a copy",
            "Anyone can download an open copy from the vault. A restricted one is read only by its depositor, the "
            "managers of its collection and administrators. When a dataset of this site is withdrawn or restricted, "
            "its copy closes.",
            _DEPOSITOR,
        )
        yield self._practice("Downloads", "Each download from the vault is verified, and breaks off if it is damaged.")
        yield self._promised("reuse")

    def _practice(self, title: str, text: str) -> Provision:
        return Provision(title, text, self._operator)

    def _promised(self, topic: str) -> Provision:
        if promise := self._site.promises.get(topic):
            return Provision(TOPICS[topic].title, promise.text, promise.responsible or self._operator, "promise")
        return Provision(TOPICS[topic].title, _UNSTATED, self._operator, "unstated")


def _last_audit(hub: Facts) -> str:
    damage = f" Damage that is not yet repaired is known in {_counted(hub.damaged, 'place')}." if hub.damaged else ""
    if not (audit := hub.last_audit):
        return f"No audit has been completed yet.{damage}"
    if audit.error:
        return f"The audit that ended on {audit.finished_at:%Y-%m-%d} was not complete.{damage}"
    found = f"read {_counted(audit.files, 'stored file')} and repaired {audit.repaired:,}"
    return f"The audit that ended on {audit.finished_at:%Y-%m-%d} {found}.{damage or ' No damage is known.'}"


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"
