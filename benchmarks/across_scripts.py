"""How often one script finds another, and what English draws in: `python -m benchmarks.across_scripts FILE...`."""

import argparse
import random
import tempfile
from collections import Counter
from pathlib import Path

from benchmarks.measuring import show
from tests.support.engines import SampleLibrary, record
from tests.support.readers import books_in
from tests.support.script_pairs import box, load_apart, pairs_in, shares_first
from zakros.search.forgiving.ladder import reading_of

_LEAST = {"title": 80, "author": 60}
_COMMON_WORDS = 1000


def measure_precision(library: SampleLibrary, file: Path, count: int, seed: int) -> None:
    """Prints each English search that gets hits in another script, so that a reader can judge them."""
    books = [book for book in books_in(file) if book.title.isascii() and book.words]
    library.load([record(str(at), title=book.title) for at, book in enumerate(books)], "english")
    counted = Counter(word for book in books for word in book.words if word.isalpha() and len(word) > 2)
    words = [word for word, _ in counted.most_common(_COMMON_WORDS)]
    draw = random.Random(seed)
    titles = [book.title for book in draw.sample(books, min(count, len(books)))]
    for kind, searches, collections in (
        ("English words", words, ("english", "native")),
        ("English titles", titles, ("english", "native")),
        ("English words, no hits as typed", draw.sample(words, min(count, len(words))), ("native",)),
    ):
        readings = ((typed, reading_of(box(library, typed, *collections))) for typed in searches)
        drawn = [f"{typed} = {reading.forms[0]}" for typed, reading in readings if reading.other_script]
        show(kind, f"{len(drawn)} of {len(searches)} draw in another script", 100 * len(drawn) / len(searches))
        print("".join(f"    {line}\n" for line in drawn), end="")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.across_scripts", description=__doc__)
    parser.add_argument("files", nargs="+", type=Path, help="MARC 21 with 880 fields, or ScriptShifter's CSV samples")
    parser.add_argument("--english", type=Path, help="MARC 21 records in English, to measure precision with")
    parser.add_argument("--searches", type=int, default=200, help="of each script and field")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--engine", default="tantivy")
    arguments = parser.parse_args()
    pairs = [pair for file in arguments.files for pair in pairs_in(file)]
    with tempfile.TemporaryDirectory() as folder:
        library = SampleLibrary(Path(folder, "library"), arguments.engine)
        load_apart(library, pairs)
        for script, field, asked, *shares in shares_first(library, pairs, arguments.searches, arguments.seed):
            for direction, share in zip(("typed in Latin", "typed in its script"), shares, strict=True):
                show(f"{script} {field}s", f"{asked} {direction}", 100 * share, least=_LEAST[field])
        if arguments.english:
            measure_precision(library, arguments.english, arguments.searches, arguments.seed)


if __name__ == "__main__":
    main()
