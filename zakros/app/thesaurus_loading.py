"""Loads SKOS files into a library, all or nothing."""

from collections.abc import Callable, Sequence
from pathlib import Path

from zakros.app.workspace import Workspace
from zakros.formats.reading import files_in
from zakros.model.errors import ZakrosError
from zakros.model.read_events import ReadOptions
from zakros.model.text import pick
from zakros.thesaurus.finding import changing
from zakros.thesaurus.hierarchy import cycles
from zakros.thesaurus.loading import Tally, load_files
from zakros.thesaurus.skos_input import read_skos

_SUFFIXES = (".ttl", ".rdf", ".xml", ".nt", ".owl", ".skos")


def load_thesaurus(
    workspace: Workspace, paths: Sequence[Path], warn: Callable[[str], None], encoding: str | None = None
) -> dict[str, Tally]:
    """Gives what changed in each thesaurus, by its URI."""
    languages = workspace.config.languages
    files = read_skos(
        [file for path in paths for file in _skos_files(path)], ReadOptions(languages, encoding=encoding), warn
    )
    with changing(workspace.store) as writer:
        tallies = load_files(writer, files)
        for cycle in cycles(writer):
            if any(uri in file.said for uri in cycle for file in files):
                names = {one.uri: pick(one.title, None, languages).text for one in writer.some(cycle)}
                way = " > ".join(names.get(uri, uri) for uri in cycle)
                warn(f"{cycle[0]}: a cycle of narrower concepts, which is kept and does no harm: {way}")
    return tallies


def _skos_files(path: Path) -> list[Path]:
    files = [file for file in files_in(path) if file.suffix.lower() in _SUFFIXES] if path.is_dir() else [path]
    if not files:
        raise ZakrosError(f"{path}: it holds no file named *{', *'.join(_SUFFIXES)}; nothing was loaded")
    return files
