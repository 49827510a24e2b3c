"""DSpace 11.0 (in development, August 2026) over SWORD 2, with the defaults of swordv2-server.cfg."""

from urllib.parse import quote_plus

from tests.support.loopback import Reply
from tests.support.services.sword import PACKAGE, Generic, Item, demand

# Of the terms that are sent, those that it has a field for. It drops any other without a word.
MAPPED = {"abstract", "creator", "description", "identifier", "issued", "language", "publisher", "replaces", "rights"}
MAPPED |= {"source", "subject", "title"}


class DSpace(Generic):
    dialect, packagings = "dspace", ("METSDSpaceSIP", "SimpleZip", "Binary")

    def post_collection(self, request):
        terms = {name: value for name, value in self.terms_in(request).items() if name in MAPPED}
        return self.receipt(self.add(Item(terms=terms), request), 201)

    def post_media(self, request, item):
        demand(item.state == "draft", 405, "The item has left the workspace")
        demand(request.headers["Packaging"] == f"{PACKAGE}Binary", 415, "A SimpleZip would be unpacked")
        name, item.files[name] = self.file_in(request)
        self.add(item, request)
        return Reply(status=201, headers={"Location": self.bitstream(item, name)})

    def post_edit(self, request, item):
        demand(item.state == "draft" and not request.body, 405, "The item has left the workspace")
        return self.receipt(self.add(item, request), 200)

    def bitstream(self, item, name):
        return f"{self.url}/edit-media/bitstream/{item.id}/{quote_plus(name)}"

    def entries(self, item):
        return "".join(f'<entry><content src="{self.bitstream(item, name)}"/></entry>' for name in item.files)

    def public_uri(self, item):
        return f"https://hdl.handle.net/123456789/{item.id}"

    def page(self, item):
        return f"{self.url}/submit?workspaceID=1" if item.state == "draft" else self.public_uri(item)

    def states(self, item):
        term = {"draft": "inprogress", "submitted": "inreview", "rejected": "withdrawn"}.get(item.state, item.state)
        return [(f"http://dspace.org/state/{term}", item.reason)]
