"""Blank nodes are named after their content and place, so the same structure sent twice is the same structure.

PUT can therefore be repeated, PATCH sees that nothing changed, and DELETE finds what to remove. A stored blank node
never changes: it is replaced, and goes when nothing leads to it any more.
"""

import hashlib
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping

from app.errors import DomainError
from app.metadata import terms
from app.metadata.graph import NOTHING, Graph
from app.metadata.terms import BLANK, Description, Term

Subjects = Mapping[Term, Description]
Anchor = tuple[Term, str, Term]


def stable_names(subjects: Subjects) -> dict[Term, Term]:
    """A new name for each blank node of a document. Two get the same only if their whole structures are the same."""
    anchors = [
        (s, p, o) for s, said in subjects.items() if s[0] != BLANK for p, o in terms.pairs(said) if o[0] == BLANK
    ]
    content = _content_digests(subjects, [blank for _, _, blank in anchors])
    if any(subject[0] == BLANK and subject not in content for subject in subjects):
        raise DomainError(
            "No named subject leads to one of the blank nodes, so it could never be read or removed. Give it an IRI."
        )

    def in_order(blank: Term) -> list[tuple[str, Term]]:
        return sorted(
            terms.pairs(subjects.get(blank, NOTHING)), key=lambda pair: (pair[0], content.get(pair[1], pair[1]))
        )

    names: dict[Term, Term] = {}
    copies: Counter[str] = Counter()
    for group in _connected(subjects, sorted(anchors, key=lambda anchor: (*anchor[:2], content[anchor[2]]))):
        members = _walk([blank for _, _, blank in group], lambda blank: _blanks(in_order(blank)))
        place = {blank: number for number, blank in enumerate(members)}
        outline = [[(p, place.get(o, o)) for p, o in in_order(blank)] for blank in members]
        digest = _digest([[(s, p, place[o]) for s, p, o in group], outline])
        copies[digest] += 1
        names.update((blank, f"_:b{digest}c{copies[digest]}n{number}") for blank, number in place.items())
    return names


def orphans(after: Graph, unlinked: Iterable[Description]) -> list[Term]:
    """The blank nodes in or below these removed values that nothing leads to any more."""
    doubtful = after.blank_nodes_below(unlinked)
    holders = [subject for subject in after.referrers(doubtful) if subject not in doubtful] if doubtful else []
    after.load(holders)
    kept = after.blank_nodes_below([after.describe(holder) for holder in holders])
    return [blank for blank in doubtful if blank not in kept]


def owners(graph: Graph, subjects: Iterable[Term]) -> list[Term]:
    """The named subjects among these, and those that lead to the blank ones."""
    found = dict.fromkeys(subjects)
    level = [subject for subject in found if subject[0] == BLANK]
    while level:
        above = [subject for subject in graph.referrers(level) if subject not in found]
        found.update(dict.fromkeys(above))
        level = [subject for subject in above if subject[0] == BLANK]
    return [subject for subject in found if subject[0] != BLANK]


def _blanks(pairs: Iterable[tuple[str, Term]]) -> Iterator[Term]:
    return (value for _, value in pairs if value[0] == BLANK)


def _digest(structure: object) -> str:
    return hashlib.blake2b(ascii(structure).encode(), digest_size=16).hexdigest()


def _walk(starts: list[Term], neighbours: Callable[[Term], Iterable[Term]]) -> list[Term]:
    """Breadth first, and without recursion: a list is as deep as it is long."""
    seen = set(order := list(dict.fromkeys(starts)))
    for each in order:
        for neighbour in neighbours(each):
            if neighbour not in seen:
                seen.add(neighbour)
                order.append(neighbour)
    return order


def _content_digests(subjects: Subjects, roots: list[Term]) -> dict[Term, str]:
    """Only decides the order of siblings, so it need not see round cycles."""
    digests: dict[Term, str] = {}
    for blank in reversed(_walk(roots, lambda each: _blanks(terms.pairs(subjects.get(each, NOTHING))))):
        said = terms.pairs(subjects.get(blank, NOTHING))
        digests[blank] = _digest(sorted((p, digests.get(o, "") if o[0] == BLANK else o) for p, o in said))
    return digests


def _connected(subjects: Subjects, anchors: list[Anchor]) -> Iterable[list[Anchor]]:
    """The anchors, grouped by the structure that they lead into."""
    adjacent: dict[Term, list[Term]] = defaultdict(list)
    for subject, said in subjects.items():
        for value in _blanks(terms.pairs(said)) if subject[0] == BLANK else ():
            adjacent[subject].append(value)
            adjacent[value].append(subject)
    first_of: dict[Term, Term] = {}
    groups: dict[Term, list[Anchor]] = defaultdict(list)
    for anchor in anchors:
        if anchor[2] not in first_of:
            first_of.update(dict.fromkeys(_walk([anchor[2]], adjacent.__getitem__), anchor[2]))
        groups[first_of[anchor[2]]].append(anchor)
    return groups.values()
