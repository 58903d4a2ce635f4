"""A server whose clock a test can put forward while it runs."""

import sys
from pathlib import Path

# Python's `date.today()` asks `time.time`. The server's processes are forks, so they all inherit this.
_PROGRAM = """
import runpy, sys, time
from pathlib import Path
real, ahead = time.time, Path(sys.argv.pop(1))
time.time = lambda: real() + 86400 * int(ahead.read_text())
runpy.run_module("zakros", run_name="__main__")
"""


class Clock:
    def __init__(self, folder):
        self._file = Path(folder, "days-ahead")
        self.set_ahead(0)
        self.program = [sys.executable, "-c", _PROGRAM, str(self._file)]  # for `serving`

    def set_ahead(self, days):
        (new := self._file.with_suffix(".new")).write_text(str(days))
        new.replace(self._file)
