"""The threads that keep one index in step with the database, and build it anew when that is needed.

Any process of a machine may write. The one that does keeps the lock while there is work, so that Tantivy can merge its
segments meanwhile, and the others knock.
"""

import logging
import math
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from itertools import islice

from filelock import BaseFileLock, Timeout
from sqlalchemy import func, select

from app.catalog import records
from app.errors import Unavailable
from app.search import folder, position, writer
from app.search.folder import Folder, View
from app.search.position import Position
from app.search.works import DATASETS, Scope
from app.search.writer import Writer
from app.store import journal
from app.store.hub import Hub
from app.store.precedence import precedence
from app.store.transaction import Reader

# A commit costs several syncs, so with no search waiting, changes gather until they are so many or so old.
# Fewer may while people search, since the next of them waits for what has gathered.
GATHERED_RECORDS, GATHERED_WHEN_QUIET = 100, 2000
_QUIET_AFTER_SECONDS = 60
GATHERED_SECONDS = 30
_UNRELATED_COMMITS = 20_000
_LOOK_SECONDS, _LOOK_WHILE_WRITING_SECONDS = 0.5, 0.02
_KEEP_LOCK_SECONDS, _KEEP_FOR_MERGES_SECONDS = 2, 600
_PAUSE_AFTER_FAILURE_SECONDS = 5

log = logging.getLogger(__name__)


class Follower:
    def __init__(self, hub: Hub, scope: Scope, files: Folder, on_progress: Callable[[], None]) -> None:
        self._hub, self._scope, self._files, self._on_progress = hub, scope, files, on_progress
        # Set for a search that waits.
        self._asked, self._closed = threading.Event(), threading.Event()
        self._is_watching = False
        self._starting = threading.Lock()
        self._threads: dict[str, threading.Thread] = {}
        self._writing: tuple[BaseFileLock, Writer] | None = None
        self._worked_at = self._failed_at = self._searched_at = -math.inf
        self._level_with: int | None = None
        self._behind_since: float | None = None
        # From which position up to which commit how many records have changed.
        self._gathered: tuple[Position | None, int, int] = None, 0, 0

    def ask(self) -> None:
        """Catch up now, or build the index if there is none to use."""
        self._asked.set()
        self._start("follow", self._follow)

    def note_search(self) -> None:
        self._searched_at = time.monotonic()

    def watch(self) -> None:
        """From now on, follow without being asked."""
        self._is_watching = True
        self._start("follow", self._follow)

    @property
    def is_failing(self) -> bool:
        return time.monotonic() - self._failed_at < _PAUSE_AFTER_FAILURE_SECONDS

    def build_if_outdated(self) -> None:
        """Build a new index beside the one in use and switch to it, unless this or another process just has."""
        lock = self._files.build_lock()
        while not lock.is_locked:
            if self._is_stopping():
                raise Unavailable("The hub is stopping.")
            with suppress(Timeout):
                lock.acquire(timeout=_LOOK_SECONDS, poll_interval=_LOOK_WHILE_WRITING_SECONDS)
        try:
            view = self._files.latest()
            with self._hub.read() as db:
                is_good = view and view.position.fits(db) and view.position.stamp == position.stamp_of(db)
            del view
            if not is_good:
                self._files.clear_others()
                self._build()
        finally:
            try:
                self._files.clear_others()
            finally:
                lock.release()

    def close(self) -> None:
        with self._starting:
            self._closed.set()
        self._asked.set()
        for thread in self._threads.values():
            thread.join()

    def _build(self) -> None:
        directory = self._files.begin()
        new = Writer(self._hub, self._scope, directory, self._is_stopping, writer.BUILD_HEAP_BYTES)
        is_whole = False
        try:
            new.fill()
            is_whole = True
        finally:
            new.close(finish_merges=is_whole)
        self._files.switch_to(directory)
        self._on_progress()

    def _follow(self) -> None:
        while not self._closed.is_set():
            if not (self._writing or self._is_watching):
                self._asked.wait()
            if is_asked := self._asked.wait(_LOOK_WHILE_WRITING_SECONDS if self._writing else _LOOK_SECONDS):
                self._asked.clear()
            if not (self._is_stopping() or self.is_failing):
                self._guarded(lambda: self._tend(is_asked))
            if self.is_failing or self._is_stopping():
                self._stop_writing(finish_merges=False)
        self._stop_writing(finish_merges=False)

    def _tend(self, is_asked: bool) -> None:
        if self._writing:
            is_asked |= self._files.was_knocked()
            self._stop_writing_if_done()
        if not (is_asked or self._scope is DATASETS or self._files.current()):
            return
        generation = self._hub.database.generation()
        if not is_asked and generation is not None and generation == self._level_with:
            return
        view = self._files.latest()
        with self._hub.read() as db:
            usable = view if view and view.position.fits(db) else None
            is_outdated = not usable or usable.position.stamp != position.stamp_of(db)
            if is_outdated and (is_asked or self._files.current() or self._is_worth_building(db)):
                self._start("build", lambda: self._guarded(self.build_if_outdated))
            is_behind = bool(usable and usable.position.revision != records.revision(db))
            self._behind_since = (self._behind_since or time.monotonic()) if is_behind else None
            self._level_with = None if is_behind or (is_outdated and view) else generation
            is_due = usable and ((is_behind and is_asked) or self._has_gathered(db, usable))
        if usable and is_due:
            self._catch_up(usable, is_asked)

    def _is_worth_building(self, db: Reader) -> bool:
        """A small index is built in no time when it is first needed."""
        return self._scope is DATASETS and db.scalar(select(func.max(records.table.c.number))) > GATHERED_RECORDS

    def _has_gathered(self, db: Reader, view: View) -> bool:
        commits, now = journal.head(db) - view.position.sequence, time.monotonic()
        if self._behind_since is None or commits > _UNRELATED_COMMITS:
            return commits > _UNRELATED_COMMITS
        if now - self._behind_since > GATHERED_SECONDS:
            return True
        if self._scope is not DATASETS:
            return False
        # Only what is new since the last look is read.
        reached, counted_to, count = self._gathered
        if reached != view.position:
            counted_to, count = view.position.sequence, 0
        count += sum(1 for _ in islice(writer.changed_since(db, counted_to), GATHERED_WHEN_QUIET))
        self._gathered = view.position, journal.head(db), count
        return count >= (GATHERED_RECORDS if now - self._searched_at < _QUIET_AFTER_SECONDS else GATHERED_WHEN_QUIET)

    def _catch_up(self, view: View, is_asked: bool) -> None:
        if self._writing and self._writing[1].directory != view.directory:
            self._stop_writing(finish_merges=False)
        if not self._writing:
            lock = folder.write_lock(view.directory)
            try:
                lock.acquire(timeout=0)
            except Timeout:
                if is_asked:
                    self._files.knock()
                return
            try:
                if self._files.current() == view.directory:
                    self._writing = lock, Writer(self._hub, self._scope, view.directory, self._is_stopping)
            finally:
                if not self._writing:
                    lock.release()
        if self._writing:
            with precedence(self._hub).taken(), self._hub.read() as db:
                self._writing[1].catch_up(db)
            self._worked_at, self._behind_since = time.monotonic(), None
            self._on_progress()

    def _stop_writing_if_done(self) -> None:
        assert self._writing
        directory, idle = self._writing[1].directory, time.monotonic() - self._worked_at
        if self._files.current() != directory:
            self._stop_writing(finish_merges=False)
        elif idle > _KEEP_FOR_MERGES_SECONDS or (idle > _KEEP_LOCK_SECONDS and not folder.is_merging(directory)):
            self._stop_writing(finish_merges=True)

    def _stop_writing(self, *, finish_merges: bool) -> None:
        if self._writing:
            (lock, active), self._writing = self._writing, None
            try:
                active.close(finish_merges=finish_merges)
            finally:
                lock.release()

    def _guarded(self, work: Callable[[], None]) -> None:
        try:
            work()
        except BaseException as error:
            if self._is_stopping():
                return
            self._files.doubt()
            # Files that are gone or damaged are no lasting failure: the next look builds them anew.
            if self._writing and folder.is_failure(error) and not self._files.latest():
                self._stop_writing(finish_merges=False)
                return
            log.exception("The search index in %s cannot be written", self._files.path)
            self._failed_at = time.monotonic()

    def _start(self, name: str, work: Callable[[], None]) -> None:
        with self._starting:
            if not self._closed.is_set() and not (name in self._threads and self._threads[name].is_alive()):
                self._threads[name] = threading.Thread(target=work, name=f"search-{name}", daemon=True)
                self._threads[name].start()

    def _is_stopping(self) -> bool:
        return self._closed.is_set() or self._hub.stopping.is_set()
