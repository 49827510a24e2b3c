"""The deposit service of a DANS data station, after dd-sword2 1.1.10 (in development, January 2026).

It has no DELETE, so a deposit that was begun stays a draft. What it asks of a bag follows the DANS BagIt Profile 1.3.0.
"""

import re
from urllib.parse import quote

import bagit
from lxml import etree

from tests.support.loopback import Reply
from tests.support.services.dataverse import LICENCES
from tests.support.services.sword import ATOM, Generic, Item, demand


class Dans(Generic):
    dialect, packagings = "dans", ("BagIt",)
    delete_edit = None

    def __init__(self):
        super().__init__()
        self.licences = set(LICENCES.values())  # the station's Dataverse has the list

    def get_collection(self, _):
        return Reply(f'<feed xmlns="{ATOM}"><entry/></feed>')

    def post_collection(self, request):
        demand(not request.headers["Content-Type"].startswith(("application/atom", "multipart")), 405, "Binary only")
        return self.take_part(request, Item(), 201)

    def post_edit(self, request, item):
        demand(item.state == "draft", 405, "The deposit is closed")
        return self.take_part(request, item, 200)

    def take_part(self, request, item, status):
        name, content = self.file_in(request)
        demand(request.headers["In-Progress"] in ("true", "false"), 400, "In-Progress is true or false")
        if request.headers["Content-Type"] != "application/zip" or request.headers["In-Progress"] == "true":
            demand(request.headers["Content-Type"] == "application/octet-stream", 406, "A part is an octet stream")
            demand(name in item.files or name.endswith(f".zip.{len(item.files) + 1}"), 400, "Parts are numbered")
        item.files[name] = content
        return self.receipt(self.add(item, request), status)

    def objection_to_bag(self, folder):
        if sorted(each.name for each in (folder / "metadata").iterdir()) != ["dataset.xml", "files.xml"]:
            return "metadata/ holds dataset.xml and files.xml, and nothing else"
        if (licence := etree.parse(folder / "metadata/dataset.xml").findtext(".//{*}license")) not in self.licences:
            return f"The licence {licence} is not one of the station's"
        for path in (each.relative_to(folder) for each in (folder / "data").rglob("*") if each.is_file()):
            if re.search(r'[:*?"<>|;#]', path.name) or re.search(r"[^\w ./-]", str(path.parent), re.ASCII):
                return "A name has a forbidden character"
        earlier = bagit.Bag(str(folder)).info.get("Is-Version-Of")
        if earlier and earlier not in [f"urn:uuid:{each.id}" for each in self.archived]:
            return "Is-Version-Of names no deposit"
        return None

    def public_uri(self, item):
        return f"https://www.persistent-identifier.nl/urn:nbn:nl:ui:13-{item.id}"

    def page(self, item):
        return None

    def states(self, item):
        return [("PUBLISHED" if item.state == "archived" else item.state.upper(), item.reason)]

    def entries(self, item):
        nbn = quote(f"urn:nbn:nl:ui:13-{item.id}", safe="")
        links = ["https://doi.org/10.5072/EXAMPLE", f"https://www.persistent-identifier.nl/{nbn}"]
        shown = "".join(f'<link rel="self" href="{each}"/>' for each in links if item.state == "archived")
        content = f'<content type="multipart/related" src="urn:uuid:{item.id}"/>'
        return f"<entry><id>urn:uuid:{item.id}</id>{content}{shown}</entry>"
