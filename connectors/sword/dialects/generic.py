"""SWORD 2 as the standard has it: one POST of the package, then the statement until it is final."""

from collections.abc import Mapping

from connectors.sword.client import Step, naming_headers, require_size, vault_token
from connectors.sword.deposit import Deposit, Submission
from connectors.sword.version2 import Version2, summary
from connectors.sword.vocabulary import BAGIT, BINARY, SIMPLE_ZIP

ARCHIVED = ("archived", "published", "ingested")
FAILED = ("rejected", "failed", "invalid", "withdrawn", "deleted")


class Generic(Version2):
    def steps(self) -> Mapping[str, Step]:
        return {"start": self._start, "upload": self._upload, "poll": self._poll}

    def _start(self, state: Deposit, submission: Submission) -> Deposit:
        service = self.check()
        require_size(service, submission.package.size)
        packagings = [self.options["packaging"]] if "packaging" in self.options else [BAGIT, BINARY, SIMPLE_ZIP]
        collection, packaging = self.choose_collection(service, packagings)
        state = state.changed(collection_url=collection.url, packaging=packaging, to_vault=service.is_vault)
        return state.then("upload", repeatable=service.is_vault, commits=True, token=vault_token(service, submission))

    def _upload(self, state: Deposit, submission: Submission) -> Deposit:
        headers = {"Packaging": state.packaging or BINARY, "In-Progress": "false", **naming_headers(state, submission)}
        response = self.post_file(state.collection_url, submission.package, "bag.zip", headers)
        return self.created(state, response).pending()

    def _poll(self, state: Deposit, _: Submission) -> Deposit:
        state = self.linked(state)
        statement = self.statement(state)
        if text := self.state_among(statement, "failed_states", FAILED):
            return state.failed(text)
        if text := self.state_among(statement, "archived_states", ARCHIVED):
            state = self.refreshed(state)
            return state.archived(state.page_url or str(state.edit_url), text)
        return state.pending(summary(statement))
