"""The process that opens files. It answers a line of JSON for each that it is given, within its cap on memory."""

import io
import json
import os
import resource
import signal
import sys
import threading
import time
import warnings
from contextlib import suppress
from pathlib import Path
from typing import Any

MOST_CHARACTERS = 10_000_000


def _read(path: str, kind: str, languages: list[str]) -> dict[str, object]:
    from zakros.fulltext.cleaning import paragraphs_of

    if kind in ("pdf", "image"):
        from zakros.fulltext.pages import image_parts, pdf_parts

        found = (pdf_parts if kind == "pdf" else image_parts)(Path(path))
    else:
        from zakros.fulltext.documents import READERS

        found = paragraphs_of(READERS[kind](Path(path), languages)[: 2 * MOST_CHARACTERS])
    parts: list[object] = []
    size = 0
    for part in found:
        if (size := size + len(part.text)) > MOST_CHARACTERS:
            return {"parts": parts, "problem": f"only its first {MOST_CHARACTERS:,} characters are searched"}
        parts.append(part)
    return {"parts": parts}


def _recognise(path: str, kind: str, page: int, packs: list[str], installed: list[str]) -> dict[str, object]:
    from zakros.fulltext.cleaning import part_of
    from zakros.fulltext.pages import page_image
    from zakros.fulltext.tesseract import recognise

    page_image(Path(path), kind, page).save(written := io.BytesIO(), "PPM")
    text, doubts = recognise(written.getvalue(), packs, installed)
    return {"parts": [part_of(page, text, packs, doubts)]}


def _answer(request: dict[str, Any]) -> str:
    from zakros.fulltext.cleaning import Unreadable

    try:
        return json.dumps((_recognise if "page" in request else _read)(**request))
    except MemoryError:
        return json.dumps({"memory": True})
    except Unreadable as error:
        return json.dumps({"problem": str(error)})
    except Exception as error:  # parsers raise all kinds on damaged files
        cause = str(error).replace(request["path"], "")[:200] or type(error).__name__
        return json.dumps({"memory": True} if "memory" in cause.lower() else {"problem": f"it is damaged ({cause})"})


def _end_with(parent: int) -> None:
    """A server that is stopped or killed leaves neither this process nor its Tesseract behind."""
    while os.getppid() == parent:
        time.sleep(0.2)
    os.killpg(0, signal.SIGKILL)


def _serve(parent: int, memory: int) -> None:
    threading.Thread(target=_end_with, args=(parent,), daemon=True).start()
    warnings.simplefilter("ignore")
    os.nice(5)
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    with suppress(ValueError):  # a lower cap is in force
        resource.setrlimit(resource.RLIMIT_AS, (memory, memory))
    for line in sys.stdin:
        print(_answer(json.loads(line)), flush=True)


if __name__ == "__main__":
    _serve(*map(int, sys.argv[1:]))
