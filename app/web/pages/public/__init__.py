"""What needs no sign-in: the home page, search, and the pages of records and their files."""

from app.web.pages.public import comparison, contents, crawlers, file_previews, home, search

HANDLERS = [
    each for module in (comparison, contents, crawlers, file_previews, home, search) for each in module.HANDLERS
]
