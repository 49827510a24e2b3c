from datetime import timedelta
from itertools import product

import pytest
from sqlalchemy import event

from app.accounts.tables import Account
from app.accounts.user import User
from app.catalog import browsing, harvested, members, permissions, records, saving
from app.catalog.harvested import Harvested
from app.catalog.record import Layer, Origin, State
from app.errors import DomainError, Forbidden, Gone, NotFound
from connectors.dataset import Dataset, Distribution, Text


def titled(title, **fields):
    return Dataset(titles=[Text(title)], **fields)


def add(tx, layer, parent, state=State.PUBLISHED, owner=None):
    return saving.create(
        tx, layer, parent, titled(layer), origin=Origin.WRITTEN, state=state, owner_id=owner and owner.id
    )


def account(tx, name, **roles):
    return User.of(tx.add(Account(username=name, name=name, created_at=tx.now, **roles)))


def test_the_filter_and_the_check_agree_for_every_kind_of_reader(site):
    with site.write(None) as tx:
        owner, author, helper, outsider = (account(tx, name) for name in ("owner", "author", "helper", "outsider"))
        expected = {reader: set() for reader in (None, owner, author, helper, outsider)}
        for states in product((State.DRAFT, State.PUBLISHED), repeat=3):
            catalog = add(tx, Layer.CATALOG, records.root(tx), states[0], owner)
            members.set_role(tx, owner, catalog, helper.id, permissions.MemberRole.CONTRIBUTOR)
            dataset = add(tx, Layer.DATASET, catalog, states[1], author)
            ids = [catalog.id, dataset.id, add(tx, Layer.DISTRIBUTION, dataset, states[2]).id]
            for seen in expected.values():
                seen |= {"root", *ids[: [*states, State.DRAFT].index(State.DRAFT)]}
            expected[owner] |= {*ids}
            expected[author] |= {*ids[1:]}
            expected[helper] |= {catalog.id}

        for reader, ids in expected.items():
            listed = records.fetch(tx, records.RECORDS.where(permissions.visible(tx, reader)))
            checked = [each for each in records.fetch(tx, records.RECORDS) if permissions.can_see(tx, reader, each)]
            assert {each.id for each in listed} == {each.id for each in checked} == ids


def test_a_change_renews_the_ancestors_but_a_draft_moves_no_date(site):
    with site.write(None) as tx:
        catalog = add(tx, Layer.CATALOG, records.root(tx))
        dataset = add(tx, Layer.DATASET, catalog)
        before = records.get_many(tx, ["root", catalog.id, dataset.id])
        tx.now += timedelta(minutes=1)

        draft = add(tx, Layer.DISTRIBUTION, dataset, State.DRAFT)
        for old in before.values():
            assert records.get(tx, old.id) == old._replace(revision=old.revision + 1)

        saving.change(tx, draft, state=State.PUBLISHED)
        assert {each.modified_at for each in records.get_many(tx, before).values()} == {tx.now}
        assert records.get(tx, dataset.id).datestamp == dataset.datestamp + 60


def test_removing_keeps_a_tombstone_of_what_was_public_and_nothing_of_the_rest(site):
    with site.write(None) as tx:
        catalog = add(tx, Layer.CATALOG, records.root(tx))
        public, draft = add(tx, Layer.DATASET, catalog), add(tx, Layer.DATASET, catalog, State.DRAFT)
        below_draft = add(tx, Layer.DISTRIBUTION, draft)

        saving.remove(tx, catalog)

        assert records.get_many(tx, [draft.id, below_draft.id]) == {}
        assert records.get(tx, public.id).dataset == Dataset()
        with pytest.raises(Gone):
            browsing.find(tx, None, Layer.DATASET, public.id)


def test_a_record_needs_a_parent_of_the_layer_above(site):
    with pytest.raises(DomainError, match="part of a catalog"), site.write(None) as tx:
        add(tx, Layer.DATASET, records.root(tx))


def test_a_private_source_shows_nothing_and_going_private_leaves_tombstones(site, source):
    [hidden] = source("a", titled("One"), private=True)
    assert (hidden.public, hidden.datestamp) == (False, None)
    with site.read() as db, pytest.raises(Forbidden):
        browsing.find(db, None, Layer.DATASET, hidden.id)

    [shown] = source("a", titled("One"))
    assert shown.public and shown.datestamp

    [gone] = source("a", titled("One"), private=True)
    assert gone.is_tombstone


def test_harvested_records_are_replaced_by_key(site, source):
    same, changed, deleted = source("a", titled("same"), titled("changed"), titled("deleted"))
    with site.write(None) as tx:
        page = [Harvested("same", titled("same"), source_hash="same"), Harvested("changed", titled("new"))]

        assert harvested.save(tx, "a", [*page, Harvested("added", titled("added"))])[:3] == (1, 1, 1)
        assert harvested.delete(tx, "a", ["deleted", "unknown"]) == 1

        assert records.get(tx, same.id) == same
        assert records.get(tx, changed.id).dataset.title == "new"
        held = records.fetch(tx, records.RECORDS.where(records.table.c.parent_id == "a"))
        assert {each.source_key for each in held if each.state != State.WITHDRAWN} == {"same", "changed", "added"}
        assert harvested.save(tx, "a", [Harvested("deleted", titled("back"))])[:3] == (1, 0, 0)
        assert records.get(tx, deleted.id).public


def test_a_page_is_stored_in_as_many_statements_as_one_record(site, source):
    source("a")

    def statements(count):
        seen = []
        with site.write(None) as tx:
            event.listen(tx.connection, "before_execute", lambda *_: seen.append(1))
            harvested.save(tx, "a", [Harvested(f"{count}-{n}", titled("Title")) for n in range(count)])
        return len(seen)

    assert statements(300) == statements(1)


def test_listed_files_are_distributions_that_live_and_die_with_their_dataset(site, source):
    file = Distribution("a.csv", "https://source.example/a.csv")
    [dataset] = source("a", titled("One", distributions=[file]))
    with site.write(None) as tx:
        [child_id] = browsing.child_ids(tx, None, dataset, Layer.DISTRIBUTION)
        assert browsing.find(tx, None, Layer.DISTRIBUTION, child_id).dataset.distributions == [file]
        with pytest.raises(NotFound):
            browsing.find(tx, None, Layer.DISTRIBUTION, f"{dataset.id}_1")

        harvested.delete(tx, "a", ["One"])

        with pytest.raises(Gone):
            browsing.find(tx, None, Layer.DISTRIBUTION, child_id)
