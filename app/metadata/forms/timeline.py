"""A subject's history, with names for the people, properties and values in it."""

from datetime import datetime
from typing import NamedTuple

from app.accounts import users
from app.accounts.user import User
from app.metadata import history, terms
from app.metadata.forms.profile import Labeller, Value
from app.metadata.graph import Graph
from app.metadata.permissions import Permissions
from app.metadata.terms import BLANK, LITERAL
from app.store.transaction import Reader


class Difference(NamedTuple):
    added: list[Value]
    removed: list[Value]


class Moment(NamedTuple):
    at: datetime
    editor: str | None
    # By the name of the property.
    differences: dict[str, Difference]


def labelled(db: Reader, user: User, edits: list[history.Edit]) -> list[Moment]:
    """Give the people, properties and values in a history their names."""
    graph = Graph(db)
    labeller = Labeller(Permissions(graph, user))
    moments = []
    for edit in edits:
        differences: dict[str, Difference] = {}
        for side, triples in enumerate((edit.added, edit.removed)):
            for triple in triples:
                if (term := terms.from_rdf(triple.object))[0] != BLANK:
                    value = labeller.value(term if term[0] == LITERAL else graph.names.term(term))
                    difference = differences.setdefault(labeller.name(triple.predicate.value), Difference([], []))
                    difference[side].append(value)
        editor = users.find(db, edit.user_id) if edit.user_id else None
        moments.append(Moment(edit.at, editor.name if editor else None, differences))
    return moments
