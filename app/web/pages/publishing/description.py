"""Between a publication's `Fields` and the form. Each part is tried alone, so that a refusal stands at its field."""

import re
from contextlib import suppress
from typing import Any

import msgspec

from app.errors import DomainError
from app.publishing import fields, to_dataset
from app.publishing.fields import Fields, Institution, Term
from app.web.pages import forms
from app.web.pages.posted import Form
from app.web.pages.publishing.groups import GROUPS, LICENCES, OTHER_LICENCE, in_full
from connectors.formats.values import licenses, terms

# A comma between digits belongs to a name such as 2,4-D.
_KEYWORD = re.compile(r'\s*(?:"([^"]*)"\s*(?:[,;]|$)|((?:[^,;]|(?<=\d),(?=\d))+))')
_FIELD_NAME = re.compile(r"^\w+: ")


def as_form(shown: Fields, *, closed: bool) -> Form:
    """`shown` has the collection's title, description and keywords filled in."""
    stored = msgspec.json.decode(msgspec.json.encode(shown))
    publisher = Institution(shown.publisher) if isinstance(shown.publisher, str) else shown.publisher
    listed = _listed_licence(shown.license)
    items = {name: [in_full(group, each) for each in stored.get(name, [])] for name, group in GROUPS.items()}
    return Form(
        forms.written(GROUPS.values(), items),
        title=shown.title,
        description=shown.description,
        keywords="\n".join(f'"{each}"' if re.search("[,;]", each) else each for each in _keywords(shown)),
        keywordTerms=msgspec.json.encode([each for each in shown.keywords or () if isinstance(each, Term)]).decode(),
        license=listed or (OTHER_LICENCE if shown.license else None),
        otherLicense=None if listed else shown.license,
        access="closed" if closed else "embargoed" if shown.embargo_until else "open",
        embargoUntil=shown.embargo_until,
        languages=", ".join(shown.languages),
        identifiers="\n".join(shown.identifiers),
        resourceType=terms.RESOURCE_TYPES.find(shown.resource_type) or "Dataset",
        version=shown.version,
        publicationDate=shown.publication_date,
        publisher=publisher and publisher.name,
        publisherRor=publisher and publisher.ror,
    )


def read(form: Form, stored: Fields, inherited: Fields) -> Fields:
    """What is left as the collection has it goes on following the collection. Mistakes are noted in the form."""
    parts = {**_followed(form, stored, inherited), **_plain(form), **_terms_of_use(form, stored)}
    accepted = {name: value for name, value in parts.items() if _passes(form, name, value, _inputs(form, name))}
    for group in GROUPS.values():
        items = ((prefix, forms.read_row(form, group, prefix)) for prefix in forms.prefixes(form, group))
        accepted[group.name] = [
            item
            for prefix, item in items
            if item and _passes(form, group.name, [item], [prefix + each.name for each in group.parts])
        ]
    return fields.patched(Fields(), accepted | {"series": stored.series, "statements": stored.statements})


def as_changes(own: Fields) -> dict[str, Any]:
    return dict.fromkeys(Fields.__struct_encode_fields__) | dict(msgspec.json.decode(msgspec.json.encode(own)))


def _followed(form: Form, stored: Fields, inherited: Fields) -> dict[str, Any]:
    title, description, keywords = (
        form.text("title"),
        form.text("description"),
        _typed_keywords(form, stored, inherited),
    )
    known = [*_carried_terms(form), *(each for each in stored.keywords or () if isinstance(each, Term))]
    described = {each.text: msgspec.to_builtins(each) for each in known}
    of_collection = (inherited.description or "").replace("\r\n", "\n").strip()
    same_keywords = keywords == [each.strip() for each in _keywords(inherited)]
    return {
        "title": None if title == inherited.title and not stored.title else title or None,
        "description": None if description == of_collection and stored.description is None else description,
        "keywords": None if same_keywords and stored.keywords is None else [described.get(k, k) for k in keywords],
    }


def _plain(form: Form) -> dict[str, Any]:
    ror = form.text("publisherRor")
    return {
        **{name: form.text(name) or None for name in ("resourceType", "version", "publicationDate")},
        "publisher": {"name": form.required("publisher"), "ror": ror} if ror else form.text("publisher") or None,
        "identifiers": _lines(form, "identifiers"),
        "languages": [each.strip() for each in re.split("[,;]", form.text("languages")) if each.strip()],
    }


def _terms_of_use(form: Form, stored: Fields) -> dict[str, Any]:
    licence, access = form.text("license"), form.text("access")
    if access not in ("open", "embargoed", "closed"):
        form.errors["access"] = "Choose who gets the files."
    if licence == OTHER_LICENCE:
        licence = form.required("otherLicense")
    elif licence and licence == _listed_licence(stored.license):
        licence = stored.license or licence
    return {
        "license": licence or None,
        "embargoUntil": form.required("embargoUntil") if access == "embargoed" else None,
        "restricted": access not in ("open", "embargoed"),
    }


def _inputs(form: Form, name: str) -> list[str]:
    if name == "license" and form.text(name) == OTHER_LICENCE:
        return ["otherLicense"]
    return [name, "publisherRor"] if name == "publisher" else [name]


def _passes(form: Form, name: str, value: Any, inputs: list[str]) -> bool:
    try:
        alone = fields.patched(Fields(), {name: value})
        to_dataset.as_dataset(alone)
        to_dataset.embargo_end(alone)
    except DomainError as error:
        message = _FIELD_NAME.sub("", str(error))
        if "of length <=" in message:
            longest = max(inputs, key=lambda each: len(form.text(each)))
            form.errors[longest] = f"This is too long: a line has at most {fields.MAX_LINE:,} characters, and a "
            form.errors[longest] += f"description {fields.MAX_PROSE:,}."
        else:
            quoted = (each for each in reversed(inputs) if form.text(each) and repr(form.text(each)) in message)
            form.errors[next(quoted, inputs[0])] = message[:1].upper() + message[1:]
        return False
    return True


def _listed_licence(given: str | None) -> str | None:
    known = licenses.known_license(given) if given else None
    return known.spdx if known and known.spdx in LICENCES else None


def _keywords(given: Fields) -> list[str]:
    return [each if isinstance(each, str) else each.text for each in given.keywords or ()]


def _typed_keywords(form: Form, stored: Fields, inherited: Fields) -> list[str]:
    """Split at line ends, commas and semicolons, except within quotes, within a word, and in a keyword that it has."""
    known = {each.strip() for each in (*_keywords(stored), *_keywords(inherited))}
    found = []
    for line in _lines(form, "keywords"):
        if line in known or line.removeprefix('"').removesuffix('"') in known:
            found.append(line if line in known else line[1:-1])
        else:
            found += [(quoted or plain).strip() for quoted, plain in _KEYWORD.findall(line)]
    return [each for each in found if each]


def _carried_terms(form: Form) -> list[Term]:
    """Return the keywords with a vocabulary that the form was filled with, which its box has no place for."""
    with suppress(msgspec.DecodeError, RecursionError):
        return msgspec.json.decode(form.raw("keywordTerms"), type=list[Term])
    return []


def _lines(form: Form, name: str) -> list[str]:
    return [each.strip() for each in form.text(name).split("\n") if each.strip()]
