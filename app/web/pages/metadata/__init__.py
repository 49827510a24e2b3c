"""Reading and editing metadata: forms made from the shapes, entity pages, and the upload of tables."""

from app.web.pages.metadata import cards, entities, inputs, sheets

HANDLERS = [*cards.HANDLERS, *entities.HANDLERS, *sheets.HANDLERS]
FILTERS = {"metadata_route": inputs.route, "as_instant": inputs.instant}
