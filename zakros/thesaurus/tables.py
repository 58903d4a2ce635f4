"""Reading and writing concepts in the store."""

import json
import secrets
import sqlite3
from collections.abc import Iterable, Iterator

from zakros.model.errors import ZakrosError
from zakros.store.store import Store
from zakros.store.writer import Writer
from zakros.thesaurus.concept import BROADER, RELATED, Concept, Statement, Thesaurus
from zakros.thesaurus.entry import COLUMNS, Entry

_STATE = "thesaurus"
_AMONG = "IN (SELECT value FROM json_each(?))"


class Concepts:
    """Safe to share between threads. Inside a transaction, it sees that transaction's changes."""

    def __init__(self, store: Store) -> None:
        self.store = store

    @property
    def version(self) -> str:
        """Another after every change, and empty while the library has no concept. It is cheap to ask."""
        return self.store.state(_STATE) or ""

    def get(self, uri: str) -> Concept | None:
        return next(iter(self.some([uri])), None)

    def some(self, uris: Iterable[str]) -> list[Concept]:
        """Those of them that have a label."""
        return [entry.concept for entry in self.entries(f"uri {_AMONG} AND labelled", json.dumps(list(uris)))]

    def narrower(self, uris: Iterable[str]) -> list[tuple[str, str]]:
        """Pairs of one of these and a concept just below it."""
        return list(self.query(f"SELECT * FROM concept_links WHERE broader {_AMONG}", json.dumps(list(uris))))

    def below(self, uris: Iterable[str], most: int = -1) -> list[str]:
        """These and all narrower concepts, the nearest first. UNION visits each once, so a cycle ends."""
        down = "SELECT narrower FROM concept_links JOIN found ON broader = uri"
        sql = f"WITH RECURSIVE found(uri) AS (SELECT value FROM json_each(?) UNION {down} LIMIT ?) SELECT * FROM found"
        return [uri for (uri,) in self.query(sql, json.dumps(list(uris)), most)]

    def thesauri(self) -> list[Thesaurus]:
        """Those that have concepts, labelled or not."""
        count = "SELECT count(*) FROM concepts WHERE thesaurus = thesauri.uri AND labelled"
        rows = self.query(f"SELECT uri, about, ({count}) FROM thesauri ORDER BY uri")
        return [Thesaurus(uri, tuple(map(Statement._make, json.loads(about))), count) for uri, about, count in rows]

    def named(self, name: str) -> Thesaurus:
        """By its URI, or by any part of its URI or title that no other has."""
        known = self.thesauri()
        fitting = [one for one in known if one.uri == name] or [
            one
            for one in known
            if any(name.casefold() in text.casefold() for text in (one.uri, *(title.text for title in one.title)))
        ]
        if len(fitting) != 1:
            problem = "several thesauri fit" if fitting else "no thesaurus fits"
            uris = ", ".join(one.uri for one in fitting or known)
            raise ZakrosError(f"{problem} {name!r}; " + (f"name one of: {uris}" if uris else "none is loaded"))
        return fitting[0]

    def entries(self, where: str, *parameters: object) -> Iterator[Entry]:
        return map(Entry.from_row, self.query(f"SELECT {COLUMNS} FROM concepts WHERE {where}", *parameters))

    def query(self, sql: str, *parameters: object) -> sqlite3.Cursor:
        return self.store.database.connection.execute(sql, parameters)


class ConceptWriter(Concepts):
    """One transaction. Get one from `zakros.thesaurus.finding.changing`, which also keeps the look-up current."""

    def __init__(self, store: Store, writer: Writer) -> None:
        super().__init__(store)
        self.writer = writer
        self.start = self._seq = self.query("SELECT max(seq) FROM concepts").fetchone()[0] or 0

    def entry(self, uri: str) -> Entry:
        """A blank one if there is none."""
        return next(self.entries("uri = ?", uri), None) or Entry(uri)

    def with_origins(self, origins: Iterable[str]) -> list[Entry]:
        said = f"SELECT 1 FROM json_each(body, '$[0]') WHERE key {_AMONG}"
        return list(self.entries(f"EXISTS ({said})", json.dumps(list(origins))))

    def put(self, entry: Entry) -> tuple[Concept, Concept]:
        """Gives the concept as it was and as it is."""
        old, new = self.entry(entry.uri).concept, entry.concept
        if old.seq and (old.thesaurus, old.statements, old.proposed) == (new.thesaurus, new.statements, new.proposed):
            self.query("UPDATE concepts SET body = ?1 WHERE uri = ?2 AND body != ?1", entry.body, entry.uri)
            return old, new
        self._seq += 1
        row = (entry.uri, entry.thesaurus, self._seq, bool(new.title), entry.body)
        self.query("INSERT OR REPLACE INTO concepts VALUES (?, ?, ?, ?, ?)", *row)
        self.query("DELETE FROM concept_keys WHERE concept = ?", old.seq)
        self.query("DELETE FROM concept_wordings WHERE concept = ?", old.seq)
        for broader in old.linked(BROADER):
            self.query("DELETE FROM concept_links WHERE broader = ? AND narrower = ?", broader, entry.uri)
        for broader in new.linked(BROADER):
            self.query("INSERT INTO concept_links VALUES (?, ?)", broader, entry.uri)
        if new.statements:
            self.query("INSERT OR IGNORE INTO thesauri VALUES (?, '[]')", entry.thesaurus)
        return old, new

    def link(self, uri: str, relation: str, other: str, *, present: bool) -> None:
        """A librarian's edit of `broader` or `related`."""
        for subject, target in [(uri, other), (other, uri)] if relation == RELATED else [(uri, other)]:
            entry = self.entry(subject)
            (entry.add if present else entry.remove)(Statement(relation, "", target))
            self.put(entry)

    def describe(self, thesaurus: str, about: Iterable[Statement]) -> None:
        self.query("INSERT OR REPLACE INTO thesauri VALUES (?, ?)", thesaurus, json.dumps(sorted(about)))

    def finish(self) -> None:
        mark = secrets.token_hex(8)
        if self._seq > self.start:
            self.query("INSERT INTO concept_commits VALUES (?, ?)", self._seq, mark)
        said = "SELECT 1 FROM concepts WHERE thesaurus = thesauri.uri AND json_extract(body, '$[0]') != '{}'"
        self.query(f"DELETE FROM thesauri WHERE NOT EXISTS ({said})")
        self.writer.set_state(_STATE, mark if self.query("SELECT 1 FROM thesauri").fetchone() else "")
