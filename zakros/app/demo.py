"""Builds the demo library from the files in `demo_library/`."""

import secrets
from contextlib import closing
from pathlib import Path

from zakros.accounts.users import add_user
from zakros.app.fulltext.following import TextFollower
from zakros.app.loading import load_events, read_files
from zakros.app.thesaurus_loading import load_thesaurus
from zakros.app.workspace import Workspace
from zakros.config.settings.reading import read_toml
from zakros.deposit.attaching import attach
from zakros.deposit.files.formats import Formats
from zakros.deposit.files.intake import intake

_SOURCE = Path(__file__).with_name("demo_library")


def build_demo(folder: Path) -> str:
    """Gives the librarian's password."""
    workspace = Workspace.create(folder, ("en", "el"))
    (folder / "zakros.toml").write_bytes((_SOURCE / "zakros.toml").read_bytes())
    workspace.fresh_config()
    for file in sorted(_SOURCE.glob("records/*")):
        workspace.configure(file.stem, read_toml(_SOURCE / "collections" / f"{file.stem}.toml"))
        load_events(workspace, file.stem, read_files(workspace, file.stem, [file]), strict=True)
    _attach(workspace, "theses", "DEMO//t2", _SOURCE / "documents" / "olive-presses.pdf")
    load_thesaurus(workspace, [_SOURCE / "thesaurus.ttl"], print)
    password = secrets.token_urlsafe(9)
    add_user(workspace.store, "librarian", password, (), False)
    workspace.store.database.close()
    return password


def _attach(workspace: Workspace, name: str, record_id: str, file: Path) -> None:
    """With its text read, so that it is found as soon as the server answers."""
    config, store = workspace.config, workspace.store
    with intake(config, store) as incoming:
        attach(store, name, record_id, [incoming.take(file, file.name, Formats(config, None))], incoming.files)
    with closing(TextFollower(workspace)) as follower:
        while follower.step():
            pass
    workspace.update_index(name)
