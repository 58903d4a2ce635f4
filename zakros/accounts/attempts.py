"""Sign-ins that have gone to the OpenID Connect provider and not yet come back."""

import json
import secrets
import time
from dataclasses import asdict, dataclass, field

from zakros.accounts.sessions import token_hash
from zakros.accounts.sign_in_file import sign_in_file
from zakros.store.store import Store

ATTEMPT_SECONDS = 30 * 60
# Anybody can begin one, so the oldest give way.
_MOST_ATTEMPTS = 10_000
_MOST_LONG_ONES, _LONG = 50, 4000


def _random() -> str:
    return secrets.token_urlsafe(32)


@dataclass(frozen=True)
class Attempt:
    redirect_uri: str
    wanted: str  # the page to go on to
    kept: str  # the text of a form that was refused
    state: str = field(default_factory=_random)
    nonce: str = field(default_factory=_random)
    verifier: str = field(default_factory=_random)  # PKCE's


def note_attempt(store: Store, attempt: Attempt, visitor: str) -> None:
    now, body = time.time(), json.dumps(asdict(attempt))
    with sign_in_file(store) as connection:
        row = _key(attempt.state, visitor), now + ATTEMPT_SECONDS, len(body), body
        newest = connection.execute("INSERT INTO attempts VALUES (?, ?, ?, ?)", row).lastrowid or 0
        connection.execute(
            "DELETE FROM attempts WHERE expires < ? OR rowid <= ? OR rowid IN "
            "(SELECT rowid FROM attempts WHERE size > ? ORDER BY rowid DESC LIMIT -1 OFFSET ?)",
            (now, newest - _MOST_ATTEMPTS, _LONG, _MOST_LONG_ONES),
        )


def take_attempt(store: Store, state: str, visitor: str) -> Attempt | None:
    """Only once, and only for the browser that began it."""
    with sign_in_file(store) as connection:
        key = _key(state, visitor)
        row = connection.execute(
            "SELECT body FROM attempts WHERE key = ? AND expires > ?", (key, time.time())
        ).fetchone()
        is_first = connection.execute("DELETE FROM attempts WHERE key = ?", (key,)).rowcount
    return Attempt(**json.loads(row[0])) if row and is_first else None


def _key(state: str, visitor: str) -> bytes:
    return token_hash(repr((state, visitor)))
