"""`zakros rename`."""

from zakros.app.config_files import collection_text
from zakros.app.workspace import Workspace
from zakros.config.configuration import check_collection_name, collection_file
from zakros.config.settings.reading import read_toml
from zakros.deposit.submission_rows import SubmissionRows
from zakros.indexer.storage.state import IndexFolder
from zakros.model.errors import ZakrosError
from zakros.search.remote.connection import remote_folder
from zakros.store import file_moves
from zakros.store.files import write_atomically
from zakros.store.history.collections import rename_collection


def rename(workspace: Workspace, old: str, new: str) -> None:
    """The collection's file gets the old name in `former_names`, so that it still leads here."""
    check_collection_name(new)
    store, root = workspace.store, workspace.root
    file, draft = collection_file(root, old), root / "collections" / ".renamed.part"
    index = IndexFolder(root, old)
    with file_moves.files_lock(root, removing=True), index.locked(), SubmissionRows(store).with_the_store() as writer:
        config = workspace.fresh_config()
        if file in config.lost_files or old not in config.collections:
            raise ZakrosError(f"{file} is empty or missing; mend it first")
        taken = config.find(new)
        if taken and taken.name.casefold() == new.casefold() and (taken.name != old or new == old):
            raise ZakrosError(f"there is already a collection named {taken.name}; nothing was renamed")
        if count := store.count(new):
            raise ZakrosError(f"{count:,} records are stored under the name {new}, which has no file; choose another")
        former = [*config.collections[old].settings.former_names, old]
        label = {"label": new} if read_toml(file).get("label") == old else {}  # the one that a load writes
        text = collection_text(old, file.read_bytes(), {"former_names": list(dict.fromkeys(former)), **label}, (), {})
        draft.touch()
        draft.chmod(file.stat().st_mode)  # it may hold a password
        write_atomically(draft, text or file.read_bytes())
        rename_collection(store, writer, old, new)
        followed, remote = root / "data" / "followed", remote_folder(root)
        moves = [
            (index.path, IndexFolder(root, new).path),
            (followed / old, followed / new),
            (remote / f"{old}.json", remote / f"{new}.json"),
            (draft, file),
            (file, collection_file(root, new)),
        ]
        file_moves.plan(writer, root, moves)
