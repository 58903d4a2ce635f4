"""data/sign-in.sqlite: wrong guesses, sessions and sign-ins under way, shared by all worker processes.

It is apart from the store so that signing in never waits for a load. Losing it only signs everybody out.
"""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager

from zakros.store.store import Store

_SCHEMA = """
CREATE TABLE IF NOT EXISTS guesses (name BLOB PRIMARY KEY, failures INTEGER NOT NULL, last REAL NOT NULL);
CREATE TABLE IF NOT EXISTS sessions (token BLOB PRIMARY KEY, name TEXT NOT NULL, expires REAL NOT NULL);
CREATE TABLE IF NOT EXISTS identities (token BLOB PRIMARY KEY, body TEXT NOT NULL);
CREATE TABLE IF NOT EXISTS attempts (key BLOB UNIQUE, expires REAL NOT NULL, size INTEGER NOT NULL, body TEXT NOT NULL);
"""


@contextmanager
def sign_in_file(store: Store) -> Iterator[sqlite3.Connection]:
    path = store.database.path.with_name("sign-in.sqlite")
    with closing(sqlite3.connect(path, timeout=30, isolation_level=None)) as connection:
        connection.execute("PRAGMA synchronous = NORMAL")
        connection.executescript(_SCHEMA)
        yield connection
