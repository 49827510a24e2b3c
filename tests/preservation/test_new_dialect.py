"""A further kind of archive takes one file and one line."""

import sys

from connectors import sword
from connectors.sword import dialects
from tests.support.browser import main_of, text_of
from tests.support.hubs import ok

THE_FILE = """
from connectors.sword.dialects.generic import Generic

class Toy(Generic):
    title = "Toy Box"
    bag_profile = "swordbagit"

    def login(self):
        return super().login() | {"Toy": "yes"}
"""


def test_a_new_dialect_reaches_the_api_the_pages_and_the_bot(
    stepped, peer, offered, new_archive, tmp_path, monkeypatch, request
):
    (tmp_path / "toy.py").write_text(THE_FILE)
    monkeypatch.setattr(dialects, "__path__", [*dialects.__path__, str(tmp_path)])
    monkeypatch.setitem(sword.DIALECTS, ("sword2", "toy"), sword._client("toy:Toy"))
    del sys.modules[f"{dialects.__name__}.toy"]

    archive = new_archive(dialect="toy")
    shown = ok(stepped.admin.get(address := f"/api/archives/{archive.name}")).json()
    # Other tests share the hub, and will not know the dialect.
    request.addfinalizer(lambda: ok(stepped.admin.patch(address, json={"dialect": "generic"})))
    assert (shown["dialect"], shown["bagProfile"]) == ("toy", "swordbagit")
    for route in ("/manage/archives", "/manage/archives/new"):
        assert "SWORD 2, Toy Box" in text_of(main_of(ok(stepped.admin.get(route))))

    stepped.change_peer(peer, archive=archive.name)
    case = offered()
    stepped.run()

    assert (case.replies, len(archive.archived)) == (["Accept", "Announce"], 1)
    assert {each.headers["Toy"] for each in archive.requests} == {"yes"}
