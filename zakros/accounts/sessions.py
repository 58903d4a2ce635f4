"""Sessions in the browser, of readers and librarians alike. Only a hash of each token is kept."""

import hashlib
import json
import secrets
import time
from typing import NamedTuple

from zakros.accounts.sign_in_file import sign_in_file
from zakros.store.store import Store

SESSION_SECONDS = 12 * 3600


class Identity(NamedTuple):
    """What an OpenID Connect provider said of somebody when they signed in."""

    issuer: str
    subject: str
    name: str = ""
    email: str = ""
    email_verified: bool = False
    groups: tuple[str, ...] = ()

    @property
    def account_name(self) -> str:
        """It has a colon, as no local account's name can."""
        return f"{self.issuer.rstrip('/')} {self.subject}"

    @property
    def verified_email(self) -> str:
        return self.email if self.email_verified else ""


def begin_session(store: Store, name: str) -> str:
    token, now = secrets.token_urlsafe(32), time.time()
    with sign_in_file(store) as connection:
        connection.execute("DELETE FROM sessions WHERE expires < ?", (now,))
        connection.execute("INSERT INTO sessions VALUES (?, ?, ?)", (token_hash(token), name, now + SESSION_SECONDS))
    return token


def begin_provider_session(store: Store, identity: Identity) -> str:
    token = begin_session(store, identity.account_name)
    with sign_in_file(store) as connection:
        connection.execute("DELETE FROM identities WHERE token NOT IN (SELECT token FROM sessions)")
        connection.execute("INSERT INTO identities VALUES (?, ?)", (token_hash(token), json.dumps(identity)))
    return token


def session_name(store: Store, token: str) -> str | None:
    with sign_in_file(store) as connection:
        where = "token = ? AND expires > ?"
        row = connection.execute(
            f"SELECT name FROM sessions WHERE {where}", (token_hash(token), time.time())
        ).fetchone()
    return row[0] if row else None


def session_identity(store: Store, token: str) -> Identity | None:
    """Of a session that `session_name` knows, if it began at a provider."""
    with sign_in_file(store) as connection:
        row = connection.execute("SELECT body FROM identities WHERE token = ?", (token_hash(token),)).fetchone()
    if row is None:
        return None
    *claims, groups = json.loads(row[0])
    return Identity._make((*claims, tuple(groups)))


def end_session(store: Store, token: str) -> None:
    with sign_in_file(store) as connection:
        connection.execute("DELETE FROM sessions WHERE token = ?", (token_hash(token),))
        connection.execute("DELETE FROM identities WHERE token = ?", (token_hash(token),))


def end_sessions_of(store: Store, name: str) -> None:
    with sign_in_file(store) as connection:
        connection.execute("DELETE FROM sessions WHERE name = ?", (name,))


def token_hash(token: str) -> bytes:
    """For long random tokens, which need no slow hash."""
    return hashlib.sha256(token.encode(errors="replace")).digest()
