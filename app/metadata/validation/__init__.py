"""SHACL validation with the verdict of the whole graph, at the cost of what changed."""

from collections.abc import Iterator

from app.metadata import blank_nodes, model
from app.metadata.change import Change
from app.metadata.graph import Graph
from app.metadata.permissions import Permissions
from app.metadata.terms import LITERAL
from app.metadata.validation.validator import Validator
from app.metadata.violations import Violation
from app.store.hub import Hub, per_hub
from app.store.transaction import Reader
from connectors.batching import batches

_HIDDEN = Violation("The change would make metadata invalid that you may not read.", None)


@per_hub
def _validator(hub: Hub) -> Validator:
    return Validator(model.of(hub))


def of_change(change: Change, permissions: Permissions) -> Iterator[Violation]:
    """All that would be wrong with the touched subjects, and what would newly be wrong with any other."""
    validator = _validator(change.before.db.hub)
    yield from validator.violations(change.after, change.touched)
    hidden = False
    for others in batches(validator.reach.of(change)):
        broken = list(validator.violations(change.after, others))
        # A change of model may have made them invalid already, and that must not block everyone else's work.
        already = set(validator.violations(change.before, {each.subject for each in broken if each.subject}))
        for each in broken:
            if each.subject and each not in already:
                owners = [] if each.subject[0] == LITERAL else blank_nodes.owners(change.after, [each.subject])
                if all(map(permissions.may_read, owners)):
                    yield each
                else:
                    hidden = True
    if hidden:
        yield _HIDDEN


def of_everything(db: Reader, against: model.Model) -> Iterator[Violation]:
    """List every violation of a model in the stored metadata."""
    validator = Validator(against)
    for subjects in batches(Graph(db).everything()):
        yield from validator.violations(Graph(db), subjects)
