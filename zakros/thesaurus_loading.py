"""Loads SKOS files into a library, all or nothing."""

from collections.abc import Callable, Sequence
from pathlib import Path

from catalog.formats.events import ReadOptions
from catalog.text import pick
from catalog.thesaurus.hierarchy import cycles
from catalog.thesaurus.loading import Tally, load_files
from catalog.thesaurus.skos_input import read_skos
from indexer.concept_keys import changing
from zakros.workspace import Workspace


def load_thesaurus(
    workspace: Workspace, paths: Sequence[Path], warn: Callable[[str], None], encoding: str | None = None
) -> dict[str, Tally]:
    """Gives what changed in each thesaurus, by its URI."""
    languages = workspace.config.languages
    files = read_skos(paths, ReadOptions(languages, encoding=encoding), warn)
    with changing(workspace.store) as writer:
        tallies = load_files(writer, files)
        for cycle in cycles(writer):
            if any(uri in file.said for uri in cycle for file in files):
                names = {one.uri: pick(one.title, None, languages).text for one in writer.some(cycle)}
                way = " > ".join(names.get(uri, uri) for uri in cycle)
                warn(f"{cycle[0]}: a cycle of narrower concepts, which is kept and does no harm: {way}")
    return tallies
