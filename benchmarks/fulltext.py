"""What long documents cost to read, to index and to show passages of: `python -m benchmarks.fulltext [BOOKS]`."""

import itertools
import random
import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from benchmarks.measuring import cost_of, show
from tests.support.documents import give, read_all
from tests.support.engines import SampleLibrary, record
from tests.support.running import serving

_WORDS = 100_000  # in a book
_ALPHABETS = ("abcdefghiklmnoprstuv", "αβγδεζηθικλμνοπρστάέίό")


def _books(count: int) -> list[str]:
    """In Latin and Greek letters by turns, with words as unevenly used as real ones."""
    chance = random.Random(1)
    languages = [["".join(chance.choices(one, k=chance.randint(3, 10))) for _ in range(30_000)] for one in _ALPHABETS]
    shares = list(itertools.accumulate(1 / rank for rank in range(1, 30_001)))

    def book(words: list[str]) -> str:
        paragraphs = (" ".join(chance.choices(words, cum_weights=shares, k=100)) for _ in range(_WORDS // 100))
        return ".\n\n".join(paragraphs) + " colophon"

    return [book(languages[number % 2]) for number in range(count)]


def _seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def measure(folder: Path, count: int) -> None:
    sample = SampleLibrary(folder, records=[record(str(number), title=f"Book {number}") for number in range(count)])
    for number, book in enumerate(_books(count)):
        give(sample.workspace, str(number), "book.txt", book)
    whole = _seconds(lambda: read_all(sample.workspace))
    again = cost_of("-C", folder, "reindex")
    figures = f"{count} books {whole:.1f} s; reindex {again.seconds:.1f} s, {again.peak_mb:.0f} MB"
    show("read and index, to reindex", figures, whole / again.seconds)
    with serving(folder) as server:
        if server.get("/search", q="colophons").count(b'class="passage"') != min(count, 20):
            sys.exit("some hits have no passage")
        inside, outside = (
            1000 * statistics.median(_seconds(lambda: server.get("/search", **asked)) for _ in range(9))  # noqa: B023
            for asked in ({"q": "colophons"}, {"f.title": "book"})
        )
    show("results page with passages", f"{inside:.0f} ms, without {outside:.0f} ms", inside / outside)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        measure(Path(scratch), int(sys.argv[1]) if len(sys.argv) > 1 else 40)
