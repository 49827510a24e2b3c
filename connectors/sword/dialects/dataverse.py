"""Dataverse: an Atom entry makes a draft, the bag is added as one file, and completing the deposit publishes it."""

from collections.abc import Mapping
from pathlib import Path

from connectors.bags.terms import Terms, terms_of
from connectors.bags.zips import Member, save, zip_chunks
from connectors.errors import RemoteError, RemoteUnavailable
from connectors.headers import basic_authorization
from connectors.sword.client import Step, Upload, name_for, require_size
from connectors.sword.deposit import Deposit, Submission
from connectors.sword.responses import Statement
from connectors.sword.version2 import Version2
from connectors.sword.vocabulary import SIMPLE_ZIP

_CC0 = "creativecommons.org/publicdomain/zero/1.0"


class Dataverse(Version2):
    title = "Dataverse"

    def steps(self) -> Mapping[str, Step]:
        return {
            "start": self._start,
            "create": self._create,
            "revise": self._revise,
            "upload": self._upload,
            "publish": self._publish,
            "poll": self._poll,
        }

    def keeps_restricted(self) -> bool:
        """Its SWORD interface cannot restrict a file."""
        return False

    def login(self) -> dict[str, str]:
        return {"Authorization": basic_authorization(self.archive.username or self.archive.password, "")}

    def abandon(self, state: Deposit) -> None:
        # Before the revision there is no draft, only the published dataset.
        if state.step != "revise":
            super().abandon(state)

    def _start(self, state: Deposit, submission: Submission) -> Deposit:
        self._terms(submission)
        service = self.check()
        require_size(service, submission.package.size)
        state = state.changed(file_name=f"bag-{name_for(submission.id)}.zip")
        if submission.previous and submission.previous.edit_url:
            return state.then("revise", edit_url=submission.previous.edit_url)
        collection, _ = self.choose_collection(service, [SIMPLE_ZIP])
        return state.then("create", repeatable=False, collection_url=collection.url)

    def _create(self, state: Deposit, submission: Submission) -> Deposit:
        response = self.send_entry("POST", state.collection_url, submission, self._terms(submission))
        return self.created(state, response).then("upload", repeatable=False)

    def _revise(self, state: Deposit, submission: Submission) -> Deposit:
        """New metadata opens a draft of the next version. The earlier bag stays in the version that published it."""
        self.send_entry("PUT", state.edit_url, submission, self._terms(submission))
        state = self.linked(state)
        earlier = submission.previous.file_name if submission.previous else None
        for url in _files_named(self._unlocked(state), earlier):
            self.send("DELETE", url.rpartition("/")[0])
        return state.then("upload", repeatable=False)

    def _upload(self, state: Deposit, submission: Submission) -> Deposit:
        state, package = self.linked(state), submission.package
        if not _files_named(self._unlocked(state), state.file_name):
            # Dataverse unpacks what it is sent, so a second zip around the bag keeps it whole.
            inner = Member(str(state.file_name), Upload(package.path, package.size), package.size)
            outer = save(zip_chunks([inner]), Path(f"{package.path}.outer"))
            try:
                self.post_file(state.media_url, outer, "deposit.zip", {"Packaging": SIMPLE_ZIP})
            finally:
                Path(outer.path).unlink()
        return state.then("publish", commits=True)

    def _publish(self, state: Deposit, _: Submission) -> Deposit:
        if self._unlocked(state).states.get("latestVersionState") == "DRAFT":
            state = self.complete(state)
        return state.pending()

    def _poll(self, state: Deposit, _: Submission) -> Deposit:
        states = self.statement(state).states
        version = states.get("latestVersionState", "")
        if version == "DEACCESSIONED":
            return state.failed("The dataset was deaccessioned.")
        if version == "RELEASED" and states.get("locked") != "true":
            page = state.page_url or str(state.edit_url)
            return state.changed(token=page).archived(page, "The dataset is published.")
        return state.pending(f"The latest version is {version or 'in an unknown state'}.")

    def _unlocked(self, state: Deposit) -> Statement:
        statement = self.statement(state)
        if statement.states.get("locked") == "true":
            raise RemoteUnavailable("Dataverse has locked the dataset while it works on it.", maybe_delivered=False)
        return statement

    def _terms(self, submission: Submission) -> Terms:
        terms = terms_of(submission.dataset)
        if "description" in self.options:
            terms.setdefault("description", [self.options["description"]])
        if missing := [each for each in ("title", "creator", "description") if each not in terms]:
            raise RemoteError(f"Dataverse needs what this dataset lacks: {', '.join(missing)}.")
        # A licence goes by the name that the installation knows it under; any other becomes the terms of use.
        licences = terms.pop("license", [])
        known = next((self.options[key] for each in licences if (key := f"license:{each}") in self.options), None)
        if name := known or ("CC0 1.0" if any(_CC0 in each for each in licences) else None):
            return terms | {"license": [name]}
        # With neither, Dataverse would apply its default licence, which waives all rights.
        return terms | {"rights": ["; ".join(licences) or "The source of this dataset states no licence."]}


def _files_named(statement: Statement, name: str | None) -> list[str]:
    return [url for url in statement.files if url.rpartition("/")[2] == name]
