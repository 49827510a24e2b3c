"""Plain BagIt 1.0, which asks nothing of the description."""

from connectors.bags.layouts.bagpack import description_files
from connectors.bags.layouts.base import Draft, Layout


class Plain(Layout):
    def tag_files(self, draft: Draft) -> dict[str, bytes]:
        return description_files(draft)
