"""`zakros delete` and `zakros undo`."""

import shutil
import tempfile
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing
from pathlib import Path

from zakros.app.load_notes import Say
from zakros.app.loading import index_stored, load_events, read_files
from zakros.app.safeguards import Safeguards, some_of
from zakros.app.workspace import Workspace
from zakros.charsets.encodings import TextFile
from zakros.formats.detection import UnknownFormat
from zakros.model.errors import ZakrosError
from zakros.model.read_events import Event, Found, Opened, ReadOptions
from zakros.model.record import Record
from zakros.store.history import undoing


def delete_ids(workspace: Workspace, name: str, ids: Sequence[str], safeguards: Safeguards, warn: Say) -> int:
    """Withdraws all of them, or none."""
    with safeguards.transaction(workspace.store) as writer:
        if unknown := [record_id for record_id in dict.fromkeys(ids) if not writer.withdraw(name, record_id)]:
            raise ZakrosError(f"{name} has no record {', '.join(unknown)}; nothing was withdrawn")
        # Whoever types the ids needs no question.
        Safeguards(safeguards.dry_run, safeguards.max_withdraw).check(workspace.store, writer, name, warn)
        writer.allow_undo(name, "delete")
    if not safeguards.dry_run:
        index_stored(workspace, name, warn)
    return len(set(ids))


def delete_from(workspace: Workspace, name: str, file: Path, safeguards: Safeguards, warn: Say) -> int:
    """Withdraws the records of a file in any format, or of a list of ids. Those that are not stored are passed over."""
    events = _deletions(workspace, name, file)
    return load_events(workspace, name, events, command="delete", safeguards=safeguards, warn=warn).withdrawn


def _deletions(workspace: Workspace, name: str, file: Path) -> Iterator[Event]:
    if file.exists() and not (file.is_file() or file.is_dir()):  # a pipe, which can be read only once
        with file.open("rb") as pipe, tempfile.NamedTemporaryFile(prefix="zakros-") as copy:
            shutil.copyfileobj(pipe, copy)
            copy.flush()
            for event in _deletions(workspace, name, Path(copy.name)):
                yield event._replace(file=str(file)) if isinstance(event, Opened) else event
        return
    if not (file.is_file() and _starts_with_stored_id(workspace, name, file)):
        try:
            yield from read_files(workspace, name, [file], keep_files=False)
            return
        except UnknownFormat:
            if not file.is_file():
                raise
    yield Opened(str(file), "a list of ids", "")
    for number, record_id in _lines(file):
        if not record_id.isprintable():
            raise ZakrosError(f"{file}: line {number} is no id, and the file is in no known format of records")
        yield Found(f"line {number}", Record(record_id, {}))


def _starts_with_stored_id(workspace: Workspace, name: str, file: Path) -> bool:
    """Ids that hold commas could pass for a table."""
    with closing(_lines(file)) as lines:
        try:
            return workspace.store.latest(name, next(lines, (0, ""))[1]) is not None
        except (ZakrosError, UnicodeError):
            return False


def _lines(file: Path) -> Generator[tuple[int, str], None, None]:
    """Those that are not empty, without the quotes that a spreadsheet may add."""
    with file.open("rb") as stream:
        text = TextFile(stream, ReadOptions())
        for number, written in enumerate(text.lines(), 1):
            line = text.mend(written, "")[0].strip().strip("\x1a").replace("\t", " ")
            if line := line[1:-1] if len(line) > 1 and line[0] == line[-1] == '"' else line:
                yield number, line


def undo(workspace: Workspace, name: str, safeguards: Safeguards, warn: Say) -> undoing.Undone:
    store = workspace.store
    with safeguards.transaction(store) as writer:
        if (undone := undoing.undo(store, writer, name)) is None:
            raise ZakrosError(f"{name} has no load or delete that can be taken back")
        safeguards.check(store, writer, name, warn)
    if undone.left:
        warn(f"these records have been changed or purged since, and stay as they are: {some_of(undone.left)}")
    if not safeguards.dry_run:
        index_stored(workspace, name, warn)
    return undone
