"""The two indexes of a machine: the public datasets, and all other records. Each is caught up before it answers."""

import math
import threading
import time
from collections.abc import Callable
from contextlib import ExitStack
from typing import TypeVar

from app.catalog import records
from app.errors import Unavailable
from app.search import folder
from app.search.folder import Folder, View
from app.search.follower import Follower
from app.search.works import DATASETS, OTHERS, Scope
from app.store.hub import Hub, per_hub
from app.store.precedence import precedence
from app.store.transaction import Reader

T = TypeVar("T")

# Each waiting search holds one of the threads that all requests share, so only a few may wait for long.
_BRIEF_SECONDS, _PATIENT_SEARCHES = 2, 6
_IMPATIENT_SECONDS = 5
_LOOK_SECONDS = 0.01
_BUILDING = "The search index is being brought up to date. Try again in a minute."


class Index:
    def __init__(self, hub: Hub, scope: Scope) -> None:
        self._hub = hub
        self._files = Folder(hub.settings.data / "cache" / "search" / scope.name)
        self._progress = threading.Condition()
        self._patient = threading.Semaphore(_PATIENT_SEARCHES)
        self.follower = Follower(hub, scope, self._files, self._announce_progress)
        hub.resources.callback(self.follower.close)

    def ask(self, db: Reader, question: Callable[[View], T], *, patiently: bool = True) -> T:
        """Answer the question from a view that holds at least all that `db` does."""
        self.follower.note_search()
        view = self._view(db, patiently)
        try:
            with precedence(self._hub).taken():
                return question(view)
        except BaseException as error:
            if not folder.is_failure(error):
                raise
            self._files.doubt()
            if self._files.latest():
                raise
        return question(self._view(db, patiently))

    def rebuild(self) -> None:
        """Build it anew if it is outdated. One that this machine has never needed is built when it does."""
        if self._files.current():
            self.follower.build_if_outdated()

    def _view(self, db: Reader, patiently: bool) -> View:
        needed, begun = records.revision(db) or 0, time.monotonic()
        longest = min(self._hub.settings.search_wait_seconds, math.inf if patiently else _IMPATIENT_SECONDS)
        with ExitStack() as held:
            has_place = False
            while not ((view := self._files.latest()) and view.position.revision >= needed and self._fits(db, view)):
                if self.follower.is_failing:
                    raise Unavailable("The search index cannot be written. The hub's log has the cause.")
                waited = time.monotonic() - begun
                if waited > _BRIEF_SECONDS and not has_place:
                    if not (has_place := self._patient.acquire(blocking=False)):
                        raise Unavailable(_BUILDING)
                    held.callback(self._patient.release)
                if waited > longest or self._hub.stopping.is_set():
                    self.follower.ask()
                    raise Unavailable(_BUILDING)
                with self._progress:
                    self.follower.ask()
                    self._progress.wait(_LOOK_SECONDS + min(waited / 20, 0.2))
        return view

    def _fits(self, db: Reader, view: View) -> bool:
        if view.position.fits(db):
            return True
        # It may have gone past this snapshot.
        with self._hub.read() as later:
            return view.position.fits(later)

    def _announce_progress(self) -> None:
        with self._progress:
            self._progress.notify_all()


@per_hub
def datasets(hub: Hub) -> Index:
    return Index(hub, DATASETS)


@per_hub
def others(hub: Hub) -> Index:
    return Index(hub, OTHERS)


def keep_current(hub: Hub) -> None:
    """Follow the database in the background, so that a search seldom waits. Each server process calls this."""
    for index in (datasets(hub), others(hub)):
        index.follower.watch()


def rebuild(hub: Hub) -> None:
    for index in (datasets(hub), others(hub)):
        index.rebuild()
