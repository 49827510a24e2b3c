"""The offered dataset as the bot finds it, within what the sender's rules allow."""

import re
import threading
import time
from contextlib import suppress
from functools import cached_property
from urllib.parse import urlsplit

from app.preservation.bot.run import Run
from connectors.dataset import Access
from connectors.errors import RemoteError, RemoteUnavailable
from connectors.http import Outbound, require_success
from connectors.ldn.reading import Notification
from connectors.signposting.description import Description, describe
from connectors.signposting.discovery import Signposts, discover
from connectors.signposting.fetching import require_files
from connectors.signposting.visit import Visit

MAX_SIZE_QUESTIONS = 1000


class Source:
    """Read when first asked for, and at most once a run."""

    def __init__(self, run: Run) -> None:
        settings, rules = run.hub.settings, run.rules
        self._run = run
        self._offer = Notification(run.notification).activity()
        self.visit = Visit(
            run.hub.outbound,
            run.landing_page,
            rules.allowed_hosts,
            settings.preservation_max_files,
            min(each for each in (settings.preservation_max_bytes, rules.max_bytes) if each is not None),
            self._passes() or dict,
        )

    @cached_property
    def signposts(self) -> Signposts:
        return discover(self.visit)

    @cached_property
    def description(self) -> Description:
        if not self._run.rules.allow_metadata_only:
            require_files(self.signposts)
        found = describe(self.visit, self.signposts, self._offer.cite_as)
        if not self.signposts.all("item") and not found.documents:
            raise RemoteError(f"{self.visit.landing_page} links to neither files nor a description.")
        return found

    def forget(self) -> None:
        """The link set of a large dataset takes memory that packaging needs."""
        del self.signposts, self.description

    @property
    def says_restricted(self) -> bool:
        return self.description.dataset.access not in (None, Access.OPEN)

    def size(self) -> int:
        """No more than the true size: what the metadata states, and else what the server does."""
        total, unstated = 0, []
        for item in self.description.items(self.signposts):
            if (size := self.description.size_of(item.href)) is not None:
                total += size
            elif self.visit.hosts.allow_file(item.href):
                unstated.append(item.href)
        return total + sum(map(self._ask_size, unstated[:MAX_SIZE_QUESTIONS]))

    def _ask_size(self, url: str) -> int:
        self._run.look_up()
        try:
            with self.visit.open(url, "*/*", method="HEAD") as response:
                length = response.headers.get("content-length", "")
        except RemoteUnavailable as error:
            if not error.maybe_delivered:
                raise
            return 0
        except RemoteError:
            return 0
        return int(length) if re.fullmatch("[0-9]{1,18}", length) else 0

    def _passes(self) -> "_Passes | None":
        url, key = self._offer.instrument, self._run.offer_key
        with suppress(ValueError):
            if url and key and urlsplit(url)[:2] == urlsplit(self._run.landing_page)[:2]:
                return _Passes(self._run.hub.outbound, url, key)
        return None


class _Passes:
    """Trades the key that came with the Offer for a pass, and again halfway through each pass's life."""

    def __init__(self, outbound: Outbound, url: str, key: str) -> None:
        self._outbound, self._url, self._key = outbound, url, key
        self._lock = threading.Lock()
        self._token, self._renew_at = "", 0.0

    def __call__(self) -> dict[str, str]:
        with self._lock:
            if time.monotonic() >= self._renew_at:
                self._renew()
            return {"Authorization": f"Bearer {self._token}"}

    def _renew(self) -> None:
        key = {"Authorization": f"Bearer {self._key}"}
        response = self._outbound.request("POST", self._url, credentials=key, max_bytes=65536)
        try:
            answer = require_success(response).json()
            self._token, self._renew_at = answer["token"], time.monotonic() + float(answer["expiresIn"]) / 2
            self._token.encode("ascii")
        except (ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
            raise RemoteError(f"{self._url} did not answer with a credential.") from error
