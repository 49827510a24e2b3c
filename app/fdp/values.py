"""The values of a property as people read and enter them: by label, and without knowing RDF."""

from collections.abc import Iterable
from contextlib import suppress
from datetime import UTC, datetime

from app.accounts.user import User
from app.catalog import entered, permissions, records, urls
from app.catalog.record import Layer
from app.catalog.records import RECORDS, table
from app.errors import DomainError
from app.fdp import defaults
from app.fdp.model import vocabularies
from app.fdp.model.current import Model
from app.fdp.shapes import datatypes
from app.fdp.shapes.shape import Shape, words_of
from app.fdp.shapes.shape_set import ShapeSet
from app.store.transaction import Reader
from connectors import xml
from connectors.dataset import License
from connectors.formats.dcat.vocabulary import LANGUAGES, MEDIA_TYPES, VCARD
from connectors.formats.tidy import media_type
from connectors.formats.values import identifiers, languages, licenses, rights
from connectors.rdf import DCAT, DCT, FOAF, XSD, Literal, NamedNode, Term

MAX_SUGGESTIONS = 20

_LINKS_TO = {
    DCAT.inSeries: Layer.DATASET_SERIES,
    DCAT.servesDataset: Layer.DATASET,
    DCAT.accessService: Layer.DATA_SERVICE,
}
_MEDIA_TYPED = (DCAT.mediaType, DCT.format, DCAT.compressFormat, DCAT.packageFormat)
_KNOWN = {
    DCAT.theme: {iri: name for iri, name in defaults.KNOWN_NAMES.items() if iri != defaults.EU_THEMES},
    DCAT.themeTaxonomy: {defaults.EU_THEMES: defaults.KNOWN_NAMES[defaults.EU_THEMES]},
    DCT.accessRights: {iri: words_of(iri).capitalize() for iri in rights.EU_URIS.values()},
}
_HINTS = {
    DCT.license: "An SPDX identifier such as CC-BY-4.0, or the licence's address.",
    DCT.language: "A language such as English or nl.",
    **dict.fromkeys(_MEDIA_TYPED, "A media type such as text/csv, or an address."),
}


def takes_addresses(shape: Shape) -> bool:
    """Say whether the property's values are IRIs and not texts."""
    is_picked = shape.editor in ("URIEditor", "AutoCompleteEditor", "InstancesSelectEditor")
    return not shape.datatypes and (
        Literal not in shape.kinds or bool(shape.classes) or (is_picked and NamedNode in shape.kinds)
    )


def is_mailbox(shape: Shape) -> bool:
    is_named = shape.path in (FOAF.mbox, VCARD.hasEmail) or any("mailto:" in each.pattern for each in shape.patterns)
    return is_named and NamedNode in shape.kinds and not shape.datatypes


def hint(shape: Shape) -> str:
    """Say what may be typed, where more than an address will do."""
    return _HINTS.get(shape.predicate, "") if takes_addresses(shape) and shape.choices is None else ""


def as_text(shape: Shape, value: Term) -> str:
    """Spell a value as its field shows it."""
    if isinstance(value, Literal) and value.datatype == XSD.dateTime and shape.datatypes == [XSD.dateTime]:
        with suppress(ValueError, OverflowError):
            moment = datetime.fromisoformat(value.value)
            moment = moment.astimezone(UTC).replace(tzinfo=None) if moment.tzinfo else moment
            return moment.isoformat(timespec="seconds" if moment.second else "minutes")
    text = value.value.removeprefix("mailto:") if is_mailbox(shape) else value.value
    return text.replace("\r\n", "\n").strip()


def as_iri(text: str) -> NamedNode | None:
    with suppress(ValueError):
        return NamedNode(text)
    return None


def require_printable(text: str) -> None:
    if xml.clean(text) != text:
        raise DomainError("Remove the control character from this text.")


class Values:
    """Reads, names and suggests values for one visitor, who is told only of the records that they may see."""

    def __init__(self, db: Reader, visitor: User | None, model: Model, shapes: ShapeSet) -> None:
        self._db, self._visitor, self._model, self._shapes = db, visitor, model, shapes

    def read(self, shape: Shape, text: str) -> Term:
        """Turn what was typed or picked into a value of the kind that the shape asks for, or refuse it."""
        require_printable(text)
        if listed := next((each for each in shape.choices or () if each.value == text), None):
            return listed
        if is_mailbox(shape):
            address = identifiers.email(text.removeprefix("mailto:"))
            if not address or not (iri := as_iri(f"mailto:{address}")):
                raise DomainError("Give an e-mail address.")
            return iri
        if shape.datatypes:
            if value := datatypes.typed(text, shape.datatypes, is_end=shape.path == DCAT.endDate):
                return value
            raise DomainError(f"Give {datatypes.expected(shape.datatypes)}.")
        if takes_addresses(shape):
            return self._address(shape, text)
        return (
            NamedNode(url)
            if NamedNode in shape.kinds and (url := identifiers.url(text)) == text and url
            else Literal(text)
        )

    def classes_to_state(self, shape: Shape, value: NamedNode) -> list[Term]:
        """Whoever enters an outside address says that it is what the field asks for. The hub knows its own."""
        is_ours = urls.id_in(self._db.hub, value.value) or vocabularies.known(self._db, self._model, {value})
        return [] if is_ours else shape.classes

    def has_suggestions(self, shape: Shape) -> bool:
        is_locator = shape.path in (DCAT.accessURL, DCAT.downloadURL, DCAT.endpointURL, DCAT.landingPage, FOAF.homepage)
        offered = self._layers(shape) or shape.path in _KNOWN or vocabularies.offered_for(self._model, shape)
        return takes_addresses(shape) and not is_mailbox(shape) and not is_locator and bool(offered)

    def suggest(self, shape: Shape, text: str, *, exact: bool = False) -> dict[str, str]:
        """Find values by their label, as labels by IRI."""
        wanted, found = " ".join(xml.clean(text).casefold().split())[:200], {}
        if layers := self._layers(shape):
            title = table.c.sort_title
            matches = title == wanted[:60] if exact else title.contains(wanted[:60], autoescape=True)
            query = RECORDS.where(table.c.layer.in_(layers), matches, permissions.visible(self._db, self._visitor))
            listed = records.fetch(self._db, query.order_by(title).limit(MAX_SUGGESTIONS))
            found = {urls.iri_of(self._db.hub, each): each.dataset.title or "Untitled" for each in listed}
        else:
            found = vocabularies.search(self._db, self._model, shape, wanted, MAX_SUGGESTIONS, exact=exact)
        known = _KNOWN.get(shape.predicate, {}).items()
        return {
            iri: name for iri, name in known if (wanted == name.casefold() if exact else wanted in name.casefold())
        } | found

    def labels(self, values: Iterable[Term]) -> dict[str, str]:
        """Name those of the values that have a name, by IRI."""
        nodes = {each for each in values if isinstance(each, NamedNode)}
        found = {each.value: name for each in nodes if (name := self._shapes.label(each) or _well_known(each.value))}
        found |= {
            node.value: each.label.value for node, each in vocabularies.known(self._db, self._model, nodes).items()
        }
        ours = {key: each.value for each in nodes if (key := urls.id_in(self._db.hub, each.value))}
        for key, record in records.get_many(self._db, ours).items():
            if record.dataset.title and permissions.can_see(self._db, self._visitor, record):
                found[ours[key]] = record.dataset.title
        return found

    def _layers(self, shape: Shape) -> list[str]:
        below_root = (each for each in self._model.types.values() if each.layer != Layer.REPOSITORY)
        wanted = set(shape.classes)
        typed = [str(each.layer) for each in below_root if wanted and wanted <= set(each.classes)]
        return typed or ([str(_LINKS_TO[shape.predicate])] if shape.path in _LINKS_TO else [])

    def _address(self, shape: Shape, text: str) -> NamedNode:
        if ":" in text and " " not in text and (iri := as_iri(identifiers.uri(text) or text)):
            return iri
        if len(found := self.suggest(shape, text, exact=True)) == 1:
            return NamedNode(next(iter(found)))
        if address := _spelled_out(shape, text):
            return NamedNode(address)
        if self.has_suggestions(shape):
            raise DomainError(f"“{text}” is not the name of one value. Choose from the list, or give a web address.")
        raise DomainError(_HINTS.get(shape.predicate, "Give a web address, such as https://example.org/page."))


def _spelled_out(shape: Shape, text: str) -> str | None:
    """Find the address of a licence, a language, a media type or a DOI that is given by its usual short name."""
    if shape.path == DCT.license:
        return next((each.uri for each in entered.licences(text)), None)
    if shape.path == DCT.language:
        code = (tag := languages.language(text)) and languages.three_letter_code(tag)
        return code and LANGUAGES.iri + code.upper()
    if shape.path in _MEDIA_TYPED:
        return (iri := as_iri(MEDIA_TYPES.iri + kind)) and iri.value if (kind := media_type(text)) else None
    return identifiers.link(known) if (known := identifiers.identifier(text)) and known.scheme == "DOI" else None


def _well_known(iri: str) -> str | None:
    if iri.startswith(MEDIA_TYPES.iri):
        return iri.removeprefix(MEDIA_TYPES.iri)
    if iri.startswith(LANGUAGES.iri):
        return (tag := languages.language(iri.removeprefix(LANGUAGES.iri))) and languages.language_name(tag)
    named = (names[iri] for names in _KNOWN.values() if iri in names)
    licence = licenses.completed(License(uri=iri))
    return next(named, None) or (licence and licence.name)
