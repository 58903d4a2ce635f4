"""What the server and a handler tell each other about one HTTP request."""

from dataclasses import dataclass

from aiohttp import web


@dataclass(slots=True)
class Note:
    overloaded: bool = False  # the handler is to refuse it, in its protocol's own form
    # The rest is for the log and the metrics.
    operation: str = ""
    outcome: str = ""  # a diagnostic's kind
    detail: str = ""  # stands in for the query string
    hits: int | None = None  # of a search


NOTE = web.RequestKey("note", Note)


def note_of(request: web.BaseRequest) -> Note:
    return request.get(NOTE) or Note()
