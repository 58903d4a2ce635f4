"""CDS/ISIS databases: a master file with its companion files."""

from collections.abc import Callable, Iterator
from pathlib import Path

from zakros.formats.isis.entry import Entry
from zakros.formats.isis.mst import MasterFile, read_control
from zakros.formats.isis.records import read_entries
from zakros.model.errors import ZakrosError
from zakros.model.read_events import Event, Notice, ReadOptions

FORMAT = "isis"


def recognises(head: bytes) -> bool:
    return read_control(head) is not None


def companion(path: Path, suffix: str) -> Path | None:
    """The file beside `path` with the same stem and this suffix, in any letter case."""
    if (exact := path.with_suffix(suffix.upper() if path.suffix.isupper() else suffix)).is_file():
        return exact
    wanted = (path.stem + suffix).casefold()
    return next((file for file in sorted(path.parent.iterdir()) if file.name.casefold() == wanted), None)


def master_of(path: Path) -> Path | None:
    """The master file that a user means by naming it, its .xrf or .fdt, or a folder with just that database."""
    if path.is_dir():
        masters = [file for file in path.iterdir() if file.suffix.lower() == ".mst"]
        return masters[0] if len(masters) == 1 else None
    return companion(path, ".mst") if path.suffix.lower() in (".mst", ".xrf", ".fdt") else None


def field_table_of(path: Path, languages: tuple[str, ...] = ()) -> Path | None:
    """Beside the database, or where ABCD keeps it: `def/LANGUAGE/` beside `data/`."""
    if beside := companion(path, ".fdt"):
        return beside
    folders = sorted(folder for folder in path.absolute().parent.parent.glob("def/*") if folder.is_dir())
    folders.sort(key=lambda folder: (*languages, folder.name).index(folder.name))
    return next(filter(None, (companion(folder / path.name, ".fdt") for folder in folders)), None)


def read_database(path: Path, options: ReadOptions, wanted: Callable[[Entry], bool] | None = None) -> Iterator[Event]:
    """A deleted record comes as a withdrawn one. Records that `wanted` refuses are not decoded."""
    master = master_of(path) or path
    if master.is_dir() or master.suffix.lower() in (".xrf", ".fdt"):
        raise ZakrosError(f"{path}: found no CDS/ISIS master file (.mst) to go with it")
    index, table = companion(master, ".xrf"), field_table_of(master, options.languages)
    with master.open("rb") as stream:
        database = MasterFile(stream, str(master), index.read_bytes() if index else None)
        definitions = table.read_bytes() if table else b""
        yield from read_entries(database.entries, str(master), FORMAT, options, definitions, wanted)
    if not index:
        yield Notice("", f"no {master.stem}.xrf lies beside it, so deleted records may have been loaded too")
