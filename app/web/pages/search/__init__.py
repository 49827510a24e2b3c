"""The dataset search page, and the maps on it and on landing pages."""

from app.search import facets
from app.web.pages.search import maps, results

HANDLERS = [*results.HANDLERS, *maps.HANDLERS]
FILTERS = {"mapped": maps.of_dataset, "licence_name": facets.license_name}
