"""Zakros against Zebra on one file of MARC 21: `make bench FILE=records.mrc`."""

import argparse
import lzma
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from itertools import islice
from pathlib import Path

from benchmarks import searching, zebra
from benchmarks.measuring import Cost, disk_mb, load, show
from benchmarks.workload import Pair, records_in, word_pairs, write_multiple
from tests.support.running import ZAKROS, serving

PARTS = ("zebra", "whoosh", "growth")
WHOOSH_RECORDS = 10_000  # above this, `load` chooses Tantivy


def against_zebra(scratch: Path, file: Path, cost: Cost, pairs: list[Pair]) -> None:
    seconds = zebra.load_seconds(scratch / "zebra", file)
    show(
        "load, until searchable", f"Zebra {seconds:.1f} s, Zakros {cost.seconds:.1f} s", seconds / cost.seconds, least=3
    )
    theirs, ours = disk_mb(scratch / "zebra"), disk_mb(scratch / "library")
    show("store and index on disk", f"Zebra {theirs:.0f} MB, Zakros {ours:.0f} MB", ours / theirs, most=0.5)
    searching.against_zebra(scratch / "library", scratch / "zebra", pairs)


def whoosh(scratch: Path, file: Path) -> None:
    part = scratch / "part.mrc"
    part.write_bytes(b"".join(islice(records_in(file), WHOOSH_RECORDS)))
    slow, quick = (load(scratch / engine, part, "--engine", engine).seconds for engine in ("whoosh", "tantivy"))
    show(f"load of {WHOOSH_RECORDS:,} records", f"Whoosh {slow:.1f} s, Tantivy {quick:.1f} s", slow / quick)
    with serving(scratch / "whoosh") as one, serving(scratch / "tantivy") as other:
        searching.compare("Whoosh", one.z3950_port, "Tantivy", other.z3950_port, word_pairs(part), 150)


def growth(scratch: Path, file: Path, cost: Cost) -> None:
    write_multiple(file, 10, scratch / "tenfold.mrc")
    large = load(scratch / "tenfold", scratch / "tenfold.mrc")
    # A short load falls wholly into a quick or a slow spell of the machine, so it is timed before and after.
    small = statistics.fmean([cost.seconds, *(load(scratch / f"again-{at}", file).seconds for at in range(2))])
    show(
        "ten times the records: load time", f"{large.seconds:.0f} s, from {small:.1f} s", large.seconds / small, most=12
    )
    show("ten times the records: load memory", f"{large.peak_mb:.0f} MB", large.peak_mb / cost.peak_mb, most=1.5)
    small_start, large_start = (_seconds_until_ready(scratch / name) for name in ("library", "tenfold"))
    show(
        "ten times the records: serve, ready",
        f"{large_start:.2f} s, from {small_start:.2f} s",
        large_start / small_start,
    )


def _seconds_until_ready(library: Path) -> float:
    start = time.perf_counter()
    with serving(library, workers=None):
        return time.perf_counter() - start


def _least_seconds(*command: str) -> float:
    times = []
    for _ in range(5):
        start = time.perf_counter()
        subprocess.run(command, capture_output=True, check=True)
        times.append(time.perf_counter() - start)
    return min(times)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("file", type=Path, help="ISO 2709, perhaps packed with xz")
    parser.add_argument("--only", choices=PARTS, action="append")
    arguments = parser.parse_args()
    parts = arguments.only or PARTS
    with tempfile.TemporaryDirectory() as folder:
        scratch, file = Path(folder), Path(folder, "records.mrc")
        with (
            (lzma.open if arguments.file.suffix == ".xz" else open)(arguments.file, "rb") as source,
            file.open("wb") as copy,
        ):
            shutil.copyfileobj(source, copy)
        ours, bare = _least_seconds(*ZAKROS, "--help"), _least_seconds(sys.executable, "-c", "")
        show("zakros --help", f"{ours * 1000:.0f} ms, bare Python {bare * 1000:.0f} ms", ours / bare)
        cost = load(scratch / "library", file)
        show("peak memory of a load, MB", "", cost.peak_mb, most=1000)
        if "zebra" in parts:
            against_zebra(scratch, file, cost, word_pairs(file))
        if "whoosh" in parts:
            whoosh(scratch, file)
        if "growth" in parts:
            growth(scratch, file, cost)


if __name__ == "__main__":
    main()
