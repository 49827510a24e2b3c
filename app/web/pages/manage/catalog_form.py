"""A catalog's description, to and from a form."""

from typing import Any

from app.catalog.record import Record
from app.web.pages import forms
from app.web.pages.forms import Field
from app.web.pages.posted import Form

PARTS = (
    Field("title", "Title"),
    Field("description", "Description", "textarea"),
    Field("publisher", "Publisher", path="publisher.name"),
    Field("ror", "Its ROR identifier", path="publisher.ror"),
    Field("license", "Licence", hint="An SPDX identifier or a URL."),
    Field("homepage", "Home page"),
    Field("keywords", "Keywords", "lines", "One on a line."),
)


def of(catalog: Record) -> Form:
    about = catalog.dataset
    item = {
        "title": about.title,
        "description": about.description,
        "publisher": about.publisher and {"name": about.publisher.name, "ror": about.publisher.ror},
        "license": next((each.uri or each.name for each in about.licenses), None),
        "homepage": about.landing_page,
        "keywords": [each.text for each in about.keywords],
    }
    return Form(forms.written(PARTS, item), state=catalog.state)


def fields(form: Form) -> dict[str, Any]:
    given = forms.read(form, PARTS)
    if given["publisher"]["ror"] and not given["publisher"]["name"]:
        form.errors["publisher"] = "Give the name that goes with the ROR identifier."
    return given if given["publisher"]["name"] else given | {"publisher": None}


def changes(form: Form, catalog: Record) -> dict[str, Any]:
    """List the fields that differ. The record may hold more of the others than the form shows."""
    before = fields(of(catalog))
    return {name: value for name, value in fields(form).items() if value != before[name]}
