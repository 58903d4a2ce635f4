"""The way from each process to standard error. Only one thread of the supervisor ever waits for the log's reader.

The processes write to a pipe without waiting. When it is full they lose lines, and count them.
"""

import fcntl
import logging
import os
import select
import sys
import threading
from contextlib import suppress

from zakros.app.serving.counters import Cell, Row
from zakros.app.serving.log_lines import LINE_BYTES, Lines
from zakros.server.service import Served

_PIPE_BYTES = 1 << 20
_LAST_WAIT_SECONDS = 2


class LogPipe:
    def __init__(self) -> None:
        self._reading, self.writing = os.pipe()
        os.set_blocking(self.writing, False)
        with suppress(AttributeError, OSError):  # only Linux can
            fcntl.fcntl(self.writing, fcntl.F_SETPIPE_SZ, _PIPE_BYTES)
        self._copier = threading.Thread(target=self._copy, daemon=True)
        self._copier.start()

    def close(self) -> None:
        os.close(self.writing)
        self._copier.join(_LAST_WAIT_SECONDS)

    def _copy(self) -> None:
        while lines := os.read(self._reading, _PIPE_BYTES):
            # Without a standard error, its number may be that of the store or of a socket.
            with suppress(OSError):
                while lines and sys.__stderr__:
                    select.select([], [2], [])  # whoever shares it may have made it non-blocking
                    lines = lines[os.write(2, lines) :]


class Log(logging.Handler):
    """One process's requests and warnings."""

    def __init__(self, pipe: LogPipe, style: str, row: Row) -> None:
        super().__init__()
        self._pipe = pipe.writing
        self._lines = Lines(as_json=style == "json")
        self._logs_requests = style != "off"
        self._row = row
        self._unwritten = bytearray()

    def take_warnings(self) -> None:
        logging.getLogger().handlers = [self]
        logging.captureWarnings(True)

    def report(self, served: Served) -> None:
        """Counts a request and logs it. Call this and `write_requests` from one thread."""
        self._row.count(served)
        if self._logs_requests:
            line = self._lines.request(served)
            if len(self._unwritten) + len(line) > LINE_BYTES:
                self.write_requests()
            self._unwritten += line

    def write_requests(self) -> None:
        if self._unwritten:
            self._write(self._unwritten)
            self._unwritten.clear()

    def emit(self, record: logging.LogRecord) -> None:
        self._write(self._lines.warning(record))

    def _write(self, lines: bytes | bytearray) -> None:
        try:
            os.write(self._pipe, lines)
        except OSError:
            self._row.cells[Cell.LOST_LINES] += lines.count(b"\n")
