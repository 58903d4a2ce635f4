"""A library that cannot be written to is searched, exported and backed up."""

import os
import subprocess
import tarfile
from pathlib import Path

import pytest

from tests.support.needs import program
from tests.support.running import ZAKROS
from zakros import Library
from zakros.app.maintenance.restore import restore


@pytest.mark.parametrize("made_by", ["this release", "format 1"])
def test_a_read_only_library(made_by, sample, library, tmp_path):
    # Permissions do not bind root until it gives up that power.
    unprivileged = [program("setpriv"), "--bounding-set=-dac_override"] if os.geteuid() == 0 else []
    if made_by == "format 1":
        with tarfile.open(Path(__file__).with_name("format-1.tar.xz")) as archive:
            archive.extractall(tmp_path / "old", filter="data")
        library = tmp_path / "old" / "library"
    for path in (library, *library.rglob("*")):
        path.chmod(0o555 if path.is_dir() else 0o444)
    files = {path: path.read_bytes() for path in library.rglob("*") if path.is_file()}

    def run(*arguments):
        done = subprocess.run([*unprivileged, *ZAKROS, "-C", library, *arguments], capture_output=True, text=True)
        assert "Traceback" not in done.stderr
        return done

    assert run("search", "Crete").stdout.startswith("3 records\n")
    assert "Olive presses" in run("export", "theses", "--format", "ris").stdout
    assert run("backup", tmp_path / "backup").returncode == 0
    refused = run("delete", "books", "b1")
    assert refused.returncode == 1 and "read-only" in refused.stderr
    assert {path: path.read_bytes() for path in library.rglob("*") if path.is_file()} == files
    restore(tmp_path / "backup", tmp_path / "restored")
    assert Library(tmp_path / "restored").search("Crete").count == 3
    assert len(list((tmp_path / "restored").glob("data/files/??/*"))) == 1
