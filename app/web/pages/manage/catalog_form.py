"""A catalog's description, to and from a form."""

from typing import Any

from app.catalog.record import Record
from app.web.pages.manage import inputs
from app.web.pages.posted import Form

_TEXTS = ("title", "description", "license", "homepage")


def of(catalog: Record) -> Form:
    about = catalog.dataset
    return Form(
        title=about.title,
        description=about.description,
        publisher=about.publisher and about.publisher.name,
        ror=about.publisher and about.publisher.ror,
        license=next((each.uri or each.name for each in about.licenses), None),
        homepage=about.landing_page,
        keywords="\n".join(each.text for each in about.keywords),
        state=catalog.state,
    )


def fields(form: Form) -> dict[str, Any]:
    publisher = {"name": form.text("publisher"), "ror": form.text("ror") or None}
    if publisher["ror"] and not publisher["name"]:
        form.errors["publisher"] = "Give the name that goes with the ROR identifier."
    return {name: form.text(name) or None for name in _TEXTS} | {
        "publisher": publisher if publisher["name"] else None,
        "keywords": inputs.items(form, "keywords", "\n"),
    }


def changes(form: Form, catalog: Record) -> dict[str, Any]:
    """A field that was left alone is not sent: the record may hold more of it than the form shows."""
    before = fields(of(catalog))
    return {name: value for name, value in fields(form).items() if value != before[name]}
