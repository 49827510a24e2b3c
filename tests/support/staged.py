"""A hub in this process with any settings, people who need no password, and jobs that run when told to."""

from datetime import timedelta

from sqlalchemy import update

from app.accounts import tokens, users
from app.accounts.tables import Account
from app.store.tables import Job
from app.store.worker import Worker
from tests.support.hubs import unique
from tests.support.in_process import InProcessHub

ADMIN = ("is_admin", "can_view_public_data", "can_add_shared_metadata", "can_query_metadata")


class StagedHub(InProcessHub):
    def __init__(self, folder, **settings):
        super().__init__(folder, **settings)
        self.admin = self.new_user(**dict.fromkeys(ADMIN, True))

    def new_user(self, **roles):
        name = unique("user")
        account = {"username": name, "name": name, "email": f"{name}@example.org", "can_view_public_metadata": True}
        with self.hub.write(None) as tx:
            user = users.register(tx, Account(created_at=tx.now, **account | roles))
            _, secret = tokens.create(tx, user, "test")
        person = self.client(headers={"Authorization": f"Bearer {secret}"})
        person.id, person.iri, person.token = user.id, users.iri(self.hub, user.id), secret
        person.username, person.email = name, user.email
        return person

    def run_jobs(self):
        """Run what is due, and each retry that is waiting."""
        with self.hub.write(None) as tx:
            tx.execute(update(Job).where(Job.run_at < tx.now + timedelta(hours=2)).values(run_at=tx.now))
        Worker(self.hub).run_due()

    def audit_log(self):
        return "".join(path.read_text() for path in (self.data / "audit").rglob("*") if path.is_file())
