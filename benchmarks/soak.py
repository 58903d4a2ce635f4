"""Steady mixed searches beside idle connections and loads; then five times capacity, and the recovery from it."""

import argparse
import asyncio
import resource
import shutil
import statistics
import sys
import tempfile
import time
from contextlib import suppress
from itertools import count, islice
from pathlib import Path

import psutil
import uvloop

from benchmarks.measuring import load, show
from benchmarks.open_loop import Tally, Traffic, mixed_searches
from benchmarks.workload import records_in, word_pairs
from tests.support.running import ZAKROS, Server, serving

_REPORTS = 20
_LOADED_RECORDS, _LOAD_REST_SECONDS = 2000, 5
_OVERLOAD, _OVERLOAD_SECONDS, _RECOVERY_SECONDS = 5, 10, 5
_HEAD = f"{'s':>5}{'ok/s':>7}{'refused':>9}{'unsent':>8}{'errors':>8}" + "".join(
    f"{name:>17}" for name in ("Z39.50 ms", "SRU ms", "web ms", "MB")
)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path, help="MARC records")
    parser.add_argument("--library", type=Path, help="copy this, which has them as `bench`, instead of loading them")
    parser.add_argument("--seconds", type=float, default=600)
    parser.add_argument("--rate", type=float, default=300)
    parser.add_argument("--web-percent", type=int, default=33, choices=range(91), metavar="N")
    parser.add_argument("--idle", type=int, default=1000)
    options = parser.parse_args()
    resource.setrlimit(resource.RLIMIT_NOFILE, (resource.getrlimit(resource.RLIMIT_NOFILE)[1],) * 2)
    with tempfile.TemporaryDirectory(prefix="zakros-soak-") as folder:
        library = Path(folder) / "library"
        if options.library:
            shutil.copytree(options.library, library)
        else:
            load(library, options.file)
        searches = mixed_searches(word_pairs(options.file), options.web_percent / 100)
        with serving(library, workers=None) as server:
            sound = uvloop.run(_run(server, Traffic(server, searches), options))
    sys.exit(0 if sound else 1)


async def _run(server: Server, traffic: Traffic, options: argparse.Namespace) -> bool:
    revised = list(islice(records_in(options.file), _LOADED_RECORDS))
    idle = [await traffic.connect(("z3950", "web")[number % 2]) for number in range(options.idle)]
    await traffic.saturate(16, 3)
    traffic.take_tally()
    print(f"{options.rate:g} a second, {len(idle)} idle connections. Times are the median and the 99th percentile.")
    print(f"MB is the largest process's own memory, and the sum of all.\n{_HEAD}")
    stop = asyncio.Event()
    loading = asyncio.create_task(_keep_loading(server.library, revised, stop))
    reports = max(2, min(_REPORTS, int(options.seconds // 5)))
    steady = await _phase(server, traffic, options.rate, options.seconds / reports, reports)
    stop.set()
    loads = await loading
    await traffic.finish()
    steady.append((traffic.take_tally(), steady[-1][1]))
    lost = sum(link.transport.is_closing() for link in idle)

    await traffic.saturate(16, 5)
    capacity = traffic.take_tally().outcomes["ok"] / 5
    print(f"\nCapacity is {capacity:.0f} a second. Now {_OVERLOAD} times that:\n{_HEAD}")
    overload = await _phase(server, traffic, _OVERLOAD * capacity, _OVERLOAD_SECONDS / 5, 5)
    print(f"\nThen {options.rate:g} a second again:\n{_HEAD}")
    recovery = await _phase(server, traffic, options.rate, 1, _RECOVERY_SECONDS)
    await traffic.finish()

    failed = sum(tally.outcomes.total() - tally.outcomes["ok"] for tally, _ in steady) + lost
    answered = sum(tally.outcomes["ok"] for tally, _ in steady)
    middle, last = steady[reports // 2 - 1][1], steady[-1][1]
    errors = sum(sum(tally.errors.values()) for tally, _ in (*overload, *recovery))
    refused = sum(tally.outcomes["refused"] for tally, _ in overload)
    served = sum(tally.outcomes["ok"] for tally, _ in overload) / _OVERLOAD_SECONDS
    slow = max((at for at, (tally, _) in enumerate(recovery, 1) if tally.outcomes["refused"]), default=0)
    print()
    show("steady: failed or refused", f"{answered} answered, {loads} loads, {lost} idle ones lost", failed, most=0.5)
    show("memory at the end over the middle", f"{last:.0f} MB, {middle:.0f} MB", last / middle, most=1.1)
    show("overload: errors", f"{refused} refused", errors, most=0.5)
    show("overload: answered over capacity", f"{served:.0f}/s, {capacity:.0f}/s", served / capacity)
    show("seconds until refusals end", "", slow, most=2)
    return not failed and not errors and refused > 0


async def _phase(
    server: Server, traffic: Traffic, rate: float, seconds: float, times: int
) -> list[tuple[Tally, float]]:
    """For each stretch, its tally and the server's memory."""
    stretches, began = [], time.perf_counter()
    for _ in range(times):
        start = time.perf_counter()
        await traffic.send(rate, seconds)
        tally, sizes, now = traffic.take_tally(), _own_mb(server), time.perf_counter()
        outcomes = tally.outcomes
        print(
            f"{now - began:5.0f}{outcomes['ok'] / (now - start):7.0f}{outcomes['refused']:9}{outcomes['unsent']:8}"
            f"{sum(tally.errors.values()):8}{''.join(map(_latency, tally.seconds.values()))}"
            f"{max(sizes):11.0f}{sum(sizes):6.0f}  {tally.errors or ''}",
            flush=True,
        )
        stretches.append((tally, sum(sizes)))
    return stretches


def _latency(seconds: list[float]) -> str:
    if len(seconds) < 2:
        return f"{'-':>17}"
    cuts = statistics.quantiles(seconds, n=100, method="inclusive")
    return f"{1000 * cuts[49]:10.1f}{1000 * cuts[98]:7.0f}"


def _own_mb(server: Server) -> list[float]:
    supervisor = psutil.Process(server.process.pid)
    sizes = (process.memory_info() for process in (supervisor, *supervisor.children()))
    return [(size.rss - size.shared) / 1e6 for size in sizes]


async def _keep_loading(library: Path, records: list[bytes], stop: asyncio.Event) -> int:
    """Loads a new revision of some of the searched records again and again, so that the index keeps changing."""
    file = library.with_name("revised.mrc")
    for number in count(1):
        letter = b"abcdefghijklmnopqrstuvwxyz"[number % 26 :][:1]
        file.write_bytes(b"".join(record[:-3] + letter + record[-2:] for record in records))
        quiet = asyncio.subprocess.DEVNULL
        command = await asyncio.create_subprocess_exec(
            *ZAKROS, "-C", str(library), "load", "bench", str(file), stdout=quiet, stderr=quiet
        )
        if await command.wait():
            raise RuntimeError("a load failed")
        with suppress(TimeoutError):
            await asyncio.wait_for(stop.wait(), _LOAD_REST_SECONDS)
            break
    return number


if __name__ == "__main__":
    main()
