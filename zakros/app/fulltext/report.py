"""What `zakros status` says of a collection's files."""

from collections import Counter
from collections.abc import Iterator
from functools import cache

from zakros.app.fulltext.reading import wanted_packs
from zakros.app.wording import counted
from zakros.config.configuration import Config
from zakros.fulltext.sources import text_sources, with_files
from zakros.fulltext.tesseract import installed_packs
from zakros.fulltext.texts import Texts
from zakros.store.store import Store

_PROBLEMS_SHOWN = 20


def text_reports(config: Config, store: Store) -> dict[str, list[str]]:
    """Lines for each collection that has files with text."""
    if not store.files.folder.exists():
        return {}
    texts, installed = Texts(store.files), cache(installed_packs)
    tallies: dict[str, _Tally] = {}
    for _, name, record in with_files(store, 0, store.head()):
        for source in text_sources(record):
            tally, text = tallies.setdefault(name, _Tally()), texts.get(source.file.digest)
            tally.files += 1
            if text and text.problem:
                tally.problems.append(f"record {record.id}, {source.file.name}: {text.problem}")
            scans = [part.packs for part in text.parts if part.packs is not None] if text else []
            if text is None and source.kind == "image":
                scans = [[]]
            elif text is None:
                tally.unread += 1
            tally.searchable += bool(text and text.has_words)
            wanted = wanted_packs(config, source)
            for packs in scans:
                if lacking := [pack for pack in wanted if pack not in packs]:
                    tally.scans[_awaited(lacking, installed())] += 1
    return {name: list(tally.lines()) for name, tally in tallies.items()}


def _awaited(packs: list[str], installed: list[str] | None) -> str:
    absent = [pack for pack in packs if pack not in (installed or ())]
    packages = " ".join(f"tesseract-ocr-{pack.replace('_', '-')}" for pack in absent)
    if installed is None:
        return f"Tesseract, which is not installed (Debian: tesseract-ocr {packages})"
    return f"Tesseract's language pack {', '.join(absent)} (Debian: {packages})" if absent else "serve"


class _Tally:
    def __init__(self) -> None:
        self.files = self.searchable = self.unread = 0
        self.scans: Counter[str] = Counter()  # by what they wait for
        self.problems: list[str] = []

    def lines(self) -> Iterator[str]:
        yield f"full text from {self.searchable} of {counted(self.files, 'file')}"
        if self.unread:
            yield f"{counted(self.unread, 'file')} waiting for serve"
        for awaited, pages in self.scans.items():
            yield f"{counted(pages, 'scanned page')} waiting for {awaited}"
        yield from self.problems[:_PROBLEMS_SHOWN]
        if len(self.problems) > _PROBLEMS_SHOWN:
            yield f"and {len(self.problems) - _PROBLEMS_SHOWN} more problems; the log of serve has each"
