"""What needs no sign-in: the home page, and the pages of records and their files."""

from app.web.pages.public import comparison, contents, crawlers, file_previews, home, landing_page

HANDLERS = [
    each for module in (comparison, contents, crawlers, file_previews, home, landing_page) for each in module.HANDLERS
]
