"""When what goes out of a record last changed, as harvesters are told.

That is the later of two times: the record's last change, and the last change of the settings that its collection
goes out under. The second is one row for each collection, so hiding a field rewrites no record.
"""

import hashlib
import threading
import time
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from zakros.config.configuration import Collection, Config
from zakros.config.marc_rules import MarcRules
from zakros.marc.mapping.mapping import MarcMapping
from zakros.model.fields import FieldInfo, default_field
from zakros.store.store import Change, Span, Store
from zakros.store.writer import Writer

OUTPUT_VERSION = (
    1  # raise it when a release writes stored records otherwise, unless the MARC mapping's tables show that
)
_SETTLING_SECONDS = 1.5  # by then every worker has read a changed file
_DATED_AS = "coalesce((SELECT dated_as FROM kept_dates WHERE version = seq), seq)"


def log_again_undated(store: Store, writer: Writer, change: Change) -> None:
    """Has a record indexed again. Harvesters see no change."""
    writer.put(change.collection, store.whole_version(change.seq), force=True)
    sql = f"INSERT INTO kept_dates SELECT ?, collection, {_DATED_AS} FROM versions WHERE seq = ?"
    writer.connection.execute(sql, (writer.head(), change.seq))


def note_settings(store: Store, current: Callable[[], Config], stop: threading.Event) -> None:
    """The background process's job: notes the time of each change of the settings that records go out under."""
    seen: tuple[Config, set[str]] | None = None
    while not stop.is_set():
        config = current()
        if seen is None or seen[0] is not config or any(map(store.head, seen[1])):
            seen = config, _note(store, config, stop)
        stop.wait(0.25)


def _note(store: Store, config: Config, stop: threading.Event) -> set[str]:
    """Gives the collections that have no records yet."""
    empty = {name for name in config.collections if not store.head(name)}
    changed = {}
    for name in config.collections.keys() - empty:
        noted, now = store.state(f"outgoing:{name}"), _fingerprint(config, config.collections[name])
        if not noted or noted["fingerprint"] != now:
            changed[name] = now, bool(noted)
    if any(was_served for _, was_served in changed.values()):
        stop.wait(_SETTLING_SECONDS)
    if changed:
        with store.write() as writer:
            for name, (now, was_served) in changed.items():
                if store.head(name):  # it may have been renamed meanwhile
                    writer.set_state(f"outgoing:{name}", {"fingerprint": now, "time": int(time.time()) * was_served})
    return empty


def _fingerprint(config: Config, collection: Collection) -> str:
    """A field counts where it differs from the default, so that a load which lists a new field changes nothing."""
    library, own = config.settings, collection.settings
    fields = {
        name: written
        for name, field in {**collection.shared_fields, **collection.fields}.items()
        if (written := _as_written(field)) != _as_written(default_field(name))
    }
    facts = (
        (OUTPUT_VERSION, library.name, library.languages, library.public_url, library.repository_id),
        (own.login, own.language, own.order, own.record_url, sorted(fields.items())),
        _marc_fingerprint(collection.marc),
    )
    return hashlib.sha256(repr(facts).encode()).hexdigest()[:16]


def _as_written(field: FieldInfo) -> str:
    return repr((field.label, field.kind, field.hidden, field.dc, field.marc))


@lru_cache(maxsize=256)
def _marc_fingerprint(given: MarcRules) -> str:
    """With the release's own rules on mapping and privacy. `suppress` is left out, since it logs each record."""
    return MarcMapping(replace(given, suppress={})).fingerprint + repr(given.codes.get("status"))


class Period(NamedTuple):
    """`from` and `until` in seconds, and as the numbers of the last changes before and within them."""

    start: int
    end: int
    before: int
    last: int


class Datestamps:
    """At one moment."""

    def __init__(self, store: Store, config: Config, now: int) -> None:
        self._store, self._config, self._now = store, config, now
        self._execute = store.database.connection.execute
        self._settings_times: dict[str, int] = {}

    def of(self, change: Change) -> int:
        sql = (
            "SELECT time FROM kept_dates CROSS JOIN commits ON last_seq >= dated_as WHERE version = ? "
            "ORDER BY last_seq LIMIT 1"
        )
        kept = self._execute(sql, (change.seq,)).fetchone()
        return max(kept[0] if kept else change.time, self._of_settings(change.collection))

    def listed(self, collections: Iterable[str], span: Span, period: Period, limit: int) -> list[tuple[int, str, str]]:
        """The number, collection and id of a span's first versions that are dated in the period, deletions too."""
        where, parameters = self._selection(collections, span, period)
        sql = f"SELECT seq, collection, id FROM versions WHERE {where} ORDER BY seq LIMIT {limit:d}"
        return self._execute(sql, parameters).fetchall()

    def count(self, collections: Iterable[str], span: Span, period: Period) -> int:
        where, parameters = self._selection(collections, span, period)
        return int(self._execute(f"SELECT count(*) FROM versions WHERE {where}", parameters).fetchone()[0])

    def _selection(self, collections: Iterable[str], span: Span, period: Period) -> tuple[str, list[object]]:
        times = {name: self._of_settings(name) for name in collections}
        names = [name for name in times if times[name] <= period.end]
        whole = [name for name in names if times[name] >= period.start]
        # For several collections, walking the log is cheaper than sorting all that their index gives.
        where = f"{'+' * (len(names) > 1)}collection IN ({','.join('?' * len(names))})"
        where += " AND seq > ? AND seq <= ? AND coalesce(replaced_by > ?, 1)"
        parameters: list[object] = [
            *names,
            span.after if whole else max(span.after, period.before),
            span.until,
            span.at,
        ]
        if period.before:
            where += f" AND (+collection IN ({','.join('?' * len(whole))}) OR {_DATED_AS} > ?)"
            parameters += [*whole, period.before]
        if period.last < span.until:
            where += f" AND {_DATED_AS} <= ?"
            parameters.append(period.last)
        return where, parameters

    def _of_settings(self, name: str) -> int:
        """A change that is not noted yet counts as made just now."""
        if name not in self._settings_times:
            noted, collection = self._store.state(f"outgoing:{name}"), self._config.collections.get(name)
            if not (noted and collection):
                self._settings_times[name] = 0
            else:
                is_noted = noted["fingerprint"] == _fingerprint(self._config, collection)
                self._settings_times[name] = noted["time"] if is_noted else self._now
        return self._settings_times[name]
