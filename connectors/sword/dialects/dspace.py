"""DSpace: an Atom entry makes an item, the bag is added as one file, and a review may follow its completion."""

from collections.abc import Mapping

from connectors.bags.terms import terms_of
from connectors.sword.client import Step, name_for, require_size
from connectors.sword.deposit import Deposit, Submission
from connectors.sword.version2 import Version2, summary
from connectors.sword.vocabulary import BINARY

IN_PROGRESS = "http://dspace.org/state/inprogress"


class DSpace(Version2):
    title = "DSpace"

    def steps(self) -> Mapping[str, Step]:
        return {
            "start": self._start,
            "create": self._create,
            "upload": self._upload,
            "complete": self._complete,
            "poll": self._poll,
        }

    def _start(self, state: Deposit, submission: Submission) -> Deposit:
        service = self.check()
        require_size(service, submission.package.size)
        collection, _ = self.choose_collection(service, [BINARY])
        name = f"bag-{name_for(submission.id)}.zip"
        return state.then("create", repeatable=False, collection_url=collection.url, file_name=name)

    def _create(self, state: Deposit, submission: Submission) -> Deposit:
        terms = terms_of(submission.dataset)
        # These are the names that DSpace maps by default.
        terms |= {
            new: terms.pop(old) for old, new in (("description", "abstract"), ("license", "rights")) if old in terms
        }
        if submission.previous and submission.previous.archive_uri:
            terms["replaces"] = [submission.previous.archive_uri]
        response = self.send_entry("POST", state.collection_url, submission, terms)
        return self.created(state, response).then("upload", repeatable=False)

    def _upload(self, state: Deposit, submission: Submission) -> Deposit:
        state = self.linked(state)
        if not any(url.endswith(f"/{state.file_name}") for url in self.statement(state).files):
            headers = {"Packaging": BINARY, "In-Progress": "true"}
            self.post_file(state.media_url, submission.package, str(state.file_name), headers)
        # So far the page is the depositor's workspace.
        return state.then("complete", commits=True, page_url=None)

    def _complete(self, state: Deposit, _: Submission) -> Deposit:
        return (self.complete(state) if IN_PROGRESS in self.statement(state).states else state).pending()

    def _poll(self, state: Deposit, _: Submission) -> Deposit:
        statement = self.statement(state)
        if text := self.state_among(statement, "failed_states", ("withdrawn",)):
            return state.failed(text)
        if IN_PROGRESS in statement.states and state.message:
            return state.failed("The reviewers sent the item back to the depositor's workspace.")
        if text := self.state_among(statement, "archived_states", ("archived",)):
            if not state.page_url or "workspace" in state.page_url or "workflow" in state.page_url:
                state = self.refreshed(state.changed(page_url=None))
            return state.archived(state.page_url or str(state.edit_url), text)
        # A message is kept only once the item has left the workspace, so that its return can be told.
        return state.pending("" if IN_PROGRESS in statement.states else summary(statement))
