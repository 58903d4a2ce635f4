"""Keeps a collection equal to one on another Zakros node, from that node's change log."""

import logging
import threading
from collections import Counter
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import replace

from zakros.app.changes.erasing import purge_records, remove_traces
from zakros.app.sources.configuring import engine_setting
from zakros.app.sources.feed_reading import Page, read_page
from zakros.app.sources.origin import Origin
from zakros.app.sources.polling import poll
from zakros.app.sources.type_files import adopt_type_files
from zakros.app.workspace import Workspace
from zakros.config.configuration import collection_file
from zakros.config.settings.reading import Table, read_toml
from zakros.config.settings.source import SourceSettings
from zakros.model.errors import ZakrosError
from zakros.model.record import Record
from zakros.store.file_moves import files_lock
from zakros.store.parts import Place
from zakros.store.store import Store
from zakros.store.versions import PURGED
from zakros.store.writer import Writer

EVERY_SECONDS = 2


def keep_current(workspace: Workspace, name: str, stop: threading.Event) -> None:
    poll(workspace, name, "replica", EVERY_SECONDS, lambda source: catch_up(workspace, name, source, stop), stop)


def catch_up(
    workspace: Workspace,
    name: str,
    source: SourceSettings,
    stop: threading.Event | None = None,
    on_answer: Callable[[], None] | None = None,
) -> Counter[str]:
    """Applies all that is new, a page to a transaction. `on_answer` is called before the first is applied."""
    origin, key, done = Origin(source), f"replica:{name}", Counter[str]()
    while not (stop and stop.is_set()):
        known = workspace.store.state(key) or {}
        # The records copied so far have their attachments, or lack them, by the old choice.
        cursor = known.get("cursor", "") if known.get("files") == source.files else ""
        page = read_page(origin.changes(cursor, workspace.config.limits.remote_reply_bytes), origin.url)
        if page.more and page.cursor == cursor:
            raise ZakrosError(f"{origin.url}: its change log does not move on")
        if stop and name not in workspace.fresh_config().collections:
            break  # it was renamed or dropped meanwhile
        if page.type_files != known.get("type_files", {}):
            adopt_type_files(workspace, name, page.type_files, known.get("type_files", {}))
            workspace.fresh_config()
        if not workspace.config.types.keys() >= set(page.settings["types"]):
            page.settings["types"] = []  # not just the unknown ones: the first is that of records that name none
        # Before the records, so that none is ever served without the login that its origin asks for.
        _adopt_settings(workspace, name, page, known.get("settings", {}))
        if on_answer:
            on_answer()
            on_answer = None
        position = {
            "cursor": page.cursor,
            "files": source.files,
            "settings": page.settings,
            "type_files": page.type_files,
        }
        if position != known or page.changes:
            records = [_localised(record, page.collection, name, source.files) for record in page.changes]
            for record in records:
                _fetch_files(workspace, origin, record)
            purged = _newly_purged(workspace.store, name, records)
            with (
                files_lock(workspace.root, removing=True) if purged else nullcontext(),
                workspace.store.write() as writer,
            ):
                if (workspace.store.state(key) or {}) != known:
                    continue  # another process was first
                done += _apply(writer, name, page, records)
                if purged:
                    purge_records(workspace, writer, purged)
                writer.set_state(key, position)
            if purged and not stop:  # a server has a job for this
                remove_traces(workspace, logging.getLogger(__name__).warning)
        if not page.more:
            break
    return done


def _apply(writer: Writer, name: str, page: Page, records: list[Record]) -> Counter[str]:
    done = Counter[str]()
    if page.from_start:
        writer.doubt_all(name)
    for record in records:
        writer.confirm(name, record.id)
        current = writer.current(name, record.id)
        published = current is not None and not current.withdrawn
        if writer.put(name, record) and (published or not record.withdrawn):
            done["withdrawn" if record.withdrawn else "updated" if published else "added"] += 1
    if not page.more:
        done["withdrawn"] += writer.withdraw_unconfirmed(name)
    return done


def _newly_purged(store: Store, name: str, records: list[Record]) -> list[Place]:
    """The records that the origin has purged, and of which this library still holds something."""
    places = ((name, record.id) for record in records if record.withdrawn and record.format == PURGED)
    return [place for place in places if (latest := store.latest(*place)) and latest.record.format != PURGED]


def _localised(record: Record, theirs: str, ours: str, files: bool) -> Record:
    links = tuple(replace(link, collection=ours) if link.collection == theirs else link for link in record.links)
    return replace(record, links=links, attachments=record.attachments if files else ())


def _fetch_files(workspace: Workspace, origin: Origin, record: Record) -> None:
    files, limit = workspace.store.files, workspace.config.limits.upload_bytes
    for file in (file for attachment in record.attachments for file in attachment.files):
        if file.size > limit:
            raise ZakrosError(f"{origin.url}: a file of record {record.id!r} is over limits.upload_bytes ({limit})")
        if not files.path(file.digest).exists():
            origin.copy_file(record.id, file, files)


def _adopt_settings(workspace: Workspace, name: str, page: Page, before: Table) -> None:
    path = collection_file(workspace.root, name)
    if not path.exists():
        workspace.configure(name, engine_setting(workspace, name, page.records), page.settings["fields"])
    own = read_toml(path)
    # An empty setting is the absence of one, which leaves this library's [defaults] in force.
    before, now = ({key: value for key, value in each.items() if value} for each in (before, page.settings))
    wanted = _merged(own, before, now)
    if now.get("login"):
        wanted["login"] = True
    if changed := {key: wanted.get(key) for key in own | wanted if own.get(key) != wanted.get(key)}:
        workspace.configure(name, changed)


def _merged(own: Table, before: Table, now: Table) -> Table:
    """What the origin changed is taken. Edits made here, such as a hidden field, stay until it does."""
    merged = {key: value for key, value in own.items() if key in now or before.get(key) != value}
    for key, value in now.items():
        if key in own and all(isinstance(each, dict) for each in (own[key], before.get(key, {}), value)):
            merged[key] = _merged(own[key], before.get(key, {}), value)
        elif key not in own or before.get(key) != value:
            merged[key] = value
    return merged
