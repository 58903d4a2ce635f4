"""What an HTTP request is, for the log, the metrics and the form of a refusal."""

import re

from aiohttp import web

from zakros.app.serving.counters import OPERATIONS, OTHER
from zakros.server.http_note import note_of
from zakros.server.service import Served

_PAGES = {"": "home", **{name: name for name in OPERATIONS["web"]}}
_SECRET = re.compile(r"pass|pwd|secret|code|token|key$|auth$", re.IGNORECASE)


def section_of(request: web.BaseRequest, prefix: str) -> str:
    """The first step of its path. A proxy may or may not have stripped the prefix."""
    path = request.path
    if prefix and f"{path}/".startswith(f"{prefix}/"):
        path = path.removeprefix(prefix)
    return path[1:].partition("/")[0]


def served(request: web.BaseRequest, section: str, status: int, seconds: float) -> Served:
    """Headers and forms are never told."""
    note = note_of(request)
    protocol = section if section in ("sru", "oai") else "web"
    operation = _PAGES.get(section, OTHER) if protocol == "web" else note.operation
    if operation not in OPERATIONS[protocol]:
        operation = OTHER
    detail = f"{request.method} {request.path}"
    if note.detail:
        detail += f" {note.detail}"
    elif request.rel_url.raw_query_string and section not in ("deposit", "review", "sign-in"):
        pairs = (f"{name}={'***' if _SECRET.search(name) else value}" for name, value in request.query.items())
        detail += f"?{'&'.join(pairs)}"
    outcome = "overloaded" if note.overloaded else note.outcome or ("ok" if status < 400 else str(status))
    return Served(protocol, operation, request.remote or "", detail, outcome, seconds, note.hits)
