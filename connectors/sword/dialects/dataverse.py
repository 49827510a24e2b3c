"""Dataverse: an Atom entry makes a draft, the bag is added as one file, and completing the deposit publishes it."""

import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import httpx

from connectors.bags import licences
from connectors.bags.terms import Terms, terms_of
from connectors.bags.zips import Member, save, zip_chunks
from connectors.errors import RemoteError, RemoteUnavailable
from connectors.formats.values.licenses import known_license
from connectors.headers import basic_authorization
from connectors.sword.client import Refusal, Step, Upload, name_for, require_size
from connectors.sword.deposit import Deposit, Submission
from connectors.sword.responses import Service, Statement
from connectors.sword.version2 import Version2
from connectors.sword.vocabulary import SIMPLE_ZIP

_NO_LICENCE = "The source of this dataset states no licence."
_FOR_A_CURATOR = "The draft waits for a curator to publish it, which this account may not do."
_SMALLEST_ZIP = 22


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

    def check(self) -> Service:
        """Dataverse states its limit in bytes, where SWORD has kB. One that no zip could meet is not in bytes."""
        service = super().check()
        stated = (service.max_upload or 0) // 1024
        return replace(service, max_upload=stated) if stated >= _SMALLEST_ZIP else service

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
        require_size(service, _wrapped_size(submission.package.size))
        state = state.changed(file_name=f"bag-{name_for(submission.id)}.zip")
        if submission.previous and submission.previous.edit_url:
            return state.then("revise", edit_url=submission.previous.edit_url)
        collection, _ = self.choose_collection(service, [SIMPLE_ZIP])
        return state.then("create", repeatable=False, collection_url=collection.url)

    def _create(self, state: Deposit, submission: Submission) -> Deposit:
        response, remarks = self._describe("POST", state.collection_url, submission)
        return self.created(state, response).then("upload", remarks=remarks)

    def _revise(self, state: Deposit, submission: Submission) -> Deposit:
        """New metadata opens a draft of the next version. The earlier bag stays in the version that published it."""
        _, remarks = self._describe("PUT", state.edit_url, submission)
        state = self.linked(state).changed(remarks=remarks)
        earlier = submission.previous.file_name if submission.previous else None
        for url in _files_named(self._unlocked(state), earlier):
            self.send("DELETE", url.rpartition("/")[0])
        return state.then("upload")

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
        statement = self._unlocked(state)
        if statement.states.get("latestVersionState") != "DRAFT":
            return state.pending()
        # An upload that was repeated while the first was still being stored is there twice, under a numbered name.
        for url in statement.files:
            if url.rpartition("/")[2].startswith(str(state.file_name).removesuffix(".zip") + "-"):
                self.send("DELETE", url.rpartition("/")[0])
        try:
            return self.complete(state).pending()
        except Refusal as refusal:
            # Whoever makes a dataset is by default its Contributor, who cannot publish.
            if refusal.status != 403 and "not authorized" not in str(refusal):
                raise
        return state.pending(_FOR_A_CURATOR)

    def _poll(self, state: Deposit, _: Submission) -> Deposit:
        states = self.statement(state).states
        version = states.get("latestVersionState", "")
        if version == "DEACCESSIONED":
            return state.failed("The dataset was deaccessioned.")
        if version == "RELEASED" and states.get("locked") != "true":
            page = state.page_url or str(state.edit_url)
            return state.changed(token=page).archived(page, "The dataset is published.")
        if version == "DRAFT" and state.message == _FOR_A_CURATOR:
            return state
        return state.pending(f"The latest version is {version or 'in an unknown state'}.")

    def _unlocked(self, state: Deposit) -> Statement:
        statement = self.statement(state)
        if statement.states.get("locked") == "true":
            raise RemoteUnavailable("Dataverse has locked the dataset while it works on it.", maybe_delivered=False)
        return statement

    def _describe(self, method: str, url: str | None, submission: Submission) -> tuple[httpx.Response, list[str]]:
        """Send the description, and again in other words while Dataverse refuses its licence or languages.

        Its lists of both differ by installation, and SWORD cannot ask for them. Returns what had to give way, too.
        """
        terms, remarks = self._terms(submission), []
        stated = terms.pop("license", [])
        spellings = self._spellings(stated[0]) if len(stated) == 1 else []
        while True:
            # With neither, Dataverse would apply its default licence, which waives all rights.
            licence = {"license": spellings[:1]} if spellings else {"rights": ["; ".join(stated) or _NO_LICENCE]}
            try:
                response = self.send_entry(method, url, submission, terms | licence)
            except Refusal as refusal:
                is_about_terms = re.search("licen[cs]e|dcterms:rights", str(refusal), re.I)
                if refusal.status == 400 and is_about_terms and spellings:
                    spellings = _remaining(spellings, stated[0], str(refusal))
                elif refusal.status == 400 and not is_about_terms and "language" in terms:
                    # One unknown value makes it drop every field, and then miss the title.
                    remarks.append(
                        f"Dataverse refused the languages {', '.join(terms.pop('language'))}. The bag has them."
                    )
                else:
                    raise
                continue
            if stated and not spellings:
                remarks.append(
                    f"Dataverse has no standard licence for {'; '.join(stated)}, so it is in the terms of use."
                )
            return response, remarks

    def _spellings(self, licence: str) -> list[str]:
        if chosen := licences.configured(licence, self.options):
            return [chosen]
        spdx = (known := known_license(licence)) and known.spdx
        name = spdx and re.sub(r"^(CC0?)-(.+)", lambda x: f"{x[1]} {' '.join(x[2].rsplit('-', 1))}", spdx)
        return list(dict.fromkeys(filter(None, (licences.stock_uri(licence), name, licence))))

    def _terms(self, submission: Submission) -> Terms:
        terms = terms_of(submission.dataset)
        if "description" in self.options:
            terms.setdefault("description", [self.options["description"]])
        if missing := [each for each in ("title", "creator", "description") if each not in terms]:
            raise RemoteError(f"Dataverse needs what this dataset lacks: {', '.join(missing)}.")
        if "language" in terms:  # its list has neither regions nor scripts
            terms["language"] = list(dict.fromkeys(re.sub(r"^(\w{2,3})-.*", r"\1", x) for x in terms["language"]))
        return terms


def _remaining(spellings: list[str], licence: str, refusal: str) -> list[str]:
    """The spellings still to try. The refusal lists the names that the installation has."""
    listed = re.search(r"Valid licenses: \[(.*)]", refusal)
    names = [each for each in (listed[1].split(", ") if listed else ()) if licences.is_same(each, licence)]
    return [] if spellings[0] in names else names[:1] or spellings[1:]


def _wrapped_size(size: int) -> int:
    """No less than the size of the zip around a bag: five bytes for each block, and the headers."""
    return size + 5 * (size // 60_000) + 512


def _files_named(statement: Statement, name: str | None) -> list[str]:
    return [url for url in statement.files if url.rpartition("/")[2] == name]
