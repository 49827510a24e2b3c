"""The model in force: each record type with its place in the tree and the shapes that hold for it."""

import re
from collections import defaultdict
from collections.abc import Container, Iterable, Mapping
from functools import cached_property, lru_cache
from pathlib import Path
from typing import NamedTuple

from msgspec.structs import replace

from app.catalog.record import Layer
from app.errors import ConfigurationError, NotFound
from app.fdp import layers, services
from app.fdp.graph import Graph, relabelled
from app.fdp.model import built_in, entries
from app.fdp.model.entries import Definition, ListView, SchemaVersion, Vocabulary
from app.fdp.shapes.quick_check import QuickCheck
from app.fdp.shapes.shape import Shape
from app.fdp.shapes.shape_set import ShapeSet
from app.fdp.shapes.violations import Authority
from app.fdp.vocabulary import with_usual_prefixes
from app.store.hub import Hub, per_hub
from app.store.transaction import Reader
from connectors import rdf
from connectors.errors import FormatError
from connectors.fdp.vocabulary import FDP, R3D
from connectors.rdf import DCAT, DCT, RDF, SH, BlankNode, NamedNode, Triple

_SYNTAXES = {".jsonld": rdf.JSON_LD, ".json": rdf.JSON_LD, ".rdf": rdf.RDF_XML, ".xml": rdf.RDF_XML}
_LISTS = (SH["in"], SH.languageIn, SH.ignoredProperties, SH.path)
_SINGLE_NAMES = (
    "minCount maxCount minLength maxLength qualifiedMinCount qualifiedMaxCount datatype nodeKind flags closed "
    "uniqueLang deactivated severity order"
)
# A shape may have each of these only once.
_SINGLE = {*_LISTS, *(SH[each] for each in _SINGLE_NAMES.split())}
_LAYER_BY_ID = {type_id: layer for layer, type_id in built_in.TYPE_IDS.items()}
# A dataset can join a series also where the site's shapes do not mention that.
IN_SERIES = Shape(DCAT.inSeries, DCAT.inSeries, is_shipped=True, kinds=frozenset([NamedNode]), name="Series")


class Place(NamedTuple):
    """How records of one type hang below those of another."""

    # The first is the member relation of the container.
    relations: tuple[NamedNode, ...]
    view: ListView


class RecordType:
    def __init__(self, model: "Model", type_id: str, definition: Definition) -> None:
        self.model, self.id, self.definition, self.name = model, type_id, definition, definition.name
        self.is_built_in = type_id in _LAYER_BY_ID
        # The `layer` of its records, which below the root is also the URL prefix.
        self.layer: str = _LAYER_BY_ID.get(type_id, definition.url_prefix)
        self.schemas = model.with_ancestors(definition.metadata_schema_uuids)

    @cached_property
    def classes(self) -> tuple[NamedNode, ...]:
        """Its records' classes. The first marks the record in a document that is sent in."""
        added = [each for each in self.schemas if not self.is_built_in or each.type != "INTERNAL"]
        stated = [NamedNode(target) for each in added for target in each.target_classes]
        return tuple(dict.fromkeys((*layers.CLASSES.get(self.layer, ()), *stated))) or (DCAT.Resource,)

    @cached_property
    def base(self) -> str:
        """The built-in type whose defaults it gets: a sample distribution is a distribution."""
        like = (each for each in Layer if layers.CLASSES[each][0] in self.classes and each != Layer.REPOSITORY)
        return self.layer if self.is_built_in else next(like, self.layer)

    @cached_property
    def children(self) -> dict[str, Place]:
        """By the children's layer."""
        found: dict[str, Place] = {}
        for each in self.definition.children:
            child = self.model.by_id[each.resource_definition_uuid]
            fixed = layers.LINKS[child.layer] if layers.is_built_in_place(self.layer, child.layer) else ()
            earlier = found[child.layer].relations if child.layer in found else fixed
            relations = tuple(dict.fromkeys((*earlier, NamedNode(each.relation_uri))))
            found[child.layer] = Place(relations, each.list_view or ListView(title=child.name))
        return found

    @cached_property
    def managed(self) -> set[NamedNode]:
        """The properties that only the hub states of its records."""
        links = (
            each
            for child in self.children
            if layers.is_built_in_place(self.layer, child)
            for each in layers.LINKS[child]
        )
        fixed = (*services.FIXED_ON_ROOT, R3D.repositoryIdentifier) if self.layer == Layer.REPOSITORY else ()
        return {*layers.RECORD_KEEPING, RDF.type, DCT.isPartOf, *links, *fixed}

    @cached_property
    def parents(self) -> list["RecordType"]:
        return [each for each in self.model.by_id.values() if self.layer in each.children]

    @cached_property
    def profile(self) -> "Profile":
        """As in the reference implementation all schemas hold, except another type's on the classes of this one."""
        own, classes = {each.uuid for each in self.schemas}, {each.value for each in self.classes}
        of_others = (each for kind in self.model.by_id.values() for each in kind.schemas if each.uuid not in own)
        others = [
            *self.model.unused,
            *{each.uuid: each for each in of_others if classes.isdisjoint(each.target_classes)}.values(),
        ]
        return self.model.profile_of([*self.schemas, *others])

    @cached_property
    def properties(self) -> list[Shape]:
        """What the profile says of each property of its records."""
        shapes = self.profile.shapes
        found = shapes.properties(shapes.targeting(self.classes, [FDP.metadataIdentifier]))
        lacks_series = self.layer == Layer.DATASET and all(each.path != DCAT.inSeries for each in found)
        return [*found, IN_SERIES] if lacks_series else found

    @cached_property
    def is_profiled(self) -> bool:
        """Whether the site's own shapes say anything about its records' properties."""
        return self.profile.is_custom and any(not each.is_shipped for each in self.properties)


class Profile:
    """A set of schemas, and the ways to hold a document to them. Each is prepared when it is first needed.

    Where two of the site's schemas differ about one shape, the earlier holds.
    """

    def __init__(self, schemas: list[SchemaVersion], from_files: list[Triple]) -> None:
        self._schemas, self._from_files = schemas, from_files
        self.is_custom = bool(from_files) or any(each.type != "INTERNAL" for each in schemas)

    @cached_property
    def shapes(self) -> ShapeSet:
        shipped = merged(triples_of(each) for each in self._schemas if each.type == "INTERNAL")
        added = (triples_of(each) for each in self._schemas if each.type != "INTERNAL")
        return ShapeSet(shipped, merged([*added, self._from_files]))

    @cached_property
    def quick_check(self) -> QuickCheck:
        return QuickCheck(self.shapes)

    @cached_property
    def authority(self) -> Authority:
        return Authority(self.shapes.graph)


class Model:
    def __init__(
        self,
        hub: Hub,
        released: Iterable[SchemaVersion],
        definitions: Mapping[str, Definition],
        vocabularies: Mapping[str, Vocabulary],
        edition: str = "",
    ) -> None:
        self.hub, self.edition, self.vocabularies = hub, edition, vocabularies
        self.released, self.stored_definitions = list(released), definitions
        # By the schema's id, oldest first.
        self.versions = _chained([*built_in.schemas().values(), *sorted(self.released, key=_rank)])
        self.latest = {schema_id: versions[-1] for schema_id, versions in self.versions.items()}
        complete = {**built_in.definitions(), **definitions}
        self.by_id = {type_id: RecordType(self, type_id, each) for type_id, each in complete.items()}
        self.types = {each.layer: each for each in self.by_id.values()}
        self._profiles: dict[tuple[str, ...], Profile] = {}

    @cached_property
    def unused(self) -> list[SchemaVersion]:
        """The site's schemas that no type names. They hold wherever their targets occur."""
        in_use = {each.uuid for kind in self.by_id.values() for each in kind.schemas}
        return [each for each in self.latest.values() if each.uuid not in in_use and each.type != "INTERNAL"]

    def named(self, prefix: str) -> RecordType:
        """Return the type below the root that has this URL prefix, or raise NotFound."""
        if prefix not in self.types or prefix == Layer.REPOSITORY:
            known = ", ".join(each for each in self.types if each != Layer.REPOSITORY)
            raise NotFound(f"There is no record type {prefix!r}. The types are {known}.")
        return self.types[prefix]

    def with_ancestors(self, schema_ids: Iterable[str]) -> list[SchemaVersion]:
        """List the latest versions of these schemas and of all that they extend, the most specific first."""
        found = [each for each in dict.fromkeys(schema_ids) if each in self.latest]
        for schema_id in found:
            parents = dict.fromkeys(self.latest[schema_id].extends_schema_uuids)
            found += [each for each in parents if each in self.latest and each not in found]
        return [self.latest[each] for each in found]

    def profile_of(self, schemas: list[SchemaVersion]) -> Profile:
        """Return the profile of these schemas, which come in order of precedence."""
        ordered = sorted(schemas, key=lambda each: each.uuid if each.type == "INTERNAL" else "")
        if (key := tuple(each.uuid for each in ordered)) not in self._profiles:
            self._profiles[key] = Profile(ordered, file_shapes(self.hub))
        return self._profiles[key]

    def changed(
        self, released: Iterable[SchemaVersion] | None = None, definitions: Mapping[str, Definition] | None = None
    ) -> "Model":
        """Return the model as it would be with other versions or types."""
        versions = self.released if released is None else released
        return Model(
            self.hub, versions, self.stored_definitions if definitions is None else definitions, self.vocabularies
        )


@per_hub
def _kept(hub: Hub) -> dict[str, Model]:
    return {}


def of(db: Reader) -> Model:
    """Return the model that is in force in this snapshot."""
    edition, kept = entries.edition(db), _kept(db.hub)
    if (model := kept.get(edition)) is None:
        released, definitions = entries.all_of(db, SchemaVersion).values(), entries.all_of(db, Definition)
        model = Model(db.hub, released, definitions, entries.all_of(db, Vocabulary), edition)
        kept.clear()
        kept[edition] = model
    return model


@per_hub
def file_shapes(hub: Hub) -> list[Triple]:
    """Return the shapes in the files of FDP_SHAPES, which hold beside all schemas."""
    # Files that differ about a shape have no order of precedence, and stop the start.
    return merged((read_shapes(Path(path), f"site{at}") for at, path in enumerate(hub.settings.fdp_shapes)), _LISTS)


def read_shapes(path: Path, name: str) -> list[Triple]:
    """Read a file of shapes, or stop the start."""
    try:
        return _parsed(path.read_bytes(), syntax_of(path.name), name)
    except (OSError, FormatError) as error:
        raise ConfigurationError(f"The shapes in {path} cannot be read. {error}") from error


def syntax_of(file_name: str) -> str:
    return _SYNTAXES.get(Path(file_name).suffix.lower(), rdf.TURTLE)


def triples_of(schema: SchemaVersion) -> list[Triple]:
    name = "s" + re.sub(r"\W", "", schema.uuid, flags=re.ASCII)
    return _parsed(with_usual_prefixes(schema.definition), rdf.TURTLE, name)


def merged(documents: Iterable[list[Triple]], once: Container[NamedNode] = _SINGLE) -> list[Triple]:
    """Join files of shapes. Profiles repeat a shape in each file that uses it, so the first gives what is in `once`."""
    graph = Graph()
    for triples in documents:
        graph.update(
            [
                each
                for each in triples
                if each.predicate not in once or each.predicate not in graph.predicates(each.subject)
            ]
        )
    return list(graph)


def version_number(text: str) -> tuple[int, ...] | None:
    return tuple(map(int, text.split("."))) if re.fullmatch(r"[0-9]{1,9}(\.[0-9]{1,9}){2}", text) else None


@lru_cache(maxsize=100)
def _parsed(content: bytes, syntax: str, name: str) -> list[Triple]:
    """Blank nodes are labelled by document and position: documents must not share them, and processes must agree."""
    triples = rdf.parse(content, syntax, base=f"urn:fairhaven:shape:{name}")
    return list(Graph(relabelled(triples, lambda number: BlankNode(f"{name}-{number}"))))


def _rank(version: SchemaVersion) -> tuple[int, ...]:
    return version_number(version.version) or ()


def _chained(ordered: list[SchemaVersion]) -> dict[str, list[SchemaVersion]]:
    by_schema: dict[str, list[SchemaVersion]] = defaultdict(list)
    for each in ordered:
        earlier = by_schema[each.uuid]
        if earlier:
            earlier[-1].latest = False
        earlier.append(replace(each, latest=True, previous_version_uuid=earlier[-1].version_uuid if earlier else None))
    return dict(by_schema)
