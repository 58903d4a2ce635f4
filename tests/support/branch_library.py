"""An invented library with two branches, a facet of its own, and a second collection that shares some headings."""

from tests.support.marc import iso2709
from tests.support.odd_library import replace_in
from tests.support.pages import rfc1807
from tests.support.running import make_library, zakros

_SETTINGS = """
facets = ["type", "online", "library", "year", "subject", "funder"]
tags = { "536$a" = "funder" }
codes.library = { MAIN = "Main library#Κεντρική βιβλιοθήκη", EAST = "East branch" }
"""
MAP_LEADER = "nem a22{} i 4500"
BOOKS = 45


def _book(number):
    """Every third is online, and every fourth is a map. The years run from 1950."""
    lines = [f"001 b{number}", f"245 14$aThe river survey {number:02}", f"260   $c{1950 + number}"]
    lines += [f"536   $a{'Harbour' if number % 2 else 'Orchard'} Trust", "650  0$aWater$xPollution."]
    lines += [f"650  0$aTopic {number:02}"]
    if number % 3:
        lines.append(f"852   $b{'MAIN' if number % 3 == 1 else 'EAST'}$cStacks$hGB {number}")
    else:
        lines.append(f"856 40$uhttps://example.org/{number}$3Full text")
    return iso2709(*lines, **({"leader": MAP_LEADER} if number % 4 == 0 else {}))


def make_branch_library(folder):
    (folder / "books.mrc").write_bytes(b"".join(map(_book, range(BOOKS))))
    papers = [
        rfc1807(
            "p1", title="River birds#Πουλιά του ποταμού", author="Lane, Tom#Λέιν, Τομ", keyword="Water", date="1961"
        ),
        rfc1807("p2", title="The war in the south", type="PhD thesis", funder="Orchard Trust", date="March 1999"),
    ]
    (folder / "papers.rfc1807").write_text("".join(papers), "utf-8")
    library = make_library(folder / "library", "tantivy", books=folder / "books.mrc", papers=folder / "papers.rfc1807")
    replace_in(library / "collections/books.toml", 'label = "books"', f'label = "books"{_SETTINGS}')
    zakros(library, "reindex")
    return library
