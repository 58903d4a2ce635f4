"""Turns the database names of a request into a source, for the reader that Init named."""

from collections.abc import Sequence
from functools import lru_cache

from zakros.model.diagnostics import Diagnostic
from zakros.model.source import ANONYMOUS, Requester, Source
from zakros.server.service import Directory
from zakros.zserver import explain

_MARC8_SUFFIX = ".marc8"
_MOST_NAMES = 1_000


def names_explain(databases: Sequence[str]) -> bool:
    wanted = explain.DATABASE.lower()
    if len(databases) == 1:
        return databases[0].lower() == wanted
    named = [name.lower() == wanted for name in databases]
    if any(named) and not all(named):
        raise Diagnostic("database-combination", explain.DATABASE)
    return any(named)


def _names_in(*databases: str) -> tuple[list[str], frozenset[str]]:
    names, marc8 = [], set()
    # yaz-client reads its address as a URL, so "a+b" arrives as "a b".
    for name in " ".join(databases).replace("+", " ").split(None, _MOST_NAMES):
        if name.lower().endswith(_MARC8_SUFFIX):
            name = name[: -len(_MARC8_SUFFIX)]
            marc8.add(name.casefold())
        names.append(name)
    if len(names) > _MOST_NAMES:
        raise Diagnostic("too-many-databases", _MOST_NAMES)
    return names, frozenset(marc8)


_usual_names = lru_cache(maxsize=256)(_names_in)


def _is_usual(databases: Sequence[str]) -> bool:
    return len(databases) == 1 and len(databases[0]) < 100


class Databases:
    """Clients send stored credentials to every server, so wrong ones bar only what needs a login."""

    def __init__(self, directory: Directory, credentials: tuple[str, str] | None) -> None:
        self._directory = directory
        self._unchecked = credentials
        self._reader = ANONYMOUS
        self._refusal: Diagnostic | None = None

    async def reader(self) -> Requester:
        # Checking a password is slow on purpose, so it waits until there is something to protect.
        if self._unchecked and any(one.settings.login for one in self._directory.config.collections.values()):
            try:
                self._reader = await self._directory.sign_in(*self._unchecked)
            except Diagnostic as fault:
                if fault.kind != "login-refused":
                    raise
                self._refusal = Diagnostic(fault.kind, self._unchecked[0])
            self._unchecked = None
        return self._reader

    async def open(self, databases: Sequence[str]) -> tuple[Source, frozenset[str]]:
        """The source, and the case-folded names of the collections asked for in MARC-8."""
        names, marc8 = _usual_names(databases[0]) if _is_usual(databases) else _names_in(*databases)
        reader = await self.reader() if self._unchecked else self._reader
        try:
            return self._directory.open(names, reader), marc8
        except Diagnostic as fault:
            if self._refusal and fault.kind == "database-forbidden":
                raise Diagnostic(self._refusal.kind, self._refusal.detail) from None
            raise
