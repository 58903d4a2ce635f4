"""Precision and recall of the grouping by edition: `python -m benchmarks.editions ../shared/data/dedupe`.

Each labelled set is loaded from CSV, with duplicates in different collections, and read back from `/search`.
Given a MARC file in place of the folder, it loads that twice, and times grouped and ungrouped pages.
"""

import csv
import json
import statistics
import sys
import tempfile
import time
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from itertools import combinations, count
from pathlib import Path
from typing import NamedTuple

from benchmarks.measuring import show
from benchmarks.workload import word_pairs
from tests.support.running import make_library, serving

Row = dict[str, str]
Pair = frozenset[str]
_SEARCHES = 30


class Labelled(NamedTuple):
    collections: dict[str, list[Row]]  # the first column is the id, which no other collection has
    same: set[Pair]
    distinct: set[Pair] | None = None  # None where every other pair is


def _rows(file: Path, delimiter: str = ",") -> list[Row]:
    with file.open(encoding="utf-8", newline="") as lines:
        return list(csv.DictReader(lines, delimiter=delimiter))


def _pairs(groups: Iterable[Iterable[str]]) -> set[Pair]:
    return {frozenset(pair) for group in groups for pair in combinations(group, 2)}


def stroke(folder: Path) -> Labelled:
    """The records with no duplicate are dealt round too, so that they can be joined by mistake."""
    groups = [row["merged_ids"].split(";") for row in _rows(folder / "stroke/merged_record_ids.csv")]
    places = {record_id: place for group in groups for place, record_id in enumerate(group)}
    collections, most = defaultdict(list), max(map(len, groups))
    for number, row in enumerate(_rows(folder / "stroke/records_pre_merged.csv")):
        collections[f"part{places.get(row['ID'], number % most)}"].append(row)
    return Labelled(collections, _pairs(groups))


def dblp_acm(folder: Path) -> Labelled:
    collections = {
        name: [row | {"id": name + row["id"]} for row in _rows(folder / f"dblp-acm/{name}.csv", "%")]
        for name in ("dblp", "acm")
    }
    same = ((f"dblp{row['D1']}", f"acm{row['D2']}") for row in _rows(folder / "dblp-acm/gt.csv", "%"))
    return Labelled(collections, _pairs(same))


def princeton(folder: Path) -> Labelled:
    """Two pairs are labelled both ways. They are plainly different books, and count as such."""
    labelled = json.loads((folder / "princeton-marc-pairs.json").read_text("utf-8"))
    pairs = {label: [pair["__value__"] for pair in found] for label, found in labelled.items()}
    same, distinct = (_pairs([one["id"] for one in pair] for pair in pairs[label]) for label in ("match", "distinct"))
    collections, places = defaultdict(list), dict[str, int]()
    for record in (record for found in pairs.values() for pair in found for record in pair):
        if record["id"] not in places:
            taken = {places.get(other) for pair in same | distinct if record["id"] in pair for other in pair}
            places[record["id"]] = place = next(place for place in count() if place not in taken)
            collections[f"part{place}"].append({name: str(value or "") for name, value in record.items()})
    return Labelled(collections, same - distinct, distinct)


SETS: dict[str, Callable[[Path], Labelled]] = {"stroke": stroke, "dblp-acm": dblp_acm, "princeton": princeton}


def joined_on_the_web(labelled: Labelled, scratch: Path) -> set[Pair]:
    files = {name: scratch / f"{name}.csv" for name in labelled.collections}
    for name, rows in labelled.collections.items():
        with files[name].open("w", encoding="utf-8", newline="") as file:
            writer = csv.DictWriter(file, list(rows[0]))
            writer.writeheader()
            writer.writerows(rows)
    groups: list[list[str]] = []
    with serving(make_library(scratch / "library", "tantivy", **files)) as server:
        for page in count(1):
            reply = json.loads(server.get("/search", format="json", page=page))
            if not reply["records"]:
                break
            groups += ([one["id"], *(other["id"] for other in one["also_in"])] for one in reply["records"])
    listed = [record_id for group in groups for record_id in group]
    if len(groups) != reply["count"] or not len(listed) == len(set(listed)) == sum(
        map(len, labelled.collections.values())
    ):
        sys.exit("the pages do not list every record once, or not as many hits as the count says")
    return _pairs(groups)


def precision_and_recall(labelled: Labelled, joined: set[Pair]) -> tuple[float, float]:
    right = len(joined & labelled.same)
    wrong = len(joined - labelled.same if labelled.distinct is None else joined & labelled.distinct)
    return right / max(1, right + wrong), right / len(labelled.same)


def accuracy(folder: Path) -> None:
    for name, read in SETS.items():
        with tempfile.TemporaryDirectory() as scratch:
            labelled = read(folder)
            precision, recall = precision_and_recall(labelled, joined_on_the_web(labelled, Path(scratch)))
        print(f"{name}: {len(labelled.same)} true pairs, precision {precision:.1%}, recall {recall:.1%}")


def speed(library: Path, file: Path) -> None:
    """`library` has the records of `file` in two collections, which is the most that can be grouped."""
    words = [word for word, _ in Counter(first for first, _ in word_pairs(file)).most_common(_SEARCHES)]
    with serving(library) as server:

        def ms(words: str, group: int) -> float:
            start = time.perf_counter()
            server.get("/search", q=words, group=group)
            return (time.perf_counter() - start) * 1000

        for kind, searches in (("common word", words), ("every record", ["*"] * _SEARCHES)):
            times = [(ms(one, 0), ms(one, 1)) for one in searches]
            each, grouped = (statistics.median(column) for column in zip(*times, strict=True))
            show(f"grouped page: {kind}", f"{grouped:.1f} ms, ungrouped {each:.1f} ms", grouped / each, most=2)
        hits, records = (json.loads(server.get("/search", format="json", group=group))["count"] for group in (1, 0))
        print(f"{records:,} records are {hits:,} hits")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    if (given := Path(sys.argv[1])).is_dir():
        accuracy(given)
    else:
        with tempfile.TemporaryDirectory() as temporary:
            speed(make_library(Path(temporary, "library"), "tantivy", one=given, two=given), given)
