"""Collections copied from an OAI-PMH provider: `zakros harvest`, and its repetition while the server runs."""

import fcntl
import logging
import secrets
import threading
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, replace
from typing import NamedTuple

from lxml import etree

from zakros.app.load_notes import Say
from zakros.app.loading import index_stored, load_events
from zakros.app.safeguards import NO_SAFEGUARDS, Safeguards, some_of
from zakros.app.sources.configuring import earlier_source, save_source
from zakros.app.workspace import Workspace
from zakros.config.settings.source import SourceSettings
from zakros.formats.mending import mended
from zakros.formats.xml.parsing import Element
from zakros.formats.xml_records import enveloped_event
from zakros.model.errors import ZakrosError
from zakros.model.read_events import Event, Found
from zakros.net.retries import Stopped
from zakros.oai.client import Client, Page
from zakros.oai.harvester import IDENTIFIERS, Harvest, Progress
from zakros.oai.protocol import seconds_of
from zakros.oai.transport import Transport, address_of
from zakros.store.harvested import HarvestedItems, Outcome

EVERY_SECONDS = 86400
TIMEOUT_SECONDS = 120  # providers are slow to make a first page
_AFTER_FAILURE_SECONDS = 900
_TELL_SECONDS = 15
_COUNTED = ("added", "updated", "unchanged", "withdrawn", "rejected")
_UNATTENDED = Safeguards(confirm=lambda question: False)  # where a person would be asked, the answer is no

log = logging.getLogger(__name__)


class _TooManyGone(ZakrosError):
    pass


class Harvested(NamedTuple):
    name: str
    prefix: str
    counts: Counter[str]

    def __str__(self) -> str:
        counts = ", ".join(f"{self.counts[kind]:,} {kind}" for kind in _COUNTED)
        return f"{self.name}: {counts}" + (f" (harvested as {self.prefix})" if self.prefix else "")


def harvest(
    workspace: Workspace,
    name: str,
    url: str,
    spec: str | None,
    warn: Say,
    full: bool = False,
    safeguards: Safeguards = NO_SAFEGUARDS,
) -> Harvested:
    """Make this provider the collection's source, and copy what has changed there, or with `full` everything."""
    address = address_of(url)
    name, earlier = earlier_source(workspace, name, "oai")
    source = SourceSettings("oai", address.url, every_seconds=EVERY_SECONDS, timeout_seconds=TIMEOUT_SECONDS)
    if earlier:
        source = replace(earlier, location=address.url, user="", password="", set="")
        if (before := address_of(earlier.location)).url == address.url:
            user, password = earlier.user or before.user, earlier.password or before.password
            source = replace(source, user=user, password=password, set=earlier.set)
    if address.user:
        source = replace(source, user=address.user, password=address.password)
    if spec is not None or address.set:
        source = replace(source, set=address.set if spec is None else spec)
    return _copy(workspace, name, source, warn, threading.Event(), full, safeguards, unsaved=source != earlier)


def keep_current(workspace: Workspace, name: str, stop: threading.Event) -> None:
    """Each interval counts from the last harvest of its kind, so that a restart neither skips nor repeats one."""

    def warn(text: str) -> None:
        log.warning("%s: %s", name, text)

    failed = 0.0
    while not stop.is_set():
        collection = workspace.config.find(name)
        source = collection and collection.settings.source
        if source and source.kind == "oai" and (interval := source.every_seconds or source.full_every_seconds):
            try:
                progress = _progress(workspace, name, source)
                full = not progress.is_under_way and _is_due(progress.finished_full, source.full_every_seconds)
                due = full or progress.is_under_way or _is_due(progress.finished, source.every_seconds)
                if due and _is_due(failed, min(interval, _AFTER_FAILURE_SECONDS)):
                    log.info("%s", _copy(workspace, name, source, warn, stop, full, _UNATTENDED))
            except Stopped:
                return
            except _TooManyGone as error:
                warn(str(error))
            except (ZakrosError, OSError) as error:
                warn(f"the harvest failed and will be tried again: {error}")
                failed = time.time()
        stop.wait(0.5)


def _is_due(last: float | None, interval: float | None) -> bool:
    return bool(interval and time.time() >= (last or 0) + interval)


def _copy(
    workspace: Workspace,
    name: str,
    source: SourceSettings,
    warn: Say,
    stop: threading.Event,
    full: bool,
    safeguards: Safeguards,
    unsaved: bool = False,
) -> Harvested:
    """An `unsaved` source is written to the collection's file, once the provider has sent a page."""
    client = Client(Transport(source, workspace.config.limits.remote_reply_bytes, warn, stop))
    counts: Counter[str] = Counter()
    told, run, filled = time.monotonic(), secrets.token_hex(8), []
    with _only_harvest(workspace, name, warn, stop):
        identity = client.identify()
        start = _progress(workspace, name, source)
        if start.is_under_way and not full:
            warn("resuming an interrupted harvest")
        else:
            start = start.afresh(run, full)
            if start.finished is None and not identity.reports_deletions:
                warn(f"{client.url} does not report deletions, so only --full withdraws the records that it drops")
        items = HarvestedItems(workspace.store, name, start.run)
        pages = Harvest(client, identity, source.overlap_seconds, warn).pages(start, items.some_lack_a_record)
        for prefix, page, progress in pages:
            if unsaved:
                save_source(workspace, name, source, page.list_size or 0)
                unsaved = False
            events = _events(page, prefix, progress, items, workspace.config.languages)
            counts.update(loaded := _load(workspace, name, events, progress, run, warn))
            if loaded["added"] or loaded["updated"] or loaded["unchanged"]:
                filled.append(prefix)
            if progress.token and time.monotonic() - told > _TELL_SECONDS:
                warn(f"{progress.received:,} items so far" + (f", of {page.list_size:,}" if page.list_size else ""))
                told = time.monotonic()
        try:
            if progress.full:
                if safeguards.max_withdraw is None and source.max_withdraw is not None:
                    safeguards = replace(safeguards, max_withdraw=source.max_withdraw)
                counts["withdrawn"] += _withdraw_the_rest(workspace, name, items, progress.doubt, safeguards, run, warn)
        finally:
            if workspace.config.find(name):
                index_stored(workspace, name, warn)
    return Harvested(name, ", ".join(filter(None, dict.fromkeys((progress.prefix, *filled)))), counts)


def _events(
    page: Page, prefix: str, progress: Progress, items: HarvestedItems, languages: Sequence[str]
) -> list[Event]:
    """What a page adds to the lists before it. It notes its items first: a page that is loaded twice does no harm."""
    ids = [" ".join((element.findtext("{*}header/{*}identifier") or "").split()) for element in page.records]
    listed = list(zip(ids, page.records, strict=True))
    copied = items.copied_in_another_format(ids, prefix)
    if prefix != progress.prefix:
        # These may well have the richest format, so a poorer record must not replace theirs.
        spared = items.ever_copied_in(ids, progress.prefix) if progress.richest_was_short else set()
        if progress.since is not None:  # the next harvest copies what changed during this one
            spared |= {one for one, element in listed if _changed_after(element, progress.began)}
        items.note(dict.fromkeys(spared - copied, "copied"), progress.prefix)
        copied |= spared
    events: list[Event] = []
    outcomes: dict[str, Outcome] = {}
    for identifier, element in listed:
        if identifier in copied:
            continue
        is_deleted = element.find("{*}header[@status='deleted']") is not None
        outcomes[identifier] = "deleted" if is_deleted else "listed"
        if is_deleted or prefix != IDENTIFIERS:
            raw = etree.tostring(element, encoding="utf-8", with_tail=False)
            event = enveloped_event(element, identifier or "a record with no identifier", raw, languages)
            if isinstance(event, Found) and not is_deleted:
                outcomes[identifier] = "copied"
            events.append(event)
    outcomes.pop("", None)
    items.note(outcomes, prefix)
    return events


def _changed_after(element: Element, moment: int | None) -> bool:
    try:
        return moment is not None and seconds_of((element.findtext("{*}header/{*}datestamp") or "").strip())[0] > moment
    except ValueError:
        return False


def _load(
    workspace: Workspace, name: str, events: list[Event], progress: Progress, run: str, warn: Say
) -> Counter[str]:
    report = load_events(
        workspace,
        name,
        mended(iter(events)),
        command="harvest",
        run=run,
        on_duplicate="last",
        state={_state_key(name): asdict(progress)},
        warn=warn,
        index=False,
    )
    return Counter({kind: getattr(report, kind) for kind in _COUNTED})


def _withdraw_the_rest(
    workspace: Workspace, name: str, items: HarvestedItems, doubt: str, safeguards: Safeguards, run: str, warn: Say
) -> int:
    if doubt:
        if absent := items.not_met():
            warn(f"nothing was withdrawn for being absent ({some_of(absent)}): {doubt}")
        return 0
    with workspace.store.write() as writer:
        items.withdraw_those_not_met(writer)
        withdrawn = writer.tally().withdrawn
        try:
            safeguards.check(workspace.store, writer, name, warn)
        except ZakrosError:
            raise _TooManyGone(
                f"the records were copied, but the {withdrawn:,} that the provider no longer lists were not withdrawn; "
                "to withdraw so many, give --full a higher --max-withdraw, or set max_withdraw under [source]"
            ) from None
        writer.allow_undo(name, "harvest", run)
    return withdrawn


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
