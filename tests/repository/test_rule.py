from itertools import product

import pytest

from app.accounts.tables import Account
from app.accounts.user import User
from app.repository import access
from app.repository.rule import Access, Mode, Role, Standing, Status, rights_of
from app.repository.tables import Collection, Grant, Membership, Node, Workspace

NOBODY = User("u", "u", "u")
METADATA_VIEWER = User("u", "u", "u", can_view_public_metadata=True)
DATA_VIEWER = User("u", "u", "u", can_view_public_metadata=True, can_view_public_data=True)
ADMIN = User("u", "u", "u", is_admin=True, can_view_public_metadata=True, can_view_public_data=True)
ACTIVE, READ_ONLY, ARCHIVED, DELETED = Status
RESTRICTED, METADATA, DATA = Mode


@pytest.mark.parametrize(
    ("user", "standing", "level", "manages"),
    [
        (DATA_VIEWER, Standing(ACTIVE, RESTRICTED), Access.NONE, False),
        (NOBODY, Standing(ACTIVE, RESTRICTED, own_grant=Access.WRITE), Access.WRITE, False),
        (NOBODY, Standing(ACTIVE, RESTRICTED, manages_owner=True), Access.MANAGE, True),
        (NOBODY, Standing(ACTIVE, RESTRICTED, Access.LIST, workspace_grant=Access.MANAGE), Access.MANAGE, True),
        (NOBODY, Standing(READ_ONLY, RESTRICTED, workspace_grant=Access.MANAGE), Access.READ, False),
        (NOBODY, Standing(READ_ONLY, RESTRICTED, own_grant=Access.MANAGE), Access.READ, True),
        (NOBODY, Standing(ARCHIVED, RESTRICTED, own_grant=Access.MANAGE), Access.LIST, True),
        (NOBODY, Standing(ACTIVE, METADATA), Access.NONE, False),
        (DATA_VIEWER, Standing(ACTIVE, METADATA), Access.LIST, False),
        (METADATA_VIEWER, Standing(READ_ONLY, DATA), Access.LIST, False),
        (DATA_VIEWER, Standing(READ_ONLY, DATA), Access.READ, False),
        (NOBODY, Standing(READ_ONLY, DATA, manages_owner=True), Access.READ, True),
        (ADMIN, Standing(ACTIVE, RESTRICTED), Access.LIST, False),
        (ADMIN, Standing(DELETED, RESTRICTED, own_grant=Access.MANAGE), Access.NONE, False),
    ],
)
def test_level_and_management(user, standing, level, manages):
    rights = rights_of(user, standing)

    assert (rights.level, rights.can_manage) == (level, manages)


def test_deleted_collection_is_listed_on_request_and_is_the_admins_to_purge_or_restore():
    standing = Standing(DELETED, RESTRICTED, own_grant=Access.MANAGE)
    owner, admin = (rights_of(user, standing, show_deleted=True) for user in (NOBODY, ADMIN))

    assert (owner.level, owner.can_delete, owner.can_undelete) == (Access.LIST, False, False)
    assert (admin.level, admin.can_delete, admin.can_undelete) == (Access.LIST, True, True)


def test_published_data_cannot_be_deleted_and_only_an_admin_unpublishes():
    standing = Standing(READ_ONLY, DATA, own_grant=Access.MANAGE)
    owner, admin = (rights_of(user, standing) for user in (NOBODY, ADMIN))

    assert (owner.can_delete, owner.can_unpublish, admin.can_delete, admin.can_unpublish) == (False, False, False, True)


def test_search_filter_selects_what_the_rule_lists(site):
    states = [(status, mode) for status, mode in product(Status, Mode) if mode is not DATA or status is READ_ONLY]
    grants = (None, Access.LIST, Access.MANAGE)
    with site.write(None) as tx:
        times = {"created_at": tx.now, "modified_at": tx.now}
        tx.add(Account(id="u", username="u", name="u", created_at=tx.now))
        for name, role in {"managed": Role.MANAGER, "joined": Role.MEMBER, "foreign": None}.items():
            tx.add(Workspace(id=name, code=name, **times))
            if role:
                tx.add(Membership(workspace_id=name, user_id="u", role=role.value))
        cases = product(states, ("managed", "joined", "foreign"), grants, grants)
        for number, ((status, mode), owner, own, shared) in enumerate(cases):
            node = tx.add(Node(name=str(number), path=str(number), kind="Collection", **times))
            tx.add(Collection(id=node.id, workspace_id=owner, status=status.value, access_mode=mode.value))
            for principal, level in {"u": own, "joined": shared, "foreign": Access.MANAGE}.items():
                if level:
                    tx.add(Grant(collection_id=node.id, principal_id=principal, level=level.value))

    with site.read() as db:
        sizes = set()
        for user, show_deleted in product((NOBODY, METADATA_VIEWER, DATA_VIEWER, ADMIN), (False, True)):
            by_rule = set(access.rights_everywhere(db, user, show_deleted=show_deleted))
            assert set(db.execute(access.listable(user, show_deleted=show_deleted)).scalars()) == by_rule
            sizes.add(len(by_rule))

    assert len(sizes) == 6
