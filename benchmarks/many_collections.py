"""What a library of many small collections costs while idle, and a search over all of them.

python -m benchmarks.many_collections [COUNT]
"""

import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psutil

from tests.support.running import Server, serving
from zakros import Library

_IDLE_SECONDS = 20
_CLIENTS = 8


def make(folder: Path, count: int) -> Path:
    library = Library.create(root := folder / "library")
    for number in range(count):
        rows = "".join(f"{row},Harbour map {number} {row},Author {row},{1900 + row}\n" for row in range(10))
        (file := folder / "records.csv").write_text(f"id,title,author,year\n{rows}")
        library.load(f"c{number}", [file])
    return root


def timed(server: Server, path: str, **parameters: str) -> tuple[float, bytes]:
    started = time.perf_counter()
    with server.request(path, **parameters) as response:
        assert response.status == 200, response.status
        return time.perf_counter() - started, response.read()


def measure(root: Path) -> None:
    with serving(root, workers=2) as server:
        for label, path, parameters in (("SRU", "/sru", {"query": "harbour"}), ("page", "/search", {"q": "harbour"})):
            runs = [timed(server, path, **parameters) for _ in range(8)]
            print(f"{label} over all: {min(seconds for seconds, _ in runs):.2f} s, {len(runs[0][1]) // 1000} kB")
        with ThreadPoolExecutor(_CLIENTS) as pool:
            replies = pool.map(lambda _: server.get("/sru", query="harbour"), range(_CLIENTS))
            print(f"of {_CLIENTS} clients at once, refused: {sum(b'diagnostic' in reply for reply in replies)}")
        processes = [supervisor := psutil.Process(server.process.pid), *supervisor.children()]
        time.sleep(5)
        before = [sum(one.cpu_times()[:2]) for one in processes]
        time.sleep(_IDLE_SECONDS)
        shares = [(sum(one.cpu_times()[:2]) - was) / _IDLE_SECONDS for one, was in zip(processes, before, strict=True)]
        threads = sum(one.num_threads() for one in processes)
        print(f"idle: {sum(shares):.1%} of a core ({', '.join(f'{one:.1%}' for one in shares)}), {threads} threads")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        measure(make(Path(scratch), int(sys.argv[1]) if sys.argv[1:] else 300))
