"""Builds the demo library from the files in `demo_library/`."""

import secrets
from pathlib import Path

from catalog.settings.reading import read_toml
from deposit.accounts import add_user
from zakros.loading import load_events, read_files
from zakros.thesaurus_loading import load_thesaurus
from zakros.workspace import Workspace

_SOURCE = Path(__file__).with_name("demo_library")


def build_demo(folder: Path) -> str:
    """Gives the librarian's password."""
    workspace = Workspace.create(folder, ("en", "el"))
    (folder / "zakros.toml").write_bytes((_SOURCE / "zakros.toml").read_bytes())
    workspace.fresh_config()
    for file in sorted(_SOURCE.glob("records/*")):
        workspace.configure(file.stem, read_toml(_SOURCE / "collections" / f"{file.stem}.toml"))
        load_events(workspace, file.stem, read_files(workspace, file.stem, [file]), strict=True)
    load_thesaurus(workspace, [_SOURCE / "thesaurus.ttl"], print)
    password = secrets.token_urlsafe(9)
    add_user(workspace.store, "librarian", password, (), False)
    workspace.store.database.close()
    return password
