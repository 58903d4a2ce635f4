"""An expansion to 200 labels against a one-word search: `python -m benchmarks.expansion FILE [SKOS...]`.

The thesaurus is GEMET from ../shared unless SKOS files are given. Each search is timed the first time that the server
sees it, with ten records, so no cache helps.
"""

import statistics
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

from benchmarks.clients import Client, sru, z3950
from benchmarks.measuring import cost_of, load, show
from benchmarks.workload import word_pairs
from tests.support.needs import ROOT
from tests.support.running import serving
from zakros.store.store import Store
from zakros.thesaurus.finding import ConceptFinder

_LABELS = range(200, 261)
_WARM_UP = 3


def compare(library: Path, file: Path) -> None:
    """`library` holds the MARC records of `file`, and a thesaurus."""
    terms = _terms(ConceptFinder(Store(library)))
    if len(terms) <= _WARM_UP:
        sys.exit(f"the thesaurus has too few concepts that expand to {_LABELS.start} labels")
    words = [word for word, _ in Counter(first for first, _ in word_pairs(file)).most_common(len(terms))]
    print(f"{len(terms)} concepts of {min(terms.values())} to {max(terms.values())} labels")
    kinds = (
        ("Z39.50, subject", z3950, '@attr 1=21 "{}"', '@attr 1=21 @attr 50=1 "{}"'),
        ("Z39.50, anything", z3950, '"{}"', '@attr 50=1 "{}"'),
        ("SRU, ranked, subject", sru, 'subject = "{}"', 'subject =/expand "{}"'),
        ("SRU, ranked, anything", sru, 'anything = "{}"', 'anything =/expand "{}"'),
    )
    for kind, connect, plain, expanded in kinds:
        with serving(library) as server:
            client = connect(server.z3950_port)
            pairs = zip(map(plain.format, words), map(expanded.format, terms), strict=False)
            times = [(_ms(client, word), _ms(client, term)) for word, term in pairs][_WARM_UP:]
        word_ms, expanded_ms = (statistics.median(column) for column in zip(*times, strict=True))
        show(f"expansion: {kind}", f"{expanded_ms:.1f} ms, one word {word_ms:.2f} ms", expanded_ms / word_ms, most=20)


def _terms(finder: ConceptFinder) -> dict[str, int]:
    """Labels of concepts, each with the number of labels that it expands to."""
    terms = {}
    for concept in finder.some(uri for (uri,) in finder.query("SELECT DISTINCT broader FROM concept_links")):
        term = concept.title[0].text
        labels = len(finder.wordings(finder.below(one.uri for one in finder.labelled(term))))
        if labels in _LABELS and term.replace(" ", "").isalpha():
            terms[term] = labels
    return terms


def _ms(client: Client, search: str) -> float:
    start = time.perf_counter()
    client(search)
    return 1000 * (time.perf_counter() - start)


if __name__ == "__main__":
    skos = sys.argv[2:] or sorted(map(str, (ROOT.parent / "shared/data/skos/gemet").glob("*.rdf")))
    if len(sys.argv) < 2 or not skos:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as folder:
        load(Path(folder, "library"), Path(sys.argv[1]))
        cost_of("-C", Path(folder, "library"), "thesaurus", "load", *skos)
        compare(Path(folder, "library"), Path(sys.argv[1]))
