"""What publishing a folder would do."""

from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from fairhaven.results import creators_in


@dataclass
class Plan:
    """Making one changes nothing on the hub. `Client.carry_out` does what it says."""

    source: Path
    # The name of the collection that takes the files, or that the new version is a copy of.
    collection: str
    # By their paths in the dataset.
    files: dict[str, Path]
    # The reason for each. A folder's path ends in a slash.
    left_out: dict[str, str]
    # What will be sent, by the API's names, and the folder's own file that each came from.
    fields: dict[str, Any]
    sources: dict[str, str]
    draft: bool
    update: bool
    # What the caller should know, in sentences.
    notes: list[str] = field(default_factory=list)
    # The code of the workspace, if the collection has yet to be made.
    workspace: str | None = None
    # The publication on the hub that is changed, or that a new version follows, as the API gives it.
    earlier: dict[str, Any] | None = None
    starts_version: bool = False
    to_send: list[str] = field(default_factory=list)
    # Files that the hub has under another path: that path, by the new one.
    to_copy: dict[str, str] = field(default_factory=dict)
    # Files of the version before that the new one goes without.
    to_remove: list[str] = field(default_factory=list)
    checksums: dict[str, str] = field(default_factory=dict, repr=False)

    @property
    def outcome(self) -> dict[str, Any]:
        """The publication's fields afterwards. What was edited on the hub stays, unless this is an update."""
        kept = {each["field"] for each in (self.earlier or {}).get("keptEdits", ())}
        sent = {name: value for name, value in self.fields.items() if name not in kept}
        inherited = dict.fromkeys(("version", "publicationDate", "doi")) if self.starts_version else {}
        return {**(self.earlier or {}), **inherited, **sent}

    @property
    def goes_public(self) -> bool:
        """Whether this takes the step that only an administrator can undo."""
        if self.draft or self.earlier is None or self.starts_version:
            return not self.draft
        if self.earlier["state"] == "withdrawn":
            return False
        is_closed = self.earlier["state"] == "draft" or self.earlier["access"] == "restricted"
        return not self.earlier["datePublished"] or (self.update and is_closed)

    @property
    def citation(self) -> str:
        from connectors.dataset import Agent, Dataset, Identifier, Organisation, Text
        from connectors.formats.citation import cite

        shown = self.outcome
        publisher = shown.get("publisher")
        issued = shown.get("publicationDate") or (not self.starts_version and shown.get("datePublished")) or ""
        dataset = Dataset(
            identifiers=[Identifier(shown["doi"], "DOI")] if shown.get("doi") else [],
            titles=[Text(shown.get("title") or self.collection)],
            creators=[Agent(each.name, orcid=each.orcid) for each in creators_in(shown.get("creators", ()))],
            publisher=publisher and Organisation(publisher if isinstance(publisher, str) else publisher["name"]),
            year=int(issued[:4]) if issued[:4].isdecimal() else datetime.now(UTC).year,
            resource_type_general=shown.get("resourceType"),
            version=shown.get("version"),
        )
        return cite(dataset)

    @property
    def access(self) -> str:
        """Who gets the files, in a sentence."""
        from fairhaven.arguments import embargo_end

        shown = self.outcome
        end = embargo_end(shown.get("embargoUntil") or "")
        stays_closed = not (self.goes_public or self.draft) and shown.get("access") == "restricted"
        if shown.get("restricted") or stays_closed:
            words = "Restricted. The description is public, and readers must ask for the files."
        elif end and end > datetime.now(UTC):
            words = f"Under embargo. The description is public, and the files open on {shown['embargoUntil']}."
        else:
            words = "Open. Anyone can read the description and download the files."
        return f"A draft, of which nothing is public. Once it is published: {words}" if self.draft else words
