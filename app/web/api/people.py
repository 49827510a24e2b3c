"""How an answer names a person."""

from app.accounts import users
from app.store.transaction import Reader
from app.web.api.bodies import Body


class PersonBody(Body):
    id: str
    username: str
    name: str


def person_body(db: Reader, user_id: str | None) -> PersonBody | None:
    person = users.find(db, user_id) if user_id else None
    return PersonBody(person.id, person.username, person.name) if person else None
