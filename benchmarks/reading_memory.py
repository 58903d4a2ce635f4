"""Memory as a file grows tenfold: `python -m benchmarks.reading_memory records.mrc`."""

import argparse
import subprocess
import sys
import tempfile
from itertools import cycle, islice
from pathlib import Path

from benchmarks.measuring import show
from zakros.formats.exporting import export
from zakros.formats.reading import read_path
from zakros.model.presentation import Presentation
from zakros.model.read_events import Found, ReadOptions

# The records in the smaller file, which must be larger than the sample that tells the encoding.
RECORDS = {"marc": 3000, "marcxml": 1500, "dc": 2000, "mods": 1000, "rfc1807": 2000, "ris": 2000}
# A new process reads, and prints its count and its peak. Unlike ru_maxrss, VmHWM is not inherited from this one.
_READ = """
import pathlib, re, sys
from catalog.formats.events import Found, ReadOptions
from catalog.formats.reading import read_path
print(sum(isinstance(event, Found) for event in read_path(sys.argv[1], ReadOptions())))
print(re.search(r"VmHWM:\\s*(\\d+)", pathlib.Path("/proc/self/status").read_text())[1])
"""


def peak_mb(file: Path, records: int) -> float:
    output = subprocess.run([sys.executable, "-c", _READ, file], capture_output=True, check=True).stdout
    count, kilobytes = map(int, output.split())
    if count != records:
        sys.exit(f"{file.name}: read {count} of {records} records")
    return kilobytes / 1000


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.reading_memory", description=__doc__)
    parser.add_argument("file", type=Path, help="records in any format; the first 1,000 are repeated")
    events = read_path(parser.parse_args().file, ReadOptions())
    records = list(islice((event.record for event in events if isinstance(event, Found)), 1000))
    with tempfile.TemporaryDirectory() as folder:
        for format, count in RECORDS.items():
            file, peaks = Path(folder, format), []
            frame = list(export([], Presentation(), format))  # an XML file's start and end
            written = [part for part in export(records, Presentation(), format) if part not in frame]
            for size in (count, 10 * count):
                with file.open("wb") as output:
                    output.writelines([*frame[:1], *islice(cycle(written), size), *frame[1:]])
                peaks.append(peak_mb(file, size))
            figures = f"{peaks[0]:.0f} MB, then {peaks[1]:.0f} MB for a file of {file.stat().st_size / 1e6:.0f} MB"
            show(f"reading ten times the {format}", figures, peaks[1] / peaks[0], most=1.5)


if __name__ == "__main__":
    main()
