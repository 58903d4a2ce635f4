import time
import unicodedata
from concurrent.futures import ThreadPoolExecutor

import pytest

from zakros.accounts import throttling
from zakros.accounts.sessions import SESSION_SECONDS, begin_session, session_name
from zakros.accounts.users import add_user, authenticate, find_account, remove_user, seconds_to_wait
from zakros.model.errors import ZakrosError
from zakros.model.source import Requester
from zakros.store.store import Store


@pytest.fixture
def store(tmp_path):
    store = Store(tmp_path)
    add_user(store, "anna", "right", ["theses"])
    return store


def test_rights(store):
    add_user(store, "chief", "pw")
    add_user(store, "guest", "pw", ["maps"], reader=True)
    assert authenticate(store, "anna", "right") == Requester("anna", frozenset({"theses"}))
    assert authenticate(store, "chief", "pw").may_read("any")
    assert authenticate(store, "guest", "pw") == Requester("guest", frozenset({"maps"}))
    assert [find_account(store, name).may_review("maps") for name in ("anna", "chief", "guest")] == [False, True, False]


@pytest.mark.parametrize(("name", "password"), [("anna", "wrong"), ("anna", ""), ("nobody", "right"), ("\udcff", "\0")])
def test_refused(store, name, password):
    assert authenticate(store, "anna", "right")
    assert authenticate(store, name, password) is None


def test_only_an_argon2_hash_is_stored(store):
    assert find_account(store, "anna").password_hash.startswith("$argon2id$")


def test_accents_match_however_they_are_composed(store):
    add_user(store, "Άννα", "κλειδί")
    assert authenticate(store, unicodedata.normalize("NFD", "Άννα"), unicodedata.normalize("NFD", "κλειδί"))


@pytest.mark.parametrize("name", ["", "a b", "a:b", "a/b", "x" * 65])
def test_names_that_a_protocol_could_not_carry(store, name):
    with pytest.raises(ZakrosError, match="cannot name a user"):
        add_user(store, name, "pw")


def test_guessing_is_slowed_for_every_process_even_during_a_load(store, tmp_path, monkeypatch):
    other, now = Store(tmp_path), time.time()
    monkeypatch.setattr(time, "time", lambda: now)
    assert authenticate(other, "anna", "right")
    with store.write():
        for _ in range(throttling.FREE_TRIES):
            assert authenticate(other, "anna", "wrong") is None
    assert seconds_to_wait(store, "anna") == 2
    assert authenticate(store, "anna", "right") is None
    now += 3
    assert authenticate(store, "anna", "right")
    assert authenticate(store, "anna", "wrong") is None
    assert seconds_to_wait(store, "anna") == 4


def test_many_right_passwords_at_once_are_no_guessing(store):
    with ThreadPoolExecutor(12) as pool:
        assert all(pool.map(lambda _: authenticate(store, "anna", "right"), range(12)))


def test_a_new_password_ends_the_old_one_and_its_sessions(store):
    assert authenticate(store, "anna", "right")
    token = begin_session(store, "anna")
    assert session_name(store, token) == "anna"
    assert add_user(store, "anna", "new") is False
    assert authenticate(store, "anna", "right") is None
    assert session_name(store, token) is None
    remove_user(store, "anna")
    assert authenticate(store, "anna", "new") is None


def test_a_session_expires(store, monkeypatch):
    token, later = begin_session(store, "anna"), time.time() + SESSION_SECONDS + 1
    monkeypatch.setattr(time, "time", lambda: later)
    assert session_name(store, token) is None
