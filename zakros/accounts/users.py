"""Accounts: librarians, who review, and readers of the collections that need a login."""

import hmac
import json
import re
import secrets
import threading
import unicodedata
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from functools import cache

from argon2 import PasswordHasher
from argon2.exceptions import InvalidHashError, VerificationError

from zakros.accounts import throttling
from zakros.accounts.sessions import end_sessions_of
from zakros.config.settings.mail import is_address
from zakros.model.errors import ZakrosError
from zakros.model.source import Requester
from zakros.store.store import Store

_HASHER = PasswordHasher(time_cost=2, memory_cost=19 * 1024, parallelism=1)  # OWASP's figures for argon2id
# One check at a time bounds the memory, and counts each wrong guess before the next is tried.
_CHECKING = threading.Lock()
# HTTP Basic sends the password with every request. This maps a stored hash to a keyed digest of what matched it.
_verified: dict[str, bytes] = {}
_DIGEST_KEY = secrets.token_bytes(32)


@dataclass(frozen=True)
class Account:
    name: str
    password_hash: str = field(repr=False)
    librarian: bool
    collections: frozenset[str]  # empty means all
    email: str

    @property
    def reader(self) -> Requester:
        return Requester(self.name, self.collections, everywhere=not self.collections)

    @property
    def shown_name(self) -> str:
        return self.name

    @property
    def signature(self) -> str:
        """How librarians are told who did something."""
        return self.name

    @property
    def reviews_everything(self) -> bool:
        return self.librarian and not self.collections

    def may_review(self, collection: str) -> bool:
        return self.librarian and (not self.collections or collection in self.collections)

    def has_rights(self, librarian: bool, collections: Collection[str]) -> bool:
        """Whether it may already do all that these rights allow. No collections means all of them."""
        covered = not self.collections or (bool(collections) and self.collections.issuperset(collections))
        return covered and (self.librarian or not librarian)


def add_user(
    store: Store, name: str, password: str, collections: Iterable[str] = (), reader: bool = False, email: str = ""
) -> bool:
    """Make an account, or replace the one of that name. True if it is new."""
    name = _normal(name)
    # HTTP Basic cuts a name at ":", and Z39.50's `open` at "/".
    if not re.fullmatch(r"[^\s:/]{1,64}", name) or not name.isprintable():
        raise ZakrosError(f"{name!r} cannot name a user: use up to 64 characters, without blanks, : or /")
    if email and not is_address(email):
        raise ZakrosError(f"{email!r} is not an e-mail address")
    row = (name, _hashed(password), not reader, json.dumps(sorted(set(collections))), email)
    with store.write() as writer:
        new = find_account(store, name) is None
        writer.connection.execute("INSERT OR REPLACE INTO accounts VALUES (?, ?, ?, ?, ?)", row)
    end_sessions_of(store, name)
    throttling.forget_failures(store, name)
    return new


def change_password(store: Store, name: str, password: str) -> None:
    """The account's rights stay as they are, and its sessions end."""
    name, hashed = _normal(name), _hashed(password)
    with store.write() as writer:
        changed = writer.connection.execute("UPDATE accounts SET password_hash = ? WHERE name = ?", (hashed, name))
        if not changed.rowcount:
            raise ZakrosError(f"no user named {name}")
    end_sessions_of(store, name)
    throttling.forget_failures(store, name)


def remove_user(store: Store, name: str) -> None:
    with store.write() as writer:
        if not writer.connection.execute("DELETE FROM accounts WHERE name = ?", (_normal(name),)).rowcount:
            raise ZakrosError(f"no user named {name}")
    end_sessions_of(store, _normal(name))


def all_accounts(store: Store) -> list[Account]:
    return _accounts(store, "ORDER BY name")


def has_accounts(store: Store) -> bool:
    return bool(store.database.connection.execute("SELECT 1 FROM accounts LIMIT 1").fetchall())


def find_account(store: Store, name: str) -> Account | None:
    return next(iter(_accounts(store, "WHERE name = ?", _normal(name))), None)


def authenticate(store: Store, name: str, password: str) -> Requester | None:
    """None for a wrong name or password, and for any password while the name must wait. It blocks."""
    name = _normal(name)
    if seconds_to_wait(store, name):
        return None
    account = find_account(store, name)
    digest = hmac.digest(_DIGEST_KEY, _secret(password), "sha256")
    if account and _seen_before(account, digest):
        return account.reader
    with _CHECKING:
        if seconds_to_wait(store, name):
            return None
        if account and _seen_before(account, digest):
            return account.reader
        # An unknown name costs as much as a known one, so the time taken does not reveal it.
        if _matches(account.password_hash if account else _nobodys_hash(), password) and account:
            _verified[account.password_hash] = digest
            return account.reader
        throttling.note_failure(store, name)
    return None


def seconds_to_wait(store: Store, name: str) -> float:
    return throttling.seconds_to_wait(store, _normal(name))


def _accounts(store: Store, clause: str, *parameters: str) -> list[Account]:
    rows = store.database.connection.execute(f"SELECT * FROM accounts {clause}", parameters).fetchall()
    return [Account(row[0], row[1], bool(row[2]), frozenset(json.loads(row[3])), row[4]) for row in rows]


def _hashed(password: str) -> str:
    if not password:
        raise ZakrosError("the password is empty")
    return _HASHER.hash(_secret(password))


def _seen_before(account: Account, digest: bytes) -> bool:
    return hmac.compare_digest(_verified.get(account.password_hash, b""), digest)


def _matches(password_hash: str, password: str) -> bool:
    try:
        return _HASHER.verify(password_hash, _secret(password))
    except (VerificationError, InvalidHashError):
        return False


@cache
def _nobodys_hash() -> str:
    return _HASHER.hash(secrets.token_bytes(32))


def _normal(name: str) -> str:
    return unicodedata.normalize("NFC", name.encode(errors="replace").decode())


def _secret(password: str) -> bytes:
    # Keyboards differ in whether they compose accents.
    return unicodedata.normalize("NFC", password).encode(errors="surrogatepass")
