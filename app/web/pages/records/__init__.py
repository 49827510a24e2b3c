"""Creating and editing records of any type, in forms that come from the profile's shapes."""

from app.web.pages.records import editor, suggestions

HANDLERS = [*editor.HANDLERS, *suggestions.HANDLERS]
