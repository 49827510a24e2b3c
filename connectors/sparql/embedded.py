"""Oxigraph in child processes: one per running query, so that ending one disturbs no other."""

import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from connectors.sparql.generations import Generation, Generations
from connectors.sparql.process import Child, Damaged
from connectors.sparql.queries import Query
from connectors.sparql.store import Limits, Names, Step, StoreFailed


class EmbeddedStore:
    def __init__(self, folder: Path, dataset: str, limits: Limits) -> None:
        self._generations = Generations(folder.absolute())
        self._names = Names(dataset)
        self._limits = limits
        self._lock = threading.Lock()
        self._idle: list[Child] = []
        self._busy: set[Child] = set()

    def position(self) -> str | None:
        current = self._generations.current()
        return current.position if current else None

    @contextmanager
    def writing(self) -> Iterator["_Writer"]:
        with self._child() as child:
            writer = _Writer(child, self._generations, self._names)
            try:
                yield writer
                writer.commit()
            except BaseException as error:
                child.kill()
                if isinstance(error, OSError):
                    raise StoreFailed(f"The SPARQL index could not be written: {error.strerror}.") from error
                raise

    def query(self, query: Query, graphs: Iterable[str], media_type: str) -> bytes:
        with self._child() as child, self._generations.pinned() as folder:
            return child.call(
                "query",
                query.text.encode(),
                folder=str(folder),
                graphs=self._names.visible(graphs),
                media_type=media_type,
                seconds=self._limits.seconds,
                memory=self._limits.memory_bytes,
            )

    def close(self) -> None:
        with self._lock:
            for child in self._busy:
                child.kill()
            while self._idle:
                self._idle.pop().close()

    @contextmanager
    def _child(self) -> Iterator[Child]:
        with self._lock:
            while self._idle and not self._idle[-1].alive:
                self._idle.pop().close()
            child = self._idle.pop() if self._idle else Child(self._limits)
            self._busy.add(child)
        try:
            yield child
        except Damaged:
            # The index is derived, so the cure is to build it anew.
            self._generations.discard()
            raise
        finally:
            with self._lock:
                self._busy.remove(child)
                # Memory that one query left behind must not count against the next.
                if child.alive and child.resident_bytes < self._limits.memory_bytes / 3:
                    self._idle.append(child)
                else:
                    child.close()


class _Writer:
    def __init__(self, child: Child, generations: Generations, names: Names) -> None:
        self._child, self._generations, self._names = child, generations, names
        self._reached = generations.current()
        self._opened = False

    def apply(self, step: Step) -> None:
        if step.start_over or step.units or not self._reached:
            self._open(empty=step.start_over)
            units = [(self._names.unit(each.key), self._names.graph(each.graph)) for each in step.units]
            trig = "\n".join(self._names.blocks(step)).encode()
            self._child.call("replace", trig, units=units, owners=None if step.overlapping else self._names.owners)
        assert self._reached
        self._reached = self._reached._replace(position=step.position)

    def compact(self) -> None:
        if self._reached:
            self._open(empty=False)
            self._child.call("compact")

    def commit(self) -> None:
        if self._opened:
            self._child.call("finish")
        if self._reached:
            self._generations.commit(self._reached)

    def _open(self, *, empty: bool) -> None:
        if self._opened and not empty:
            return
        folder = self._generations.begin(empty=empty)
        self._child.call("open", folder=str(folder))
        self._opened = True
        self._reached = Generation(folder, self._reached.position if self._reached else "")
