"""Reading `views.yaml`. It is read at start and does not change while the hub runs."""

from dataclasses import replace
from pathlib import Path

from app import shipped
from app.errors import DomainError
from app.metadata.search.facts import UNSUPPORTED
from app.metadata.search.resources import CLASSES
from app.metadata.terms import COMMENT, FS, KEYWORD, TYPE
from app.metadata.views import outline
from app.metadata.views.definitions import ITSELF, LAST, Column, ColumnType, Join, View
from app.metadata.views.outline import Item
from app.store.hub import Hub, per_hub

EXAMPLE_FILE = shipped.VOCABULARY / "views.yaml"
MAX_PATH_LENGTH = 6

_TYPES = {each.lower(): each for each in ColumnType}


@per_hub
def of(hub: Hub) -> dict[str, View]:
    """Return the hub's views, which are read once."""
    views = load(hub.settings.views or EXAMPLE_FILE)
    return _for_any_model(views) if hub.settings.vocabulary and not hub.settings.views else views


def named(hub: Hub, name: str) -> View:
    views = of(hub)
    if name not in views:
        raise DomainError(f"There is no view {name!r}. The views are: {', '.join(views)}.")
    return views[name]


def load(file: Path) -> dict[str, View]:
    views: dict[str, View] = {}
    joins: dict[str, list[Item]] = {}
    for item in outline.read(file).fields(("views",))["views"].items("a view"):
        fields = item.fields(("name", "title", "types"), ("itemName", "maxDisplayCount", "columns", "join"))
        view = _view(fields)
        if views.setdefault(view.name, view) is not view:
            fields["name"].refuse(f"There are two views named {view.name}.")
        joins[view.name] = fields["join"].items("a join") if "join" in fields else []
    return {
        name: replace(view, joins=tuple(_join(each, views) for each in joins[name])) for name, view in views.items()
    }


def _view(fields: dict[str, Item]) -> View:
    name = _name(fields["name"], reserved="location")
    types = tuple(iri for each in fields["types"].items("a type") for iri in each.iris())
    if len({each in CLASSES for each in types}) != 1:
        fields["types"].refuse("A view needs classes: either some of Collection, Directory and File, or only others.")
    item_name = fields["itemName"].text() if "itemName" in fields else name
    columns = {name: Column(name, item_name, ColumnType.IDENTIFIER, display_index=0)}
    for item in fields["columns"].items("a column") if "columns" in fields else ():
        column = _column(item, name)
        if columns.setdefault(column.field, column) is not column:
            item.refuse(f"The view {name} has two columns named {column.field.partition('_')[2]}.")
    most = fields["maxDisplayCount"].integer(1) if "maxDisplayCount" in fields else None
    return View(name, fields["title"].text(), types, columns, max_display_count=most)


def _column(item: Item, view_name: str) -> Column:
    fields = item.fields(("name", "title", "source", "type"), ("rdfType", "displayIndex", "priority"))
    kind = _TYPES.get(fields["type"].text().lower())
    if kind is None:
        fields["type"].refuse(f"`{fields['type'].text()}` is not a column type. Use {', '.join(ColumnType)}.")
    path = tuple(_predicate(fields["source"], each) for each in fields["source"].iris())
    if len(path) > MAX_PATH_LENGTH:
        fields["source"].refuse(f"A source has at most {MAX_PATH_LENGTH} predicates.")
    rdf_type = fields["rdfType"].iri() if "rdfType" in fields else None
    field = f"{view_name}_{_name(fields['name'], reserved=ITSELF)}"
    return Column(field, fields["title"].text(), kind, path, rdf_type, _display_index(fields))


def _join(item: Item, views: dict[str, View]) -> Join:
    fields = item.fields(("view", "on"), ("reverse", "include", "displayIndex"))
    name = fields["view"].text()
    if name not in views:
        fields["view"].refuse(f"There is no view {name} to join. The views are: {', '.join(views)}.")
    include = []
    for each in fields["include"].items("a column's name") if "include" in fields else ():
        include.append(name if each.text() == ITSELF else f"{name}_{each.text()}")
        if include[-1] not in views[name].columns:
            each.refuse(f"The view {name} has no column {each.text()}.")
    include.sort(key=lambda field: field != name)
    reverse = "reverse" in fields and fields["reverse"].boolean()
    return Join(name, _predicate(fields["on"], fields["on"].iri()), reverse, tuple(include), _display_index(fields))


def _name(item: Item, reserved: str) -> str:
    if "_" in item.text():
        item.refuse(f"The name {item.text()} has a `_`, which separates view and column in the API. Leave it out.")
    if item.text() == reserved:
        item.refuse(f"The name {reserved} has a meaning of its own. Choose another.")
    return item.text()


def _predicate(item: Item, iri: str) -> str:
    if iri in UNSUPPORTED:
        item.refuse(f"{iri} cannot be used in a view: roles, grants and version lists are open to SPARQL only.")
    return iri


def _display_index(fields: dict[str, Item]) -> int:
    return fields["displayIndex"].integer(-LAST) if "displayIndex" in fields else LAST


def _for_any_model(example: dict[str, View]) -> dict[str, View]:
    """What is left of the example views when a site brings its own model and no views."""
    view = example["Resource"]
    columns = {
        field: column
        for field, column in view.columns.items()
        if all(each.startswith(FS) or each in (TYPE, COMMENT, KEYWORD) for each in column.path)
    }
    return {view.name: replace(view, columns=columns, joins=())}
