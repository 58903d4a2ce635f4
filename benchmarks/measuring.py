"""What a command costs, and the table in which figures are printed."""

import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

from tests.support.running import ZAKROS


class Cost(NamedTuple):
    seconds: float
    peak_mb: float  # resident, summed over all its processes


def cost_of(*arguments: object) -> Cost:
    """Of one run of `zakros`."""
    with tempfile.TemporaryFile("w+") as output:
        start, peak = time.perf_counter(), 0
        process = psutil.Popen([*ZAKROS, *map(str, arguments)], stdout=output, stderr=subprocess.STDOUT)
        while process.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, sum(one.memory_info().rss for one in (process, *process.children(recursive=True))))
                process.wait(0.2)
        if process.returncode:
            output.seek(0)
            sys.exit(output.read())
        return Cost(time.perf_counter() - start, peak / 1e6)


def load(library: Path, file: Path, *flags: str) -> Cost:
    """Into a new library, as the collection `bench`."""
    cost_of("init", library)
    return cost_of("-C", library, "load", "bench", file, *flags)


def own_mb(server_pid: int) -> float:
    """Of the server's largest process, without the files that it has mapped."""
    sizes = (child.memory_info() for child in psutil.Process(server_pid).children())
    return max(size.rss - size.shared for size in sizes) / 1e6


def disk_mb(folder: Path) -> float:
    return sum(file.stat().st_size for file in folder.rglob("*") if file.is_file()) / 1e6


def show(what: str, figures: str, value: float, least: float | None = None, most: float | None = None) -> None:
    target = f"at least {least:g}" if least else f"under {most:g}" if most else ""
    missed = (least and value < least) or (most and value > most)
    print(f"{what:38}{figures:44}{value:8.2f}  {target}{'  MISSED' if missed else ''}", flush=True)
