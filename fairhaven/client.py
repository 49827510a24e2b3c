"""The client of one hub. It imports what a call needs when that is made, which keeps `import fairhaven` quick."""

import io
import os
import time
import warnings
from collections.abc import Callable, Mapping, Sequence
from datetime import date, datetime
from fnmatch import fnmatchcase
from pathlib import Path
from typing import IO, Any, Literal, Self, overload

from fairhaven import references
from fairhaven.connection import Connection
from fairhaven.errors import Error, HubUnreachable, Notice
from fairhaven.plans import Plan
from fairhaven.references import Reference
from fairhaven.results import Creator, Dataset, File, Preservation, PreviewLink, Publication, Results

DEFAULT_URL = "http://127.0.0.1:8080"
_PAGE_SIZE = 100
_UNDER_WAY = {"pending": "Waiting for the archival bot", "in_progress": "Archiving"}


class Client:
    """Talks to the hub at `url`, signed in by an API token or by user and password. Reading what is open needs neither.

    Without `url`, the variables FAIRHAVEN_URL and FAIRHAVEN_TOKEN are used. `progress` is told what is going on, and
    how many of how many bytes are done. `notify` is told what you may not expect; by default by a `Notice` warning.

    Where a method takes a dataset, that is a `Dataset`, or its id, address, DOI or preview link.
    """

    def __init__(
        self,
        url: str | None = None,
        token: str | None = None,
        *,
        user: str | None = None,
        password: str | None = None,
        progress: Callable[[str, int, int], None] | None = None,
        notify: Callable[[str], None] | None = None,
    ) -> None:
        if url is None:
            url = os.environ.get("FAIRHAVEN_URL") or DEFAULT_URL
            token = token or (None if user else os.environ.get("FAIRHAVEN_TOKEN"))
        self.connection = Connection(url, user, password, token)
        self._progress = progress or (lambda *_: None)
        self._notify = notify or (lambda text: warnings.warn(text, Notice, stacklevel=3))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self.connection.client.close()

    def publish(self, path: str | os.PathLike[str], **options: Any) -> Publication:
        """Upload a folder or a file and publish it, with the options of `plan`. A second call resumes.

        Unless it is a draft, only an administrator can undo this. In a catalog that reviews, it comes back `in_review`.
        """
        plan = self.plan(path, **options)
        for note in [*(f"Leaving out {name} ({why})." for name, why in plan.left_out.items()), *plan.notes]:
            self._notify(note)
        return self.carry_out(plan)

    def plan(
        self,
        path: str | os.PathLike[str],
        *,
        title: str | None = None,
        creators: Sequence[str | Creator | Mapping[str, Any]] = (),
        license: str | None = None,
        description: str | None = None,
        keywords: Sequence[str] = (),
        embargo: str | date | None = None,
        restricted: bool | None = None,
        draft: bool = False,
        new_version: bool = False,
        update: bool = False,
        collection: str | None = None,
        workspace: str | None = None,
        include: Sequence[str] = (),
        exclude: Sequence[str] = (),
        follow_links: bool = False,
        offline_too: bool = False,
        **fields: Any,
    ) -> Plan:
        """Work out what `publish` would do, and change nothing.

        What is not given is read from the folder's CITATION.cff, datapackage.json, ro-crate-metadata.json,
        .zenodo.json, datacite.xml and README.

        A creator is `"Family, Given"`, `"Family, Given <ORCID>"` or a dict of the API's.
        `fields` are any others of the API, such as `version` or `publication_date`.

        `embargo` is the day on which the files open. `new_version` publishes changed files as the next version.
        `update` replaces what was edited on the hub. `include` names what would be left out, and `exclude` what else to
        leave out. With `offline_too`, a hub that does not answer gives the plan of a first upload, to look at.
        """
        from fairhaven import arguments, planner

        named: dict[str, Any] = {"title": title, "creators": creators, "license": license, "description": description}
        named |= {"keywords": keywords, "embargo_until": embargo, "restricted": restricted}
        plan = planner.of_folder(
            Path(path),
            arguments.fields(named | fields),
            collection=collection,
            draft=draft,
            update=update,
            include=_patterns(include),
            exclude=_patterns(exclude),
            follow_links=follow_links,
        )
        try:
            planner.compare(
                self.connection, plan, workspace=workspace, new_version=new_version, progress=self._progress
            )
        except HubUnreachable as error:
            if not offline_too:
                raise
            plan.notes.append(f"{error} This is how it would be if the hub had none of it yet.")
        return plan

    def carry_out(self, plan: Plan) -> Publication:
        """Do what a plan says."""
        from fairhaven import publisher

        return Publication.of(publisher.carry_out(self.connection, plan, self._progress, self._notify))

    def publication(self, dataset: Reference) -> Publication:
        """Return how one of your publications stands now."""
        return Publication.of(self.connection.json("GET", self._api(dataset)))

    def reserve_doi(self, dataset: Reference) -> str:
        """Return the DOI that a draft will have. It resolves only once the draft is published."""
        return str(self.connection.json("POST", f"{self._api(dataset)}/doi")["doi"])

    def preview_link(self, dataset: Reference, *, anonymous: bool = False, days: float | None = None) -> PreviewLink:
        """Make a secret link to a draft's page and files. An `anonymous` one does not show who is behind it."""
        asked = {"anonymous": anonymous, "days": days}
        made = self.connection.json("POST", f"{self._api(dataset)}/preview-links", json=asked)
        expires_at, revealing = datetime.fromisoformat(made["expiresAt"]), tuple(made["revealingFiles"])
        if revealing:
            self._notify(f"These files name an author, an affiliation or a funder: {', '.join(revealing)}.")
        if made["likelySecrets"]:
            self._notify(f"The link gives out what may be secrets: {', '.join(made['likelySecrets'])}.")
        return PreviewLink(made["id"], made["url"], made["anonymous"], expires_at, revealing)

    def search(self, query: str = "", *, limit: int = 100, sort: str = "relevance", **filters: Any) -> Results:
        """Find public datasets. Filters are the search's facets, such as `keyword="tides"` or `year=[2023, 2024]`."""
        found: list[Dataset] = []
        asked = {"q": query, "sort": sort, "size": max(min(limit, _PAGE_SIZE), 1), "page": 0, **filters}
        while True:
            asked["page"] += 1
            answer = self.connection.json("GET", "/api/datasets", params=asked)
            found += map(Dataset.of, answer["results"])
            if not answer["results"] or len(found) >= min(limit, answer["total"]):
                return Results(found[:limit], answer["total"])

    def files(self, dataset: Reference) -> list[File]:
        """List a dataset's files."""
        from fairhaven.downloads import RemoteFiles

        return RemoteFiles(self.connection, references.key(self.connection, dataset)).files

    def download(
        self,
        dataset: Reference,
        folder: str | os.PathLike[str] | None = None,
        *,
        include: Sequence[str] = (),
        overwrite: bool = False,
    ) -> Path:
        """Fetch a dataset's files, or those that match `include`, and return the folder. It defaults to the title.

        Each file is checked against its checksum. One that is there already is kept, so a second call resumes.
        """
        from connectors.bags.names import portable
        from fairhaven.downloads import RemoteFiles

        remote, patterns = RemoteFiles(self.connection, references.key(self.connection, dataset)), _patterns(include)
        chosen = [each for each in remote.files if any(fnmatchcase(each.path, x) for x in patterns or "*")]
        if not chosen:
            raise Error("No file of the dataset matches." if remote.files else "The dataset lists no files.")
        target = Path(folder or portable(remote.title.replace("/", " ")[:100].strip(" .") or "dataset"))
        for path, name in remote.save(chosen, target, overwrite=overwrite).items():
            self._notify(f"{path} was saved as {name}.")
        return target

    @overload
    def open(self, dataset: Reference, path: str | None = None, mode: Literal["rb"] = "rb") -> IO[bytes]: ...

    @overload
    def open(self, dataset: Reference, path: str | None, mode: Literal["r"], encoding: str = ...) -> IO[str]: ...

    def open(
        self, dataset: Reference, path: str | None = None, mode: str = "rb", encoding: str = "utf-8-sig"
    ) -> IO[Any]:
        """Open one file of a dataset, for pandas and the like. It is fetched and checked first, into a temporary file.

        `path` may be left out if the dataset has one file, or if `dataset` is the file's own address.
        """
        import tempfile

        from fairhaven.downloads import RemoteFiles

        if mode not in ("r", "rt", "rb"):
            raise Error("A dataset's files can only be read, in the mode r or rb.")
        remote = RemoteFiles(self.connection, references.key(self.connection, dataset))
        file, content = references.file(remote.files, dataset, path), tempfile.TemporaryFile()  # noqa: SIM115
        try:
            remote.fetch(file, content)
        except BaseException:
            content.close()
            raise
        content.seek(0)
        return content if mode == "rb" else io.TextIOWrapper(content, encoding, newline="")

    def preserve(self, dataset: Reference, *, wait: bool = True, bot: str | None = None) -> Preservation:
        """Have a dataset archived, unless that is under way or done. With `wait`, raise unless it ends as archived."""
        hub, route = self.connection, "/api/preservation/requests"
        iri = dataset.iri if isinstance(dataset, Dataset) else references.iri(hub, dataset)
        earlier = hub.json("GET", route, params={"dataset": iri})
        request = next((each for each in earlier if not bot and each["status"] in (*_UNDER_WAY, "archived")), None)
        request = request or hub.json("POST", route, json={"dataset": iri, "bot": bot})
        asked_at = time.monotonic()
        while wait and request["status"] in _UNDER_WAY:
            self._progress(_UNDER_WAY[request["status"]], 0, 0)
            time.sleep(min(0.05 + (time.monotonic() - asked_at) / 30, 2))
            request = hub.json("GET", f"{route}/{request['id']}")
        if wait and request["status"] != "archived":
            raise Error(f"The dataset is published, but archiving ended as {request['status']}: {request['summary']}")
        return Preservation(request["id"], request["status"], request["archiveUrl"], request["summary"])

    def _api(self, dataset: Reference) -> str:
        return f"/api/publications/{references.key(self.connection, dataset)}"


def _patterns(given: Sequence[str]) -> list[str]:
    return [given] if isinstance(given, str) else list(given)
