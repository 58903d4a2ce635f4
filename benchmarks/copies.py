"""What copies add to a load: `python -m benchmarks.copies records.mrc`."""

import argparse
import resource
import subprocess
import sys
import tempfile
from itertools import islice
from pathlib import Path

from benchmarks.measuring import show
from zakros import Library
from zakros.formats.reading import read_path
from zakros.marc.structure import Field, build, parse
from zakros.model.read_events import Found, ReadOptions

ROUNDS = 3


def with_koha_items(marc: bytes, number: int, items: int) -> bytes:
    """In place of its own local fields."""
    leader, fields = parse(marc)
    lines = [
        f"952  $00$10$2ddc$40$6{number % 1000}_{number}$70$9{number}{copy}$aB{number % 7}$bB{copy}$cGEN$d2011-05-23"
        f"$eA vendor$g25.00$o{number % 1000}.{number % 89} K{number}$p39{number:08}{copy}$r2024-01-02$yBK"
        for copy in range(items)
    ]
    lines += ["942  $2ddc$cBK", f"999  $c{number}$d{number}"] * bool(items)
    added = [Field(line[:3], line[3:].replace("$", "\x1f")) for line in lines]
    return build(leader, [*(field for field in fields if field.tag < "900"), *added])


def cpu_seconds(file: Path, engine: str) -> float:
    """Of a first load, with its child processes."""
    with tempfile.TemporaryDirectory() as folder:
        Library.create(folder)
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        command = [sys.executable, "-m", "zakros", "-C", folder, "load", "books", str(file), "--engine", engine]
        subprocess.run(command, capture_output=True, check=True)
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.copies", description=__doc__)
    parser.add_argument("file", type=Path, help="MARC 21 records")
    parser.add_argument("--records", type=int, default=10_000)
    parser.add_argument("--copies", type=int, default=2, help="for each record")
    parser.add_argument("--engine", default="tantivy")
    given = parser.parse_args()
    found = (event.record.marc for event in read_path(given.file, ReadOptions()) if isinstance(event, Found))
    records = list(islice(filter(None, found), given.records))
    with tempfile.TemporaryDirectory() as folder:
        files = {items: Path(folder, f"{items}.mrc") for items in (0, given.copies)}
        for items, file in files.items():
            file.write_bytes(b"".join(with_koha_items(marc, at, items) for at, marc in enumerate(records, 1)))
        rounds = [[cpu_seconds(file, given.engine) for file in files.values()] for _ in range(ROUNDS)]
    without, with_copies = map(min, zip(*rounds, strict=True))
    figures = f"{with_copies:.1f} s of CPU against {without:.1f} s without"
    show(f"{len(records):,} records with {given.copies} copies each", figures, with_copies / without, most=1.2)


if __name__ == "__main__":
    main()
