"""How often the web's box finds the book that was meant, and at what cost: `python -m benchmarks.finding FILE`."""

import argparse
import re
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from urllib.parse import unquote

import psutil

from benchmarks.measuring import load, show
from benchmarks.workload import distinct, word_pairs
from tests.support.readers import KINDS, books_in, searches
from tests.support.running import Server, serving

_GOOD_HITS = ("the title", "a title of one or two words", "a name and two words")
_MOST_PAGES = {"a pasted citation": 4}  # times a plain results page; 2 for the other kinds that need forgiving
_TURN = 25  # searches of one kind in a row, so that all kinds meet the same spells of the machine
_PLAIN = "a plain results page"


def compare(server: Server, earlier: Server | None, file: Path, count: int, seed: int) -> None:
    """Costs are the server's processor time. `earlier` serves the same records with another release."""
    drawn = searches(books_in(file), count, seed)
    plain = distinct("{0} {1}", word_pairs(file), count + _TURN)
    drawn[_PLAIN] = [(words, set()) for words in plain[_TURN:]]
    for one in filter(None, (server, earlier)):  # the first pages compile templates and read lists
        _run(one, [(words + "x" * (at % 2), set()) for at, words in enumerate(plain[:_TURN])])
    first, ms, earlier_ms = (dict.fromkeys(drawn, 0.0) for _ in range(3))
    for at in range(0, count, _TURN):
        for kind, own in drawn.items():
            found, seconds = _run(server, own[at : at + _TURN])
            first[kind] += found / len(own)
            ms[kind] += 1000 * seconds / len(own)
            if earlier and kind in (*_GOOD_HITS, _PLAIN):
                earlier_ms[kind] += 1000 * _run(earlier, own[at : at + _TURN])[1] / len(own)
    for kind, (_, _, least) in KINDS.items():
        show(f"first: {kind}", f"{len(drawn[kind])} searches", 100 * first[kind], least=100 * least)
    for kind in drawn:
        if earlier_ms[kind]:
            figures = f"{ms[kind]:.1f} ms, earlier {earlier_ms[kind]:.1f} ms"
            show(f"cost: {kind}", figures, ms[kind] / earlier_ms[kind], most=1.1)
        elif kind not in (*_GOOD_HITS, _PLAIN):
            figures = f"{ms[kind]:.1f} ms, a plain page {ms[_PLAIN]:.1f} ms"
            show(f"cost: {kind}", figures, ms[kind] / ms[_PLAIN], most=_MOST_PAGES.get(kind, 2))


def _run(server: Server, some: Sequence[tuple[str, set[str]]]) -> tuple[int, float]:
    """How many had the book first, and the seconds that they cost."""
    before, found = _processor_seconds(server), 0
    for words, right in some:
        with server.request("/search", q=words) as response:
            if response.status != 200:
                sys.exit(f"{words!r} gave status {response.status}")
            hit = re.search(r'href="/record/\w+/([^"?]+)', response.read().decode())
        found += bool(hit and unquote(hit[1]) in right)
    return found, _processor_seconds(server) - before


def _processor_seconds(server: Server) -> float:
    return sum(sum(child.cpu_times()[:2]) for child in psutil.Process(server.process.pid).children())


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.finding", description=__doc__)
    parser.add_argument("file", type=Path, help="MARC 21 in ISO 2709")
    parser.add_argument("--searches", type=int, default=200, help="of each kind")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--earlier", help="the `zakros` of another release, to compare searches that have good hits")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, ExitStack() as running:
        load(Path(folder, "library"), arguments.file)
        earlier = None
        if arguments.earlier:
            library = Path(folder, "earlier")
            for command in (["init", library], ["-C", library, "load", "bench", arguments.file]):
                subprocess.run([arguments.earlier, *command], check=True, capture_output=True)
            earlier = running.enter_context(serving(library, program=[arguments.earlier]))
        server = running.enter_context(serving(Path(folder, "library")))
        compare(server, earlier, arguments.file, arguments.searches, arguments.seed)


if __name__ == "__main__":
    main()
