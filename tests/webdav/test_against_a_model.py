"""Random operations on a real hub and on a model."""

from itertools import count

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, precondition, rule, run_state_machine_as_test

from tests.support.files import SHOW_DELETED, history, new_collection, propfind
from tests.webdav.model import Model

PATHS = st.lists(st.sampled_from("ab"), min_size=1, max_size=3).map(tuple)


def test_hub_agrees_with_the_model(hub):
    admin = hub.admin

    def as_stored(url):
        items = [each for each in propfind(admin, url, headers=SHOW_DELETED)[1:] if "replaced" not in each["name"]]
        content = {"TRUE": as_stored, "FALSE": lambda file: history(admin, file)}
        return {each["name"]: ("dateDeleted" in each, content[each["iscollection"]](each["iri"])) for each in items}

    def as_modelled(item):
        return {name: (bool(each.deleted), each.versions or as_modelled(each)) for name, each in item.named()}

    class Machine(RuleBasedStateMachine):
        def __init__(self):
            super().__init__()
            self.model, self.writes, self.workspace = Model(), count(), hub.new_workspace()
            self.top = new_collection(admin, self.workspace)

        def url(self, path):
            return "/".join([self.top, *path])

        def existing(self, deleted=None, item=None, path=()):
            for name, child in (item or self.model.root).named():
                if deleted in (None, bool(child.deleted)):
                    yield (*path, name)
                yield from self.existing(deleted, child, (*path, name))

        def pick(self, data, deleted):
            return data.draw(st.sampled_from(list(self.existing(deleted))))

        @rule(path=PATHS)
        def put(self, path):
            content = b"write %d" % next(self.writes)
            assert admin.put(self.url(path), content=content).status_code == self.model.put(path, content)

        @rule(path=PATHS)
        def mkcol(self, path):
            assert admin.request("MKCOL", self.url(path)).status_code == self.model.mkcol(path)

        @precondition(lambda self: any(self.existing()))
        @rule(data=st.data())
        def delete(self, data):
            path = self.pick(data, deleted=None)
            assert admin.delete(self.url(path)).status_code == self.model.delete(path)

        @precondition(lambda self: any(self.existing(deleted=True)))
        @rule(data=st.data(), for_good=st.booleans())
        def undelete_or_purge(self, data, for_good):
            path = self.pick(data, deleted=True)
            if for_good:
                assert admin.delete(self.url(path), headers=SHOW_DELETED).status_code == self.model.purge(path)
            else:
                assert admin.post(self.url(path), data={"action": "undelete"}).status_code == self.model.undelete(path)

        @precondition(lambda self: any(self.existing(deleted=False)))
        @rule(data=st.data(), to=PATHS, method=st.sampled_from(["MOVE", "COPY"]), overwrite=st.sampled_from("TTF"))
        def transfer(self, data, to, method, overwrite):
            path = self.pick(data, deleted=False)
            answer = admin.request(
                method, self.url(path), headers={"Destination": self.url(to), "Overwrite": overwrite}
            )
            assert answer.status_code == self.model.transfer(path, to, method == "MOVE", overwrite == "T")

        def teardown(self):
            assert as_stored(self.top) == as_modelled(self.model.root)
            [usage] = admin.get("/api/quotas/", params={"workspace": self.workspace}).json()
            assert usage["usedBytes"] == self.model.stored_bytes()

    run_state_machine_as_test(Machine, settings=settings(max_examples=25, stateful_step_count=30))
