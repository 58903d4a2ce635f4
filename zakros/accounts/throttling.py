"""Slows the guessing of passwords: after a few wrong ones, a name must wait between tries."""

import hashlib
import time

from zakros.accounts.sign_in_file import sign_in_file
from zakros.store.store import Store

FREE_TRIES = 5
LONGEST_WAIT_SECONDS = 60  # short, because anybody can make a name wait
FORGOTTEN_SECONDS = 900


def seconds_to_wait(store: Store, name: str) -> float:
    with sign_in_file(store) as connection:
        row = connection.execute("SELECT failures, last FROM guesses WHERE name = ?", (_key(name),)).fetchone()
    if row is None or row[0] < FREE_TRIES:
        return 0
    wait = min(2 ** min(row[0] - FREE_TRIES + 1, 16), LONGEST_WAIT_SECONDS)
    return float(max(0, min(wait, row[1] + wait - time.time())))


def note_failure(store: Store, name: str) -> None:
    # A right password does not clear the count, or a client that signs in often would shelter a guesser.
    now = time.time()
    with sign_in_file(store) as connection:
        connection.execute("DELETE FROM guesses WHERE last < ?", (now - FORGOTTEN_SECONDS,))
        connection.execute(
            "INSERT INTO guesses VALUES (?, 1, ?) "
            "ON CONFLICT (name) DO UPDATE SET failures = failures + 1, last = excluded.last",
            (_key(name), now),
        )


def forget_failures(store: Store, name: str) -> None:
    with sign_in_file(store) as connection:
        connection.execute("DELETE FROM guesses WHERE name = ?", (_key(name),))


def _key(name: str) -> bytes:
    # Hashed, because people type their password into the name box.
    return hashlib.sha256(name.encode(errors="replace")).digest()
