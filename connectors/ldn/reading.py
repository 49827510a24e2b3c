"""Reading a notification as a graph, so that every JSON-LD spelling of it means the same."""

import codecs
import hashlib
import json
from collections import defaultdict
from dataclasses import dataclass
from typing import Any

from connectors import rdf
from connectors.errors import FormatError
from connectors.ldn.contexts import AS, CONTEXTS, IANA, NOTIFY
from connectors.rdf import LDP, RDF, BlankNode, Literal, NamedNode, Triple

MAX_DEPTH = 32
MAX_STATEMENTS = 2000
MEMENTO = IANA.memento.value
MEMENTO_SPELLINGS = (MEMENTO, MEMENTO.replace("http:", "https:"), "https://www.iana.org/memento")

# Where an activity has several types, the first of these counts.
_KINDS = ("Undo", "Flag", "TentativeReject", "Reject", "TentativeAccept", "Accept", "Announce", "Offer")


class Unacceptable(FormatError):
    """`violations` pairs the name of each broken constraint with what is wrong."""

    def __init__(self, *violations: tuple[str, str]) -> None:
        # A message may quote the sender, and JSON can spell half a character.
        self.violations = tuple((name, message.encode(errors="replace").decode()) for name, message in violations)
        super().__init__(" ".join(message for _, message in self.violations))


@dataclass(frozen=True)
class Party:
    id: str
    inbox: str | None = None
    name: str | None = None


@dataclass(frozen=True)
class Memento:
    original: str
    copy: str


@dataclass(frozen=True)
class Activity:
    id: str
    kind: str
    actions: tuple[str, ...]  # its COAR Notify types, such as ReviewAction
    actor: Party | None
    origin: Party | None
    in_reply_to: str | None
    summary: str | None
    object_id: str
    object_kinds: tuple[str, ...]
    cite_as: str | None
    restricted: bool
    instrument: str | None
    memento: Memento | None
    mementos: tuple[Memento, ...] = ()  # an Announce may state several, of which `memento` is the first

    @property
    def about(self) -> str:
        """The id of the activity that this one answers or retracts."""
        return self.object_id if self.kind == "Undo" else self.in_reply_to or self.object_id


class Notification:
    """Parsed, but not yet checked against the shapes."""

    def __init__(self, content: bytes) -> None:
        self.document = _json(content)
        canonical = json.dumps(self.document, sort_keys=True).encode()
        # The same for two spellings that differ only in white space or the order of keys.
        self.digest = hashlib.sha256(canonical).hexdigest()
        try:
            self.triples = rdf.parse(canonical, rdf.JSON_LD, contexts=CONTEXTS)
        except FormatError as error:
            raise Unacceptable(("json-ld", str(error))) from error
        if len(self.triples) > MAX_STATEMENTS:
            raise Unacceptable(("json-ld", f"A notification holds at most {MAX_STATEMENTS} statements."))
        self._values: dict[tuple[object, NamedNode], list[Any]] = defaultdict(list)
        for triple in self.triples:
            self._values[triple.subject, triple.predicate].append(triple.object)
        self.root = _root(self.document, self.triples)

    def activity(self) -> Activity:
        kinds = self._types(self.root, AS.iri)
        thing = next(iter(self._values[self.root, AS.object]), None)
        mementos = tuple(filter(None, map(self._memento, self._values[self.root, AS.object])))
        return Activity(
            id=self.root.value,
            kind=next((kind for kind in _KINDS if kind in kinds), kinds[0] if kinds else ""),
            actions=self._types(self.root, NOTIFY.iri),
            actor=self._party(AS.actor),
            origin=self._party(AS.origin),
            in_reply_to=self._text(self.root, AS.inReplyTo),
            summary=self._text(self.root, AS.summary),
            object_id=self._text(self.root, AS.object) or "",
            object_kinds=self._types(thing, AS.iri),
            cite_as=self._text(thing, IANA["cite-as"], NamedNode("ietf:cite-as")),
            restricted=self._text(thing, *_schema_org("conditionsOfAccess")) == "restricted",
            instrument=self._text(self.root, AS.instrument),
            memento=next(iter(mementos), None),
            mementos=mementos,
        )

    def _text(self, node: object, *predicates: NamedNode) -> str | None:
        values = (value for predicate in predicates for value in self._values[node, predicate])
        return next((each.value.replace("\0", "") for each in values if isinstance(each, NamedNode | Literal)), None)

    def _types(self, node: object, namespace: str) -> tuple[str, ...]:
        types = (each.value for each in self._values[node, RDF.type] if isinstance(each, NamedNode))
        return tuple(sorted(each.removeprefix(namespace) for each in types if each.startswith(namespace)))

    def _party(self, role: NamedNode) -> Party | None:
        node = next((each for each in self._values[self.root, role] if isinstance(each, NamedNode)), None)
        return Party(node.value, self._text(node, LDP.inbox), self._text(node, AS["name"])) if node else None

    def _memento(self, relationship: object) -> Memento | None:
        original, copy = self._text(relationship, AS.subject), self._text(relationship, AS.object)
        is_memento = self._text(relationship, AS.relationship) in MEMENTO_SPELLINGS
        return Memento(original, copy) if is_memento and original and copy else None


def _schema_org(term: str) -> list[NamedNode]:
    return [NamedNode(prefix + term) for prefix in ("http://schema.org/", "https://schema.org/", "sorg:")]


def _json(content: bytes) -> Any:
    try:
        document = json.loads(content.removeprefix(codecs.BOM_UTF8), object_pairs_hook=_without_repeats)
    except (ValueError, RecursionError) as error:
        raise Unacceptable(("json", f"The notification is not valid JSON: {error}")) from error
    level = [document]
    for _ in range(MAX_DEPTH):
        nested = (each.values() if isinstance(each, dict) else each for each in level if isinstance(each, dict | list))
        level = [child for children in nested for child in children]
    if level or not isinstance(document, dict | list):
        raise Unacceptable(("json", f"A notification is a JSON object, nested at most {MAX_DEPTH} deep."))
    return document


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members: dict[str, Any] = {}
    for key, value in pairs:
        if key in members:
            raise ValueError(f"the key {key!r} occurs twice in one object. Is a brace misplaced?")
        members[key] = value
    return members


def _root(document: Any, triples: list[Triple]) -> NamedNode:
    """An Accept holds two activities, so the root is told by position and not by type."""
    nodes = document.get("@graph", document) if isinstance(document, dict) else document
    ids = [
        each.get("id", each.get("@id"))
        for each in (nodes if isinstance(nodes, list) else [nodes])
        if isinstance(each, dict)
    ]
    if len(ids) > 1:
        pointed_at = {each.object.value for each in triples if isinstance(each.object, NamedNode | BlankNode)}
        ids = [each for each in ids if isinstance(each, str) and each not in pointed_at and not each.startswith("_:")]
    try:
        [only] = ids
        return NamedNode(only or "")
    except (ValueError, TypeError) as error:
        message = "A notification holds one activity, whose id is an absolute URI such as urn:uuid:…"
        raise Unacceptable(("id", message)) from error
