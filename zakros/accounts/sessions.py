"""Sessions in the browser, of readers and librarians alike. Only a hash of each token is kept."""

import hashlib
import secrets
import time

from zakros.accounts.sign_in_file import sign_in_file
from zakros.store.store import Store

SESSION_SECONDS = 12 * 3600


def begin_session(store: Store, name: str) -> str:
    token, now = secrets.token_urlsafe(32), time.time()
    with sign_in_file(store) as connection:
        connection.execute("DELETE FROM sessions WHERE expires < ?", (now,))
        connection.execute("INSERT INTO sessions VALUES (?, ?, ?)", (token_hash(token), name, now + SESSION_SECONDS))
    return token


def session_name(store: Store, token: str) -> str | None:
    with sign_in_file(store) as connection:
        where = "token = ? AND expires > ?"
        row = connection.execute(
            f"SELECT name FROM sessions WHERE {where}", (token_hash(token), time.time())
        ).fetchone()
    return row[0] if row else None


def end_session(store: Store, token: str) -> None:
    with sign_in_file(store) as connection:
        connection.execute("DELETE FROM sessions WHERE token = ?", (token_hash(token),))


def end_sessions_of(store: Store, name: str) -> None:
    with sign_in_file(store) as connection:
        connection.execute("DELETE FROM sessions WHERE name = ?", (name,))


def token_hash(token: str) -> bytes:
    """For long random tokens, which need no slow hash."""
    return hashlib.sha256(token.encode(errors="replace")).digest()
