"""Collections copied from an OAI-PMH provider: `zakros harvest`, and its repetition while the server runs."""

import fcntl
import logging
import secrets
import threading
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, replace
from typing import NamedTuple

from lxml import etree

from zakros.app.load_notes import Say
from zakros.app.loading import index_stored, load_events
from zakros.app.sources.configuring import earlier_source, save_source
from zakros.app.workspace import Workspace
from zakros.config.settings.source import SourceSettings
from zakros.formats.mending import mended
from zakros.formats.xml_records import enveloped_event
from zakros.model.errors import ZakrosError
from zakros.model.read_events import Event
from zakros.net.retries import Stopped
from zakros.oai.client import Client, Page
from zakros.oai.harvester import Progress, pages
from zakros.oai.transport import Transport, address_of

EVERY_SECONDS = 86400
TIMEOUT_SECONDS = 120  # providers are slow to make a first page
_AFTER_FAILURE_SECONDS = 900
_TELL_SECONDS = 15
_COUNTED = ("added", "updated", "unchanged", "withdrawn", "rejected")

log = logging.getLogger(__name__)


class Harvested(NamedTuple):
    name: str
    prefix: str
    counts: Counter[str]

    def __str__(self) -> str:
        counts = ", ".join(f"{self.counts[kind]:,} {kind}" for kind in _COUNTED)
        return f"{self.name}: {counts}" + (f" (harvested as {self.prefix})" if self.prefix else "")


def harvest(workspace: Workspace, name: str, url: str, spec: str | None, warn: Say) -> Harvested:
    """Make this provider the collection's source, and copy what has changed there."""
    address = address_of(url)
    name, earlier = earlier_source(workspace, name, "oai")
    source = SourceSettings("oai", address.url, every_seconds=EVERY_SECONDS, timeout_seconds=TIMEOUT_SECONDS)
    if earlier:
        source = replace(source, every_seconds=earlier.every_seconds, timeout_seconds=earlier.timeout_seconds)
        if (before := address_of(earlier.location)).url == address.url:
            user, password = earlier.user or before.user, earlier.password or before.password
            source = replace(source, user=user, password=password, set=earlier.set)
    if address.user:
        source = replace(source, user=address.user, password=address.password)
    if spec is not None or address.set:
        source = replace(source, set=address.set if spec is None else spec)
    return _copy(workspace, name, source, warn, threading.Event(), unsaved=source != earlier)


def keep_current(workspace: Workspace, name: str, stop: threading.Event) -> None:
    """Harvest every `every_seconds`, counted from the last harvest, so that a restart neither skips nor repeats one."""
    failed = 0.0
    while not stop.is_set():
        collection = workspace.config.find(name)
        source = collection and collection.settings.source
        if source and source.kind == "oai" and source.every_seconds:
            try:
                progress = _progress(workspace, name, source)
                due = 0 if progress.token else (progress.finished or 0) + source.every_seconds
                if time.time() >= max(due, failed + min(source.every_seconds, _AFTER_FAILURE_SECONDS)):
                    log.info("%s", _copy(workspace, name, source, lambda text: log.warning("%s: %s", name, text), stop))
            except Stopped:
                return
            except (ZakrosError, OSError) as error:
                log.warning("%s: the harvest failed and will be tried again: %s", name, error)
                failed = time.time()
        stop.wait(0.5)


def _copy(
    workspace: Workspace, name: str, source: SourceSettings, warn: Say, stop: threading.Event, unsaved: bool = False
) -> Harvested:
    """An `unsaved` source is written to the collection's file, once the provider has sent a page."""
    client = Client(Transport(source, workspace.config.limits.remote_reply_bytes, warn, stop))
    counts: Counter[str] = Counter()
    told, run = time.monotonic(), secrets.token_hex(8)
    with _only_harvest(workspace, name, warn, stop):
        identity = client.identify()
        start = progress = _progress(workspace, name, source)
        if start.token:
            warn("resuming an interrupted harvest")
        elif start.finished is None and not identity.reports_deletions:
            warn(f"{client.url} does not report deletions, so records that it drops will stay here")
        for page, progress in pages(client, identity, start, warn):
            if unsaved:
                save_source(workspace, name, source, page.list_size or 0)
                unsaved = False
            counts.update(_load(workspace, name, page, progress, run, warn))
            if progress.token and time.monotonic() - told > _TELL_SECONDS:
                warn(f"{counts.total():,} records so far" + (f", of {page.list_size:,}" if page.list_size else ""))
                told = time.monotonic()
    if workspace.config.find(name):
        index_stored(workspace, name, warn)
    return Harvested(name, progress.prefix, counts)


def _load(workspace: Workspace, name: str, page: Page, progress: Progress, run: str, warn: Say) -> Counter[str]:
    def events() -> Iterator[Event]:
        for element in page.records:
            position = " ".join((element.findtext("{*}header/{*}identifier") or "a record with no identifier").split())
            yield enveloped_event(
                element, position, etree.tostring(element, encoding="utf-8", with_tail=False), languages
            )

    languages = workspace.config.languages
    state = {_state_key(name): asdict(progress)}
    report = load_events(
        workspace,
        name,
        mended(events()),
        command="harvest",
        run=run,
        on_duplicate="last",
        state=state,
        warn=warn,
        index=False,
    )
    return Counter({kind: getattr(report, kind) for kind in _COUNTED})


def _state_key(name: str) -> str:
    return f"harvest:{name}"


def _progress(workspace: Workspace, name: str, source: SourceSettings) -> Progress:
    """Another provider or set starts from nothing."""
    fresh = Progress(address_of(source.location).url, source.set)
    stored = Progress(**workspace.store.state(_state_key(name)) or asdict(fresh))
    return stored if (stored.url, stored.set) == (fresh.url, fresh.set) else fresh


@contextmanager
def _only_harvest(workspace: Workspace, name: str, warn: Say, stop: threading.Event) -> Iterator[None]:
    """The command and the server must not both work through one list."""
    with (workspace.root / "data" / f"harvest-{name}.lock").open("a") as file:
        waited = False
        while True:
            try:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
                break
            except BlockingIOError:
                if not waited:
                    warn("waiting for another harvest of this collection to end")
                waited = True
                if stop.wait(0.2):
                    raise Stopped from None
        yield
