"""The local account of what an index in the cluster holds. Its transaction is the engine's commit."""

import json
import sqlite3
import threading
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

_SCHEMA = """
PRAGMA journal_mode = WAL;
CREATE TABLE versions (seq INTEGER PRIMARY KEY, fingerprint INTEGER NOT NULL, added INTEGER NOT NULL, removed INTEGER);
CREATE TABLE state (json TEXT NOT NULL);
"""
_GIVEN = "(SELECT value FROM json_each(?1))"
_LIVE = "added <= ?2 AND coalesce(removed > ?2, 1)"


class Place(NamedTuple):
    """Where in the cluster a state is found."""

    index_name: str
    generation: int


class State(NamedTuple):
    generation: int  # of the ledger; only a front end's differs from that of its place
    records: int
    digest: int  # the sum of the records' fingerprints
    place: Place

    @property
    def name(self) -> str:
        """The same wherever the records are the same."""
        return f"state-{self.records}-{self.digest % (1 << 64):016x}"


class Ledger:
    def __init__(self, folder: Path, create: bool = False) -> None:
        uri = f"{(folder / 'ledger.sqlite').absolute().as_uri()}?mode={'rwc' if create else 'rw'}"
        self._connection = sqlite3.connect(uri, uri=True, check_same_thread=False)
        self._lock = threading.Lock()

    @classmethod
    def create(cls, folder: Path, index_name: str, by_fingerprint: bool) -> None:
        ledger = cls(folder, create=True)
        ledger._connection.executescript(_SCHEMA + "CREATE INDEX known ON versions (fingerprint);" * by_fingerprint)
        ledger.commit(State(0, 0, 0, Place(index_name, 0)))
        ledger.close()

    def state(self) -> State:
        generation, records, digest, place = json.loads(self._rows("SELECT json FROM state")[0][0])
        return State(generation, records, digest, Place(*place))

    def remove(self, seqs: Sequence[int], generation: int) -> dict[int, int]:
        """Gives the fingerprints of those that it held."""
        held = f"seq IN {_GIVEN} AND removed IS NULL"
        found = dict(self._rows(f"SELECT seq, fingerprint FROM versions WHERE {held}", json.dumps(list(seqs))))
        self._rows(f"UPDATE versions SET removed = ?2 WHERE {held}", json.dumps(list(found)), generation)
        return found

    def add(self, fingerprints: dict[int, int], generation: int) -> dict[int, int]:
        """Gives the generation that added each, which is an earlier one where a commit is being repeated."""
        self._connection.executemany(
            "INSERT INTO versions VALUES (?, ?, ?, NULL) ON CONFLICT (seq) DO UPDATE SET removed = NULL",
            ((*pair, generation) for pair in fingerprints.items()),
        )
        return dict(self._rows(f"SELECT seq, added FROM versions WHERE seq IN {_GIVEN}", json.dumps([*fingerprints])))

    def commit(self, state: State) -> None:
        self._rows("DELETE FROM state")
        self._rows("INSERT INTO state VALUES (?)", json.dumps(state))
        self._connection.commit()

    def close(self) -> None:
        self._connection.close()

    def fingerprints(self, seqs: Sequence[int], generation: int) -> dict[int, int]:
        """Of those among them that this generation holds."""
        sql = f"SELECT seq, fingerprint FROM versions WHERE seq IN {_GIVEN} AND {_LIVE}"
        return dict(self._rows(sql, json.dumps(seqs), generation))

    def seqs(self, fingerprints: Iterable[int], generation: int) -> list[int]:
        """In the same order. Records whose ids differ only in letter case can share a fingerprint."""
        wanted = list(fingerprints)
        sql = f"SELECT fingerprint, seq FROM versions WHERE fingerprint IN {_GIVEN} AND {_LIVE} ORDER BY seq DESC"
        known: dict[int, list[int]] = {}
        for fingerprint, seq in self._rows(sql, json.dumps(wanted), generation):
            known.setdefault(fingerprint, []).append(seq)
        return [known[fingerprint].pop() for fingerprint in wanted]

    def _rows(self, sql: str, *parameters: object) -> list[Any]:
        with self._lock:
            return self._connection.execute(sql, parameters).fetchall()
