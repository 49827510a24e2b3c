"""Finding the patterns that take a backtracking matcher exponential time.

That is so when a repeated part can match one text in two ways. The part becomes an automaton with a state for each
character that it names, and two walks over the same text look for a way to part and meet again.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from importlib import import_module
from itertools import product
from typing import Any, NamedTuple

# Python has no public parser of patterns, and only this one reads them as the matcher does.
_parser, _compiler = import_module("re._parser"), import_module("re._compiler")

# A part that may come this often counts as repeated. Within it, a few rounds of a counted part stand for all.
_MANY, _FEW = 10, 4
_MAX_STATES = 120
_USUAL = "".join(map(chr, range(256))) + "\u0394\u0663\u2003\u2013\u4e2d"


class _Part(NamedTuple):
    """In how many ways it can begin and end at each state, and match nothing."""

    first: Counter[int]
    last: Counter[int]
    empty: int


_NOTHING = _Part(Counter(), Counter(), 1)


class _TooLarge(Exception):
    pass


def is_exponential(pattern: str) -> bool:
    """Say whether a valid pattern repeats a part that can match in several ways. A very large part is not judged."""
    parsed = _parser.parse(pattern)
    alphabet = _USUAL + pattern
    return any(_Automaton(alphabet, parsed.state).is_ambiguous(*each) for each in _repeated(parsed))


def _repeated(node: Any) -> Iterator[tuple[Any, int]]:
    """Yield each repeated part, with the rounds that it needs at least."""
    if isinstance(node, _parser.SubPattern):
        for operation, value in node:
            if operation.name in ("MAX_REPEAT", "MIN_REPEAT") and value[1] >= _MANY:
                yield value[2], value[0]
            yield from _repeated(value)
    elif isinstance(node, tuple | list):
        for each in node:
            yield from _repeated(each)


class _Automaton:
    def __init__(self, alphabet: str, context: Any) -> None:
        self._alphabet, self._context = alphabet, context
        self._characters: list[frozenset[str]] = []
        # In how many ways each state leads to each other.
        self._steps: dict[int, Counter[int]] = defaultdict(Counter)

    def is_ambiguous(self, body: Any, least: int) -> bool:
        try:
            whole = self._loop(self._sequence(body))
        except _TooLarge:
            return False
        if least >= _MANY and whole.empty and whole.first:
            return True  # any of the rounds may be the empty ones
        # In a loop every state leads to every other, so walks that meet again can part again without end.
        if any(ways > 1 for steps in self._steps.values() for ways in steps.values()):
            return True
        pairs = [(each, each) for each in range(len(self._characters))]
        seen = set(pairs)
        for one, other in pairs:
            for pair in product(self._steps[one], self._steps[other]):
                if pair[0] == pair[1] and one != other:
                    return True
                if pair not in seen and not self._characters[pair[0]].isdisjoint(self._characters[pair[1]]):
                    seen.add(pair)
                    pairs.append(pair)
        return False

    def _sequence(self, items: Any) -> _Part:
        whole = _NOTHING
        for each in items:
            whole = self._joined(whole, self._item(*each))
        return whole

    def _item(self, operation: Any, value: Any) -> _Part:
        match operation.name:
            case "LITERAL" | "NOT_LITERAL" | "ANY" | "IN":
                one: re.Pattern[str] = _compiler.compile(_parser.SubPattern(self._context, [(operation, value)]))
                return self._state(frozenset(filter(one.match, self._alphabet)))
            case "SUBPATTERN":
                return self._sequence(value[-1])
            case "BRANCH":
                first, last, empty = zip(*map(self._sequence, value[1]), strict=True)
                return _Part(sum(first, Counter()), sum(last, Counter()), sum(empty))
            case "MAX_REPEAT" | "MIN_REPEAT":
                return self._rounds(*value)
            case "AT" | "ASSERT" | "ASSERT_NOT":
                return _NOTHING
        # A back reference, or a part that never gives back what it matched.
        return self._state(frozenset())

    def _rounds(self, least: int, most: int, body: Any) -> _Part:
        if most == _parser.MAXREPEAT:
            rest = self._loop(self._sequence(body))
            rest, least = (rest, least - 1) if least else (rest._replace(empty=1), 0)
        else:
            rest = _NOTHING
            for _ in range(min(most - least, _FEW)):
                rest = self._joined(self._sequence(body), rest)._replace(empty=1)
        for _ in range(min(least, _FEW)):
            rest = self._joined(self._sequence(body), rest)
        return rest

    def _state(self, characters: frozenset[str]) -> _Part:
        if (number := len(self._characters)) == _MAX_STATES:
            raise _TooLarge
        self._characters.append(characters)
        return _Part(Counter([number]), Counter([number]), 0)

    def _loop(self, part: _Part) -> _Part:
        self._connect(part, part)
        return part

    def _joined(self, before: _Part, after: _Part) -> _Part:
        self._connect(before, after)
        first, last = before.first + _times(after.first, before.empty), after.last + _times(before.last, after.empty)
        return _Part(first, last, before.empty * after.empty)

    def _connect(self, before: _Part, after: _Part) -> None:
        for state, ways in before.last.items():
            self._steps[state] += _times(after.first, ways)


def _times(ways: Counter[int], factor: int) -> Counter[int]:
    return Counter({state: count * factor for state, count in ways.items()})
