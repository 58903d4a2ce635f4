"""Kills Zakros at seeded points, and fills its disk: python -m tests.durability [--kills N] [--fills N] [KIND...]"""

import argparse
import subprocess
import sys
import tempfile
import traceback
from collections import Counter
from functools import partial
from pathlib import Path

from tests.durability.sample import make_sample
from tests.durability.trials import KINDS, Trial, small_disk

_LEAST_ROOM, _MOST_ROOM = 16_000, 800_000


def can_mount(folder):
    try:
        with small_disk(folder / "disk"):
            return True
    except (OSError, subprocess.CalledProcessError):
        return False


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kinds", nargs="*")
    parser.add_argument("--kills", type=int, default=50, help="of each kind")
    parser.add_argument("--fills", type=int, default=10, help="of each kind")
    parser.add_argument("--seed", type=int, default=0, help="of the first kill")
    given, tally = parser.parse_args(), Counter()
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        sample, mount = make_sample(folder / "sample").root, can_mount(folder)
        print("The full disk is", "a small tmpfs." if mount else "a limit on file size, since mounting is not allowed.")
        growth = (_MOST_ROOM / _LEAST_ROOM) ** (1 / max(given.fills - 1, 1))
        rooms = [round(_LEAST_ROOM * growth**step) for step in range(given.fills)]
        for kind in given.kinds or KINDS:
            trial = Trial(kind, sample, folder)
            rounds = [("kill", seed, partial(trial.kill, seed)) for seed in range(given.seed, given.seed + given.kills)]
            rounds += [("fill", room, partial(trial.fill, room, mount)) for room in rooms]
            for way, number, run in rounds:
                tally[way] += 1
                try:
                    outcome = run()
                    tally["had room"] += outcome.startswith("had room")
                    print(f"{kind} {way} {number}: {outcome}", flush=True)
                except Exception:
                    tally["failed"] += 1
                    print(f"{kind} {way} {number}: FAILED\n{traceback.format_exc()}", flush=True)
    print(f"{tally['kill']} kills, {tally['fill'] - tally['had room']} full disks, {tally['failed']} failed")
    return bool(tally["failed"])


sys.exit(main())
