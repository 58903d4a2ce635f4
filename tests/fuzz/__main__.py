"""Fuzzes the parsers with atheris, each on a core of its own: python -m tests.fuzz [--seconds N] [--jobs N] [TARGET...]

The first input of each kind of failure is kept in build/fuzz/TARGET/failures, and fuzzing goes on.
Once it is mended, make the input a test beside those of its parser.
"""

import argparse
import os
import re
import resource
import shutil
import signal
import subprocess
import sys
import traceback
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

OUTPUT = Path("build/fuzz")
PACKAGES = ["attrsets", "catalog", "deposit", "zserver"]
MOST_MEMORY = 2 << 30
MOST_CPU_SECONDS = 10  # for one input


class TooSlow(BaseException):
    pass


def _too_slow(*_):
    raise TooSlow


def fuzz(name, seconds):
    import atheris

    with atheris.instrument_imports(include=PACKAGES):
        from tests.fuzz.seeds import seeds
        from tests.fuzz.targets import TARGETS

        corpus, failures = OUTPUT / name / "corpus", OUTPUT / name / "failures"
        for number, seed in enumerate(seeds(name)):
            (corpus / f"seed-{number}").write_bytes(seed)
            TARGETS[name](seed)  # here, so that the modules that are imported late are instrumented too

    def run(data):
        signal.setitimer(signal.ITIMER_VIRTUAL, MOST_CPU_SECONDS)
        try:
            TARGETS[name](data)
        except (Exception, TooSlow) as error:
            frames = traceback.extract_tb(error.__traceback__)
            place = [frame for frame in frames if {*PACKAGES, "targets.py"} & {*Path(frame.filename).parts}][-1]
            kept = failures / f"{type(error).__name__}-{Path(place.filename).stem}-{place.lineno}"
            if not kept.exists():
                kept.write_bytes(data)
                traceback.print_exc()

    signal.signal(signal.SIGVTALRM, _too_slow)
    resource.setrlimit(resource.RLIMIT_AS, (MOST_MEMORY, MOST_MEMORY))
    flags = [f"-max_total_time={seconds}", "-max_len=8192", "-print_final_stats=1", f"-artifact_prefix={failures}/"]
    flags += ["-report_slow_units=1200"]  # it goes by the clock, and so by how busy the machine is
    atheris.Setup([name, *flags, str(corpus)], run)
    atheris.Fuzz()


def survives(name, seconds):
    shutil.rmtree(OUTPUT / name / "failures", ignore_errors=True)
    for folder in ("corpus", "failures"):
        (OUTPUT / name / folder).mkdir(parents=True, exist_ok=True)
    log = OUTPUT / name / "log"
    with log.open("w") as written:
        line = [sys.executable, "-m", "tests.fuzz", "--here", "--seconds", str(seconds), name]
        status = subprocess.call(line, stderr=written, env=os.environ | {"OPENBLAS_NUM_THREADS": "1"})
    counted = re.search(r"number_of_executed_units: (\d+)", log.read_text(errors="replace"))
    failures = sorted((OUTPUT / name / "failures").iterdir())
    summary = f"{name}: {int(counted[1]) if counted else 0:,} inputs, {len(failures)} kinds of failure"
    print(summary, *failures, *([f"(see {log})"] if status or failures else []), flush=True)
    return not (status or failures)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("targets", nargs="*")
    parser.add_argument("--seconds", type=int, default=600)
    parser.add_argument("--jobs", type=int, default=os.cpu_count(), help="targets at a time")
    parser.add_argument("--here", action="store_true", help="fuzz one target in this process")
    given = parser.parse_args()
    if given.here:
        fuzz(given.targets[0], given.seconds)
    else:
        from tests.fuzz.targets import TARGETS

        with ThreadPoolExecutor(given.jobs) as pool:
            survived = list(pool.map(partial(survives, seconds=given.seconds), given.targets or TARGETS))
        sys.exit(not all(survived))
