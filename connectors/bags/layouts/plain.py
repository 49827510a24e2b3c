"""Plain BagIt 1.0, with the whole description as JSON."""

from connectors.bags.layouts.base import Draft, Layout

DATASET_FILE = "metadata/dataset.json"


class Plain(Layout):
    def tag_files(self, draft: Draft) -> dict[str, bytes]:
        return {DATASET_FILE: draft.dataset.to_json().encode()}
