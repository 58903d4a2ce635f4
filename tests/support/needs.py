"""Real parts that a test needs. A missing one skips the test, or fails it in CI."""

import os
import shutil
from contextlib import contextmanager
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
left_out = []  # why checks of the present test were left out; conftest.py reports it as skipped once it has ended


def missing(reason):
    if os.environ.get("CI") == "true":
        pytest.fail(reason)
    pytest.skip(reason)


@contextmanager
def if_possible():
    """For a check in the middle of a test. A skip there would leave a shared library half changed."""
    try:
        yield
    except pytest.skip.Exception as skipped:
        left_out.append(skipped.msg)


def program(name):
    return shutil.which(name) or shutil.which(name, path="/usr/sbin") or missing(f"{name} is not installed")


def shared(relative):
    """A path under ../shared, such as "data/marc21/gpo-2000.mrc"."""
    path = ROOT.parent / "shared" / relative
    return path if path.exists() else missing(f"../shared/{relative} is not there")
