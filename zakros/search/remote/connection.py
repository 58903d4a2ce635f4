"""One server that the configuration names, and what it last said of its collections."""

import hashlib
import json
import logging
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Protocol

from zakros.config.settings.limits import Limits
from zakros.config.settings.source import SourceSettings
from zakros.model.description import Description
from zakros.model.description_json import description_from_json, description_to_json
from zakros.model.errors import ZakrosError
from zakros.model.source import Source
from zakros.search.remote.availability import Availability
from zakros.store.files import write_atomically
from zakros.store.stamps import Stamp, stamp_of

ZAKROS_REFRESH_SECONDS = 5
OTHERS_REFRESH_SECONDS = 600
_log = logging.getLogger(__name__)


class Server(Protocol):
    """A protocol's client. It belongs to one event loop, from its first use until `close`."""

    async def discover(self) -> list[Description]:
        """Its one database or, of a whole Zakros node, every collection. Raises a Diagnostic if it cannot be used."""

    def source(self, description: Description | None) -> Source:
        """For one of those. With None, the source assumes what every server has."""

    async def close(self) -> None: ...


Dial = Callable[[SourceSettings, Limits], Server]


def remote_folder(root: Path) -> Path:
    return root / "data" / "remote"


class Connection:
    """The descriptions are kept in a file, so they outlast the server's absence and all workers agree on them."""

    def __init__(self, root: Path, name: str, settings: SourceSettings, server: Server) -> None:
        self.name = name
        self.settings = settings
        self.server = server
        self.descriptions: Sequence[Description] | None = None  # None until the server has answered once
        self._file = remote_folder(root) / f"{name}.json"
        self._asked = self._file.with_suffix(".asked")  # its time tells other workers that they need not ask
        self._whose = hashlib.sha256(repr((settings.kind, settings.location, settings.user)).encode()).hexdigest()
        self.availability = Availability(self._file.with_suffix(f".{self._whose[:8]}.down"))
        self._text = ""
        self._stamp: Stamp | None = None
        self._failure = ""
        self.reread()

    def reread(self) -> bool:
        """Whether the descriptions have changed. A file that is damaged, or another server's, counts as none."""
        with suppress(OSError, ValueError, LookupError, TypeError, ZakrosError):
            if (stamp := stamp_of(self._file)) != self._stamp:
                self._stamp, self._text = stamp, self._file.read_text("utf-8")
                if (kept := json.loads(self._text))["of"] == self._whose:
                    self.descriptions = [description_from_json(one) for one in kept["collections"]]
                    return True
        return False

    def claim_refresh(self) -> bool:
        """True for the worker that finds it due first."""
        seconds = self.settings.every_seconds
        if seconds is None:
            is_other = self.descriptions and not self.descriptions[0].route
            seconds = OTHERS_REFRESH_SECONDS if is_other else ZAKROS_REFRESH_SECONDS
        with suppress(OSError):
            if not seconds or 0 <= time.time() - self._asked.stat().st_mtime < seconds:
                return False
        try:
            self._mark_asked()
        except OSError:
            return False
        return True

    async def refresh(self) -> None:
        """A failure is logged once, however long it lasts."""
        try:
            self.keep(await self.server.discover())
            self._failure = ""
        except (ZakrosError, OSError) as error:
            if str(error) != self._failure:
                _log.warning("%s: %r", self.name, str(error))
            self._failure = str(error)

    def keep(self, descriptions: Sequence[Description]) -> None:
        text = json.dumps({"of": self._whose, "collections": [description_to_json(one) for one in descriptions]})
        self._mark_asked()
        if text != self._text or not self._file.exists():
            write_atomically(self._file, text)

    def _mark_asked(self) -> None:
        self._asked.parent.mkdir(parents=True, exist_ok=True)
        self._asked.touch()
