"""A few of the rounds of `make crash-test`, and two writers at once."""

import subprocess

import pytest

from tests.durability.trials import Trial
from tests.support import marc
from tests.support.running import ZAKROS
from zakros import Library
from zakros.app.maintenance.check import problems


@pytest.mark.parametrize("kind", ["load", "migration"])
def test_a_kill_loses_nothing_that_was_acknowledged(kind, sample, tmp_path):
    assert "killed" in Trial(kind, sample, tmp_path).kill(seed=1)


@pytest.mark.parametrize(
    ("kind", "at"),
    [
        ("undo", "store/writer.py:replace"),
        ("rename", "store/file_moves.py|.*pathlib.*:replace"),
        ("drop", ".*shutil.py:_rmtree"),
        ("purge", "store/database.py:rewrite"),
        ("compact", "history/compaction.py"),
    ],
)
def test_a_killed_change_is_whole_or_absent(kind, at, sample, tmp_path):
    assert "killed" in Trial(kind, sample, tmp_path).kill(seed=1, at=at)


def test_an_approval_that_cannot_write_changes_nothing(sample, tmp_path):
    outcome = Trial("approval", sample, tmp_path).fill(room=40_000)
    assert outcome.endswith("nothing was changed; 0 acknowledged, and the next is absent")


def test_two_loads_at_once_into_a_new_collection(library, tmp_path):
    loads = []
    for name, first in (("shared", 0), ("Shared", 200)):
        records = (marc.iso2709(f"001 r{at}", f"245 00$aFrom {first}") for at in range(first, first + 300))
        (file := tmp_path / f"{first}.mrc").write_bytes(b"".join(records))
        loads.append(subprocess.Popen([*ZAKROS, "-C", library, "load", name, file, "--engine", "tantivy"]))
    assert [load.wait(300) for load in loads] == [0, 0]
    counts = [Library(library).search(f"title={first}", "shared").count for first in (0, 200)]
    assert sorted(counts) == [200, 300]
    assert list(problems(library, pytest.fail)) == []
