"""What provider and harvester share: OAI-PMH's namespace, errors, dates, sets and identifiers."""

import re
from datetime import UTC, datetime
from urllib.parse import quote, unquote

from zakros.config.settings.library import LibrarySettings
from zakros.model.errors import ZakrosError
from zakros.model.read_events import FormerAddress

NAMESPACE = "http://www.openarchives.org/OAI/2.0/"
SECONDS_GRANULARITY = "YYYY-MM-DDThh:mm:ssZ"
_DATESTAMP = re.compile(r"\d{4}-\d\d-\d\d(T\d\d:\d\d:\d\dZ)?", re.ASCII)


class OaiError(ZakrosError):
    """One of the error conditions in section 3.6 of the standard."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(message)
        self.code = code


def datestamp(time: float) -> str:
    return datetime.fromtimestamp(time, UTC).strftime("%Y-%m-%dT%H:%M:%SZ")


def seconds_of(written: str) -> range:
    """The seconds since 1970 that a datestamp covers: one, or a whole day. Raises ValueError."""
    if not (found := _DATESTAMP.fullmatch(written)):
        raise ValueError(written)
    start = int(datetime.fromisoformat(written).replace(tzinfo=UTC).timestamp())
    return range(start, start + (1 if found[1] else 86400))


def repository_identifier(settings: LibrarySettings, node_id: str) -> str:
    # Not the host name: identifiers must outlive a move, and be the same by whatever name the server is reached.
    return settings.repository_id or f"zakros-{node_id}.invalid"


def item_identifier(repository: str, collection: str, record_id: str) -> str:
    # & and + are legal here, but clients that do not escape them in a query would lose the record.
    return f"oai:{repository}:{quote(collection)}/{quote(record_id, safe='/:@')}"


def possible_items(repository: str, identifier: str) -> list[tuple[str, str]]:
    """The collection and id that an identifier may mean, likeliest first."""
    start = f"oai:{repository}:"
    if not identifier.startswith(start):
        return []
    collection, _, record_id = identifier.removeprefix(start).partition("/")
    # The second is an identifier pasted into an address, which has lost one level of escapes on the way.
    return list(dict.fromkeys(((unquote(collection), unquote(record_id)), (collection, record_id))))


def former_item(identifier: str) -> FormerAddress | None:
    """What an identifier of DSpace (oai:HOST:HANDLE) or of EPrints (oai:HOST:N) stood for."""
    if not (found := re.fullmatch(r"oai:([\w.:-]+):(?:(\d+)|(\d[\w.]*/[\w.-]+))", identifier, re.ASCII)):
        return None
    return FormerAddress(f"eprint/{found[2]}" if found[2] else f"handle/{found[3]}", found[1])


def set_spec(collection: str) -> str:
    """A setSpec holds only ASCII, and no %."""
    return quote(collection).replace("%", "~")


def is_uri(identifier: str) -> bool:
    """Whether a response can repeat it and stay valid."""
    return bool(re.fullmatch(r"[A-Za-z][A-Za-z0-9+.-]*(:(?!//)([\w.!~*'();/?:@&=+$,-]|%[0-9A-Fa-f]{2})+)?", identifier))
