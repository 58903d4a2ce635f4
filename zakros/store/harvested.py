"""The items that a harvest has met, so that it knows which still lack a format and which the provider has dropped."""

import json
from collections.abc import Iterable, Mapping
from typing import Literal

from zakros.store.store import Store
from zakros.store.versions import HELD
from zakros.store.writer import Writer

Outcome = Literal["copied", "deleted", "listed"]  # the last: the item exists, but no readable record of it has come


class HarvestedItems:
    """Of one run, which may go through several lists and outlast a process."""

    def __init__(self, store: Store, collection: str, run: str) -> None:
        self._store, self._collection, self._run = store, collection, run

    def copied_in_another_format(self, ids: Iterable[str], prefix: str) -> set[str]:
        return self._copied(ids, "run = ? AND prefix != ?", self._run, prefix)

    def ever_copied_in(self, ids: Iterable[str], prefix: str) -> set[str]:
        return self._copied(ids, "prefix = ?", prefix)

    def note(self, outcomes: Mapping[str, Outcome], prefix: str) -> None:
        if outcomes:
            rows = ((self._collection, key, self._run, outcome, prefix) for key, outcome in outcomes.items())
            with self._store.write() as writer:
                writer.connection.executemany("INSERT OR REPLACE INTO harvested VALUES (?, ?, ?, ?, ?)", rows)

    def some_lack_a_record(self) -> bool:
        sql = "SELECT 1 FROM harvested WHERE collection = ? AND run = ? AND outcome = 'listed' LIMIT 1"
        return bool(self._store.database.connection.execute(sql, (self._collection, self._run)).fetchone())

    def not_met(self) -> list[str]:
        """The records that an earlier harvest brought and this one has not met. The library's own stay out."""
        sql = (
            "SELECT id FROM harvested CROSS JOIN versions USING (collection, id) "
            f"WHERE collection = ? AND run != ? AND replaced_by IS NULL AND {HELD}"
        )
        rows = self._store.database.connection.execute(sql, (self._collection, self._run))
        return [record_id for (record_id,) in rows]

    def withdraw_those_not_met(self, writer: Writer) -> None:
        for record_id in self.not_met():
            writer.withdraw(self._collection, record_id)

    def _copied(self, ids: Iterable[str], condition: str, *parameters: str) -> set[str]:
        where = f"collection = ? AND id IN (SELECT value FROM json_each(?)) AND outcome = 'copied' AND {condition}"
        rows = self._store.database.connection.execute(
            f"SELECT id FROM harvested WHERE {where}", (self._collection, json.dumps([*ids]), *parameters)
        )
        return {record_id for (record_id,) in rows}
