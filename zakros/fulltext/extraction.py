"""Has a child process read files, and ends it when one takes too long."""

import json
import os
import signal
import subprocess
import sys
import threading
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from zakros.config.settings.limits import Limits
from zakros.fulltext.texts import FileText, Part
from zakros.model.errors import ZakrosError

# Each thread of these libraries would take address space, which is what the cap counts, and a core from searches.
_ONE_THREAD = {"OMP_THREAD_LIMIT": "1", "OPENBLAS_NUM_THREADS": "1", "MALLOC_ARENA_MAX": "1"}


def limits_text(limits: Limits) -> str:
    return f"{limits.text_seconds:g} {limits.text_memory_bytes}"


class Extractor:
    """A fault of the file comes back as the text's `problem`."""

    def __init__(self, limits: Limits) -> None:
        self._limits = limits
        self._child: subprocess.Popen[bytes] | None = None

    def read(self, path: Path, kind: str, languages: Sequence[str]) -> FileText:
        """All but the scans, which come as parts that no pack has read."""
        return self._ask(path=str(path), kind=kind, languages=languages)

    def recognise(self, path: Path, kind: str, page: int, packs: Sequence[str], installed: Sequence[str]) -> FileText:
        return self._ask(path=str(path), kind=kind, page=page, packs=packs, installed=installed)

    def close(self) -> None:
        if child := self._child:
            self._child = None
            with suppress(BrokenPipeError), child:
                _kill(child)

    def _ask(self, **request: object) -> FileText:
        if self._child and self._child.poll() is not None:
            self.close()
        child = self._child = self._child or self._start()
        assert child.stdin and child.stdout
        late = threading.Event()

        def give_up() -> None:
            late.set()
            _kill(child)

        timer = threading.Timer(self._limits.text_seconds, give_up)
        timer.daemon = True
        timer.start()
        try:
            with suppress(BrokenPipeError):
                child.stdin.write(f"{json.dumps(request)}\n".encode())
                child.stdin.flush()
            line = child.stdout.readline()
        finally:
            timer.cancel()
        reply = json.loads(line) if line.endswith(b"\n") else {}
        if "parts" not in reply or late.is_set():
            self.close()
        if child.returncode in (-signal.SIGTERM, -signal.SIGINT):
            raise ZakrosError("the reading of a file was interrupted; it will be read again")
        problem = reply.get("problem") or ("" if "parts" in reply else self._failure(late.is_set(), bool(reply)))
        parts = [Part(*part) for part in reply.get("parts", ())]
        return FileText(parts, problem, limits_text(self._limits) if problem else "")

    def _failure(self, late: bool, out_of_memory: bool) -> str:
        if late:
            return f"it takes longer than limits.text_seconds ({self._limits.text_seconds:g})"
        memory = f"it needs more than limits.text_memory_bytes ({self._limits.text_memory_bytes})"
        return memory if out_of_memory else f"its reader crashed: it is damaged, or {memory}"

    def _start(self) -> subprocess.Popen[bytes]:
        arguments = map(str, (os.getpid(), self._limits.text_memory_bytes))
        return subprocess.Popen(
            [sys.executable, "-P", "-m", "zakros.fulltext.child", *arguments],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | _ONE_THREAD,
            start_new_session=True,  # its group is then itself and its Tesseract
        )


def _kill(child: subprocess.Popen[bytes]) -> None:
    if child.returncode is None:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(child.pid, signal.SIGKILL)
