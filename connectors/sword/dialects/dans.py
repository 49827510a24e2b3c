"""The DANS data stations and vault: a bag, in parts when it is large, and a URN:NBN at the end."""

import hashlib
import re
from collections.abc import Mapping
from pathlib import Path
from urllib.parse import unquote

from connectors.bags.layouts.dans import DATASET_XML
from connectors.bags.zip_source import open_zip
from connectors.errors import FormatError, RemoteError
from connectors.http import Outbound
from connectors.sword.client import Step, Upload
from connectors.sword.deposit import Archive, Deposit, Submission
from connectors.sword.responses import Statement
from connectors.sword.version2 import Version2, file_headers, summary
from connectors.sword.vocabulary import BAGIT

ARCHIVED = ("published", "accepted", "archived")
FAILED = ("invalid", "rejected", "failed")
PART_SIZE = 1_000_000_000
RESOLVER = "https://www.persistent-identifier.nl/"


class Dans(Version2):
    title = "DANS"
    bag_profile = "dans"

    def __init__(self, outbound: Outbound, archive: Archive) -> None:
        super().__init__(outbound, archive)
        if not re.fullmatch(r"[1-9][0-9]{0,17}", part_size := self.options.get("part_size", str(PART_SIZE))):
            raise FormatError("The option part_size must be a number of bytes.")
        self._part_size = int(part_size)

    def steps(self) -> Mapping[str, Step]:
        return {"start": self._start, "upload": self._upload, "continue": self._continue, "poll": self._poll}

    def keeps_restricted(self) -> bool:
        return True

    def login(self) -> dict[str, str]:
        login = super().login() if self.archive.username else {"X-Dataverse-key": self.archive.password}
        gate = self.options.get("x_authorization")  # the demonstration servers sit behind a second login
        return login | ({"X-Authorization": gate} if gate else {})

    def _start(self, state: Deposit, submission: Submission) -> Deposit:
        with open_zip(Path(submission.package.path)) as bag:
            if DATASET_XML not in bag.sizes:
                raise RemoteError("DANS takes only bags of the profile dans.")
        service = self.check()
        collection, _ = self.choose_collection(service, [BAGIT])
        part_size = min(self._part_size, service.max_upload or self._part_size)
        whole = submission.package.size <= part_size
        return state.then("upload", repeatable=False, commits=whole, collection_url=collection.url, part_size=part_size)

    def _upload(self, state: Deposit, submission: Submission) -> Deposit:
        if submission.package.size <= state.part_size:
            headers = {"Packaging": BAGIT, "In-Progress": "false"}
            response = self.post_file(state.collection_url, submission.package, "bag.zip", headers)
        else:
            response = self.send("POST", state.collection_url, *_next_part(state, submission))
        return _after_part(self.created(state, response), submission)

    def _continue(self, state: Deposit, submission: Submission) -> Deposit:
        """A part is stored under its name, so sending it again is harmless while the deposit is still a draft."""
        state = self.linked(state)
        if state.commits and "DRAFT" not in self.statement(state).states:
            return state.pending()
        self.send("POST", state.edit_url, *_next_part(state, submission))
        return _after_part(state, submission)

    def _poll(self, state: Deposit, submission: Submission) -> Deposit:
        state = self.linked(state)
        statement = self.statement(state)
        if text := self.state_among(statement, "failed_states", FAILED):
            return state.failed(text)
        if text := self.state_among(statement, "archived_states", ARCHIVED):
            # Every version quotes the first deposit's bag id.
            first = submission.previous.token if submission.previous else None
            token = first or next((each for each in statement.entry_ids if each.startswith("urn:uuid:")), None)
            return state.changed(token=token).archived(archive_uri(statement) or str(state.statement_url), text)
        return state.pending(summary(statement))


def archive_uri(statement: Statement) -> str | None:
    for link in statement.self_links:
        if nbn := re.search(r"urn:nbn:[^&#\s]+", unquote(link), re.I):
            return RESOLVER + nbn[0]
    return next((each.replace("doi.org/doi:", "doi.org/") for each in statement.self_links), None)


def _next_part(state: Deposit, submission: Submission) -> tuple[dict[str, str], Upload]:
    package, offset = submission.package, state.parts_sent * state.part_size
    part = Upload(package.path, min(state.part_size, package.size - offset), offset)
    md5 = hashlib.md5(usedforsecurity=False)
    for chunk in part:
        md5.update(chunk)
    headers = file_headers(f"bag.zip.{state.parts_sent + 1}", md5.hexdigest(), "application/octet-stream")
    more = offset + part.size < package.size
    return headers | {"Packaging": BAGIT, "In-Progress": "true" if more else "false"}, part


def _after_part(state: Deposit, submission: Submission) -> Deposit:
    state = state.changed(parts_sent=state.parts_sent + 1)
    left = submission.package.size - state.parts_sent * state.part_size
    return state.pending() if left <= 0 else state.then("continue", commits=left <= state.part_size)
