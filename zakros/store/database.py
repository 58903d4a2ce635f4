"""The store's SQLite file: connections, transactions and the format version."""

import os
import sqlite3
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

from zakros.model.errors import ZakrosError
from zakros.store.locking import StoreBusy, write_lock
from zakros.store.parts import withdraw_parts_left_behind
from zakros.store.reconversion import convert_unimarc_again
from zakros.store.writer import Writer, withdraw_blank_deletions

FORMAT_VERSION = 2
# MIGRATIONS[n] takes a store from format n to n + 1, inside the transaction that it is given. All steps share
# that one, so a step must not commit, nor call executescript(), nor change files. A new store takes every step
# from 0, so it has the same schema as an old one that was migrated.
MIGRATIONS: dict[int, Callable[[sqlite3.Connection], None]] = {
    0: lambda connection: _run_schema_files(connection, 1),
    1: lambda connection: _to_format_2(connection),
}
WRITE_WAIT_SECONDS = 3600  # a second load waits for the first
_WAIT: ContextVar[float] = ContextVar("write_wait", default=WRITE_WAIT_SECONDS)
_READER_WAIT_SECONDS = 60
_MAPPED_BYTES = 150_000_000
RESTORE = "bring back the last backup with `zakros -C NEW restore FILE`"


class Database:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._local = threading.local()
        self._mapped_bytes = 0
        self._identity: tuple[int, int] | None = None
        try:
            self._prepare()
            self._identity = self._identity_now()
        except sqlite3.Error as error:
            advice = f"; {RESTORE}" if is_damage(error) else "; is the disk full?" if "I/O" in str(error) else ""
            if not os.access(path.parent, os.W_OK):
                advice = "; a read-only library can be searched, exported and backed up, but not changed or served"
            raise ZakrosError(f"{path}: cannot open the store: {error}{advice}") from None

    @property
    def connection(self) -> sqlite3.Connection:
        """This thread's own, in autocommit mode. One made before a fork is never used after it."""
        local = self._local
        if getattr(local, "pid", None) != os.getpid():
            local.connection, local.pid = self._connect(), os.getpid()
        connection: sqlite3.Connection = local.connection
        return connection

    def map_into_memory(self) -> None:
        """Halves the cost of reading a record. Only for a worker, which is replaced if a read error ends it."""
        self._mapped_bytes = _MAPPED_BYTES

    def close(self) -> None:
        """Close this thread's connection. Do so before a fork: SQLite's locks do not survive one."""
        if getattr(self._local, "pid", None) == os.getpid():
            self._local.connection.close()
            self._local.pid = None

    def commits_seen(self) -> int:
        """Changes whenever another connection has committed. Compare it only within one thread."""
        return int(self.connection.execute("PRAGMA data_version").fetchone()[0])

    def is_replaced(self) -> bool:
        """Whether the file that was opened has since been moved away or removed."""
        return self._identity is not None and self._identity != self._identity_now()

    @contextmanager
    def transaction(self, wait_seconds: float | None = None) -> Iterator[sqlite3.Connection]:
        """All or nothing. It waits for other writers, so keep it off the event loop. Raises StoreBusy past the wait."""
        connection = self.connection
        self._refuse_if_replaced()
        if connection.in_transaction:  # it would wait for its own lock
            raise ZakrosError(f"{self.path}: a change is already being stored; nothing was changed")
        wait_seconds = _WAIT.get() if wait_seconds is None else wait_seconds
        with write_lock(self.path, wait_seconds):
            try:
                self._begin(connection, wait_seconds)
                yield connection
                self._refuse_if_replaced()
                connection.execute("COMMIT")
            except sqlite3.OperationalError as error:
                raise ZakrosError(f"{self.path}: {error}; nothing was changed") from None
            finally:
                if connection.in_transaction:
                    connection.execute("ROLLBACK")

    def size(self) -> int:
        """In bytes, with the log."""
        return sum(file.stat().st_size for file in (self.path, Path(f"{self.path}-wal")) if file.exists())

    def rewrite(self) -> None:
        """Writes the file anew without its free space, and empties the log. Nothing deleted stays in either."""
        self._refuse_if_replaced()
        deadline = time.monotonic() + _READER_WAIT_SECONDS
        try:
            with write_lock(self.path, WRITE_WAIT_SECONDS):
                self.connection.execute("VACUUM")
            with closing(sqlite3.connect(self.path, timeout=0.2)) as impatient:  # writers get a turn between attempts
                while not self._empty_log(impatient):
                    if time.monotonic() > deadline:
                        raise ZakrosError(f"{self.path}: a long reading, such as an export, keeps its old pages in use")
                    time.sleep(0.1)
        except sqlite3.OperationalError as error:
            raise ZakrosError(f"{self.path}: cannot rewrite it, which needs room for two copies: {error}") from None

    def _empty_log(self, connection: sqlite3.Connection) -> bool:
        with write_lock(self.path, WRITE_WAIT_SECONDS):
            return not connection.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchone()[0]

    def _begin(self, connection: sqlite3.Connection, wait_seconds: float) -> None:
        """Another program, such as the sqlite3 shell, may hold SQLite's lock without holding ours."""
        connection.execute(f"PRAGMA busy_timeout = {int(1000 * wait_seconds)}")
        try:
            connection.execute("BEGIN IMMEDIATE")
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode & 0xFF == sqlite3.SQLITE_BUSY:
                raise StoreBusy(f"{self.path}: another program has locked it; nothing was changed") from None
            raise
        finally:
            connection.execute(f"PRAGMA busy_timeout = {1000 * WRITE_WAIT_SECONDS}")

    def _identity_now(self) -> tuple[int, int] | None:
        with suppress(OSError):
            status = os.stat(self.path)
            return status.st_dev, status.st_ino
        return None

    def _refuse_if_replaced(self) -> None:
        if self.is_replaced():
            raise ZakrosError(f"{self.path} was moved away or replaced while it was open; nothing was changed")

    def _connect(self) -> sqlite3.Connection:
        self._refuse_if_replaced()
        connection = sqlite3.connect(self.path, timeout=WRITE_WAIT_SECONDS, isolation_level=None)
        connection.execute("PRAGMA synchronous = FULL")
        connection.execute("PRAGMA journal_size_limit = 8000000")
        connection.execute(f"PRAGMA mmap_size = {self._mapped_bytes}")
        return connection

    def _prepare(self) -> None:
        self.path.parent.mkdir(parents=True, exist_ok=True)
        # The last connection to close folds a left-over log into the file, unless it may only read.
        address = f"{self.path.resolve().as_uri()}?mode={'ro' if os.path.exists(f'{self.path}-wal') else 'rwc'}"
        with closing(sqlite3.connect(address, WRITE_WAIT_SECONDS, uri=True)) as connection:
            if self._format_version(connection) == FORMAT_VERSION:
                return
        with closing(self._connect()) as connection:
            connection.execute("PRAGMA page_size = 16384")
            connection.execute("PRAGMA journal_mode = WAL")
        with self.transaction() as connection:
            # The version is read again, since another process may have been first.
            version = self._format_version(connection)
            for step in range(version, FORMAT_VERSION):
                MIGRATIONS[step](connection)
            if version == 1:  # after all the steps, because a Writer knows only today's schema
                withdraw_blank_deletions(writer := Writer(connection))
                withdraw_parts_left_behind(writer)
                writer.date_changes()
            connection.execute(f"PRAGMA user_version = {FORMAT_VERSION}")

    def _format_version(self, connection: sqlite3.Connection) -> int:
        version = int(connection.execute("PRAGMA user_version").fetchone()[0])
        if not 0 <= version <= FORMAT_VERSION:
            raise ZakrosError(
                f"{self.path} has format version {version}, from a newer Zakros; "
                f"this one reads up to {FORMAT_VERSION}. Upgrade Zakros."
            )
        return version


@contextmanager
def waiting_at_most(seconds: float) -> Iterator[None]:
    """For a person who waits at a page: transactions in this block raise StoreBusy instead of outwaiting a load."""
    token = _WAIT.set(seconds)
    try:
        yield
    finally:
        _WAIT.reset(token)


def is_damage(error: sqlite3.Error) -> bool:
    return getattr(error, "sqlite_errorcode", 0) & 0xFF in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)


def _to_format_2(connection: sqlite3.Connection) -> None:
    _run_schema_files(connection, 2)
    convert_unimarc_again(connection)


def _run_schema_files(connection: sqlite3.Connection, version: int) -> None:
    """Run `schema/VERSION/*.sql`, which hold what that version adds. Those of a released version never change."""
    # Statement by statement, because executescript() would commit the open transaction.
    for file in sorted((Path(__file__).with_name("schema") / str(version)).glob("*.sql")):
        statement = ""
        for line in file.read_text("utf-8").splitlines(keepends=True):
            statement += line
            if sqlite3.complete_statement(statement):
                connection.execute(statement)
                statement = ""
