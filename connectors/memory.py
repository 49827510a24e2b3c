"""Keeping work on very many files small."""

import ctypes
import sys
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar

T = TypeVar("T")
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD, _M_ARENA_MAX = -1, -3, -8
_LARGE_BYTES = 4 * 1024 * 1024


class Computed(Sequence[T]):
    """A list whose items are made each time they are asked for."""

    def __init__(self, length: int, item_at: Callable[[int], T]) -> None:
        self._indexes, self._item_at = range(length), item_at

    def __len__(self) -> int:
        return len(self._indexes)

    def __iter__(self) -> Iterator[T]:
        return map(self._item_at, self._indexes)

    def __getitem__(self, index: Any) -> Any:
        chosen = self._indexes[index]
        return [self._item_at(each) for each in chosen] if isinstance(chosen, range) else self._item_at(chosen)


def keep_heap_small() -> None:
    # glibc keeps what a thread has freed for that thread, so work that moves between threads adds up.
    _call_glibc("mallopt", _M_ARENA_MAX, 1)
    # Left alone, it raises these after one password hash, and from then on keeps blocks of that size when freed.
    _call_glibc("mallopt", _M_MMAP_THRESHOLD, _LARGE_BYTES)
    _call_glibc("mallopt", _M_TRIM_THRESHOLD, 2 * _LARGE_BYTES)


def release_freed() -> None:
    _call_glibc("malloc_trim", 0)


def _call_glibc(name: str, *arguments: int) -> None:
    if sys.platform == "linux" and (function := getattr(ctypes.CDLL(None), name, None)):
        function(*arguments)
