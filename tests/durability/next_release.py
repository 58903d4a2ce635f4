"""Zakros as a later release would be, two format versions on. As a module, it is that release's command."""

from unittest import mock

from zakros.cli import main
from zakros.store import database


def _add_notes(connection):
    connection.execute("CREATE TABLE notes (seq INTEGER PRIMARY KEY, note BLOB)")
    for (seq,) in connection.execute("SELECT seq FROM versions").fetchall():
        connection.execute("INSERT INTO notes VALUES (?, zeroblob(30000))", (seq,))


def _index_notes(connection):
    connection.execute("ALTER TABLE notes ADD COLUMN collection TEXT")
    connection.execute("UPDATE notes SET collection = (SELECT collection FROM versions WHERE seq = notes.seq)")
    connection.execute("CREATE INDEX notes_of_collection ON notes (collection)")


def upgraded():
    now = database.FORMAT_VERSION
    migrations = database.MIGRATIONS | {now: _add_notes, now + 1: _index_notes}
    return mock.patch.multiple(database, FORMAT_VERSION=now + 2, MIGRATIONS=migrations)


if __name__ == "__main__":
    with upgraded():
        main()
