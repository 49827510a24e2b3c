import pytest
from sqlalchemy import bindparam, func, insert, select, update

from app.repository.tree import nodes
from app.store.database import driver_of
from app.store.lists import among
from app.store.prepared import Prepared, PreparedChange

NEW = insert(nodes)
TOUCH = update(nodes).where(nodes.c.name == bindparam("called")).values(modified_at=bindparam("now"))


class Undo(Exception): ...


def directory(tx, name):
    return {"name": name, "kind": "Directory", "created_at": tx.now, "modified_at": tx.now}


def test_a_prepared_insert_gives_the_id_and_fills_in_defaults(site):
    with pytest.raises(Undo), site.write(None) as tx:
        node_id = PreparedChange(NEW).new_id(tx, **directory(tx, "prepared"))
        [row] = Prepared(select(nodes).where(nodes.c.id == bindparam("id"))).named(tx, id=node_id)
        assert (row.name, row.version, row.stored_bytes, row.created_at) == ("prepared", 0, 0, tx.now)
        raise Undo
    with site.read() as db:
        assert db.scalar(select(func.count()).where(nodes.c.name == "prepared")) == 0


def test_a_prepared_change_is_logged_just_as_a_plain_one(site):
    if not site.database.file:
        pytest.skip("only SQLite has the transaction log")
    with pytest.raises(Undo), site.write(None) as tx:
        for statement, values in ((NEW, directory(tx, "logged")), (TOUCH, {"called": "logged", "now": tx.now})):
            tx.execute(statement, values)
            PreparedChange(statement).run(tx, **values)
        logged = [(sql, list(row)) for sql, [row] in driver_of(tx.connection).statements]
        assert len(logged) == 4
        assert logged[0::2] == logged[1::2]
        raise Undo


def test_a_list_of_any_length_is_one_parameter(site):
    named = Prepared(select(nodes.c.id).where(among(nodes.c.name, "names")).order_by(nodes.c.id))
    numbered = Prepared(select(nodes.c.name).where(among(nodes.c.id, "ids")).order_by(nodes.c.id))
    names = ['a "quoted", {odd} \\ name', "Zoë", "12"]
    with pytest.raises(Undo), site.write(None) as tx:
        ids = [PreparedChange(NEW).new_id(tx, **directory(tx, name)) for name in names]
        assert named.all(tx, names=names) == [(each,) for each in ids]
        assert named.all(tx, names=[]) == numbered.all(tx, ids=()) == []
        assert numbered.all(tx, ids=[*ids[1:], *range(2**62, 2**62 + 70_000)]) == [("Zoë",), ("12",)]
        raise Undo
