"""SWORD 3: one POST of the package, then the status document until it is final."""

import base64
import json
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from connectors.bags.layouts.swordbagit import SWORD_FILE
from connectors.bags.zip_source import open_zip
from connectors.errors import FormatError, RemoteError, RemoteUnavailable
from connectors.sword.client import Client, Step, Upload, naming_headers, require_size, vault_token
from connectors.sword.deposit import Deposit, DepositUnknown, Submission
from connectors.sword.responses import Collection, Service, absolute, tidy
from connectors.sword.vocabulary import BINARY3, SIMPLE_ZIP3, SWORD3, SWORD_BAGIT, VAULT_HEADER

Json = dict[str, Any]


@dataclass(frozen=True)
class ObjectStatus:
    url: str | None
    states: dict[str, str]  # the state's last segment, to its description
    page_url: str | None
    file_errors: list[str]
    files_pending: bool


class Version3(Client):
    bag_profile = "swordbagit"

    def steps(self) -> Mapping[str, Step]:
        return {"start": self._start, "upload": self._upload, "poll": self._poll}

    def check(self) -> Service:
        response = self.get(self.archive.url, "application/json")
        try:
            return read_service(response.content, str(response.url), is_vault=VAULT_HEADER in response.headers)
        except FormatError as error:
            raise RemoteError(str(error)) from error

    def _start(self, state: Deposit, submission: Submission) -> Deposit:
        service = self.check()
        require_size(service, submission.package.size)
        with open_zip(Path(submission.package.path)) as bag:
            native = [SWORD_BAGIT] if SWORD_FILE in bag.sizes or service.is_vault else []
        packagings = [self.options["packaging"]] if "packaging" in self.options else [*native, BINARY3, SIMPLE_ZIP3]
        collection, packaging = self.choose_collection(service, packagings)
        state = state.changed(collection_url=collection.url, packaging=packaging, to_vault=service.is_vault)
        return state.then("upload", repeatable=service.is_vault, commits=True, token=vault_token(service, submission))

    def _upload(self, state: Deposit, submission: Submission) -> Deposit:
        package = submission.package
        headers = {
            "Content-Type": "application/zip",
            "Content-Disposition": "attachment; filename=bag.zip",
            "Packaging": state.packaging or BINARY3,
            "Digest": f"SHA-256={base64.b64encode(bytes.fromhex(package.sha256)).decode()}",
            "In-Progress": "false",
            **naming_headers(state, submission),
        }
        response = self.send("POST", state.collection_url, headers, Upload(package.path, package.size))
        url = absolute(str(response.url), response.headers.get("location"))
        with suppress(FormatError):
            url = url or read_status(response.content, str(response.url)).url
        if not url:
            raise DepositUnknown(f"The archive answered {response.status_code}, but with neither status nor Location.")
        return state.changed(edit_url=url).pending()

    def _poll(self, state: Deposit, _: Submission) -> Deposit:
        response = self.get(state.edit_url, "application/json")
        try:
            status = read_status(response.content, str(response.url))
        except FormatError as error:
            raise RemoteUnavailable(str(error)) from error
        text = " ".join([*(description or name for name, description in status.states.items()), *status.file_errors])
        if status.file_errors or status.states.keys() & {"rejected", "deleted"}:
            return state.failed(text)
        if "ingested" in status.states and not status.files_pending:
            return state.archived(status.page_url or str(state.edit_url), text)
        return state.pending(text)


def read_service(document: bytes, base: str, *, is_vault: bool = False) -> Service:
    root = _document(document, "ServiceDocument")
    limit = root.get("maxUploadSize")
    return Service(list(_collections(root, base, ())), limit if isinstance(limit, int) else None, is_vault)


def read_status(document: bytes, base: str) -> ObjectStatus:
    root = _document(document, "Status")
    states = {
        str(each.get("@id")).removeprefix(f"{SWORD3}/state/"): tidy(str(each.get("description", "")))
        for each in _objects(root.get("state"))
    }
    links = _objects(root.get("links"))
    pages = (absolute(base, each.get("@id")) for each in links if "alternate" in _list(each.get("rel")))
    by_state = [(str(each.get("status")).removeprefix(f"{SWORD3}/filestate/"), each) for each in links]
    errors = [tidy(str(each.get("log") or f"{each.get('@id')} failed.")) for name, each in by_state if name == "error"]
    pending = any(name in ("pending", "downloading", "unpacking") for name, _ in by_state)
    return ObjectStatus(absolute(base, root.get("@id")), states, next(filter(None, pages), None), errors, pending)


def _collections(service: Json, base: str, inherited: tuple[str, ...]) -> Iterator[Collection]:
    packagings = tuple(map(str, _list(service.get("acceptPackaging")))) or inherited
    if service.get("acceptDeposits", True) and (url := absolute(base, service.get("@id"))):
        yield Collection(url, str(service.get("dc:title", "")), packagings)
    for nested in _objects(service.get("services")):
        yield from _collections(nested, base, packagings)


def _document(content: bytes, kind: str) -> Json:
    with suppress(ValueError, RecursionError):
        if isinstance(document := json.loads(content), dict) and document.get("@type") == kind:
            return document
    raise FormatError(f"The archive's answer is not a SWORD 3 document of the type {kind}.")


def _list(value: object) -> list[Any]:
    return value if isinstance(value, list) else [value] if value else []


def _objects(value: object) -> list[Json]:
    return [each for each in _list(value) if isinstance(each, dict)]
