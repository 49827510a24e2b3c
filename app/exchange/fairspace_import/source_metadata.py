"""Reading the source's metadata, without its bookkeeping and with this hub's IRIs."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any
from urllib.parse import unquote

from app.accounts import users
from app.errors import DomainError
from app.exchange.fairspace_import.collections import Copy
from app.exchange.fairspace_import.context import Move, in_parallel
from app.metadata.system_triples import PROTECTED
from app.repository import paths, workspaces
from connectors.fairspace import FS
from connectors.rdf import RDF, RDFS, BlankNode, NamedNode, Triple


@dataclass
class Described:
    source_iri: str
    iri: str
    triples: list[Triple]
    # The source's IRIs of what it points at.
    links: list[str]
    deleted_entity: bool


class Gatherer:
    def __init__(self, move: Move, copies: Sequence[Copy], tree_iri: str) -> None:
        self._move, self._copies, self._tree_iri = move, copies, tree_iri
        self._names = {each.source.name: each.name for each in copies}
        self._reached: set[str] = set()
        self._found: dict[str, Described] = {}

    def gather(self) -> dict[str, Described]:
        """By the source's IRI. Shared entities are found by SPARQL, and by following links in both directions."""
        move = self._move
        wanted = {iri for each in self._copies for iri in each.subjects} | {*move.workspaces, *move.users}
        if move.can_query:
            with move.attempt("The list of shared entities"):
                wanted.update(filter(self._is_shared, move.source.subjects(self._tree_iri)))
        asked: set[str] = set()
        while wanted:
            in_parallel(self._read, sorted(wanted))
            asked |= wanted
            wanted = set(filter(self._is_shared, self._reached - asked))
        return self._found

    def _read(self, iri: str) -> None:
        with self._move.attempt(iri):
            answer = self._move.source.describe(iri)
            self._move.count("subjects read")
            by_subject: dict[object, list[Triple]] = {}
            for each in answer:
                by_subject.setdefault(each.subject, []).append(each)
            self._reached.update(each.value for each in by_subject if isinstance(each, NamedNode))
            own = by_subject.get(NamedNode(iri), []) if answer else []
            shared = self._is_shared(iri)
            # A user or workspace that was not copied must not come in as a shared entity.
            if shared and any(x.predicate == RDF.type and x.object in (FS.User, FS.Workspace) for x in own):
                return
            if kept := self._with_blank_nodes(iri, [x for x in own if self._is_kept(iri, x)], by_subject):
                links = [each.object.value for each in kept if isinstance(each.object, NamedNode)]
                self._reached.update(links)
                triples = [Triple(self._here(iri, x.subject), x.predicate, self._here(iri, x.object)) for x in kept]
                deleted = shared and any(each.predicate == FS.dateDeleted for each in own)
                self._found[iri] = Described(iri, self._iri_here(iri), triples, links, deleted)

    def _is_kept(self, iri: str, triple: Triple) -> bool:
        if triple.predicate.value in PROTECTED:
            return False
        if self._is_shared(iri):
            return True
        is_title = triple.predicate == RDFS.comment and iri in self._move.workspaces
        return not is_title and triple.predicate not in (RDF.type, RDFS.label)

    def _with_blank_nodes(self, iri: str, own: list[Triple], by_subject: dict[object, list[Triple]]) -> list[Triple]:
        kept, seen, waiting = [], set(), list(own)
        while waiting:
            each = waiting.pop()
            if isinstance(each.object, BlankNode) and each.object not in seen:
                if each.object not in by_subject:
                    self._move.miss(
                        iri, f"A value of {each.predicate.value} is a blank node that the source leaves empty."
                    )
                    continue
                seen.add(each.object)
                waiting += by_subject[each.object]
            kept.append(each)
        return kept

    def _is_shared(self, iri: str) -> bool:
        return not (iri.startswith(self._tree_iri) or iri in self._move.users or iri in self._move.workspaces)

    def _here(self, described: str, term: Any) -> Any:
        if isinstance(term, BlankNode):
            # Two answers may use one label for different nodes.
            return BlankNode("b" + hashlib.sha256(f"{described} {term.value}".encode()).hexdigest()[:32])
        return NamedNode(self._iri_here(term.value)) if isinstance(term, NamedNode) else term

    def _iri_here(self, iri: str) -> str:
        hub = self._move.hub
        if user_id := self._move.users.get(iri):
            return users.iri(hub, user_id)
        if workspace_id := self._move.workspaces.get(iri):
            return workspaces.iri(hub, workspace_id)
        top, *below = map(unquote, iri.removeprefix(self._tree_iri).strip("/").split("/"))
        if not iri.startswith(self._tree_iri) or top not in self._names:
            return iri
        try:
            return paths.iri(hub, paths.from_names([self._names[top], *below]))
        except DomainError:
            return iri
