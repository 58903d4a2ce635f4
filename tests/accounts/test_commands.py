import os
import pty
import subprocess

import pytest

from tests.support.running import ZAKROS, serving, zakros
from zakros.accounts.users import add_user, authenticate, find_account
from zakros.app.workspace import Workspace
from zakros.net.http import basic_login


@pytest.fixture
def store(tmp_path):
    workspace = Workspace.create(tmp_path, ["en"])
    for name in ("theses", "maps"):
        workspace.configure(name, {"login": True})
    add_user(workspace.store, "ann", "old", ["theses"], reader=True, email="ann@example.org")
    return workspace.store


def rights(store):
    account = find_account(store, "ann")
    return account.librarian, account.collections, account.email


def test_a_new_password_changes_nothing_else(store):
    before = rights(store)
    zakros(store.root, "user", "password", "ann", "--password-stdin", input="new\n")
    assert rights(store) == before and authenticate(store, "ann", "new") and not authenticate(store, "ann", "old")
    assert "no user named" in zakros(store.root, "user", "password", "an", status=1).stderr
    assert "empty" in zakros(store.root, "user", "password", "ann", "--password-stdin", input="", status=1).stderr


@pytest.mark.parametrize(
    ("flags", "wider"),
    [
        ("--reader --collection theses", False),
        ("--reader --collection maps", True),
        ("--reader", True),
        ("--collection theses", True),
    ],
)
def test_wider_rights_get_a_warning(store, flags, wider):
    done = zakros(store.root, "user", "add", "ann", *flags.split(), "--password-stdin", input="new\n")
    assert ("user password ann" in done.stderr) == wider and authenticate(store, "ann", "new")


def test_wider_rights_are_asked_for_at_a_terminal(store):
    before, (keyboard, terminal) = rights(store), pty.openpty()
    os.write(keyboard, b"n\n")
    line = [*ZAKROS, "-C", store.root, "user", "add", "ann"]
    done = subprocess.run(line, stdin=terminal, capture_output=True, text=True, timeout=120)
    os.close(keyboard), os.close(terminal)
    assert done.returncode == 1 and "wider rights?" in done.stderr and rights(store) == before


def test_a_running_server_refuses_the_old_password_at_once(store):
    def status(password):
        login = {"Authorization": basic_login("ann", password)}
        return server.request("/collections/theses", headers=login).status

    with serving(store.root) as server:
        assert status("old") == 200
        zakros(store.root, "user", "password", "ann", "--password-stdin", input="new\n")
        assert (status("old"), status("new")) == (401, 200)
