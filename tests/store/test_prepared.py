import pytest
from sqlalchemy import bindparam, func, insert, select, update

from app.repository.tree import nodes
from app.store.database import driver_of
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
