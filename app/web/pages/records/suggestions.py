"""What the pickers of a form suggest."""

from litestar import post
from litestar.params import JSONBody

from app.errors import NotFound
from app.fdp.model import current
from app.fdp.values import Values
from app.web.api.bodies import Body
from app.web.dependencies import SignedIn, TheHub


class Asked(Body):
    query: str
    # The record's layer, and the IRIs of the properties that lead to the field, between spaces.
    resource_type: str


class Suggestion(Body):
    id: str
    label: str
    comment: str


class Suggestions(Body):
    results: list[Suggestion]


@post("/records/suggestions", status_code=200, sync_to_thread=True)
def suggest_values(hub: TheHub, user: SignedIn, data: JSONBody[Asked]) -> Suggestions:
    layer, *steps = data.resource_type.split(" ")
    with hub.read() as db:
        model, shape = current.of(db), None
        kind = model.types.get(layer) or model.named(layer)
        for step in steps:
            among = kind.profile.shapes.inner(shape) if shape else kind.properties
            if not (shape := next((each for each in among if each.predicate.value == step), None)):
                break
        if shape is None:
            raise NotFound("The profile has no such field any more. Load the form again.")
        found = Values(db, user, model, kind.profile.shapes).suggest(shape, data.query)
    return Suggestions([Suggestion(iri, label, iri) for iri, label in found.items()])


HANDLERS = [suggest_values]
