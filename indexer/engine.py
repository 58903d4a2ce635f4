"""What an engine must do. It gets analysed tokens and knows a record only by the number of its version."""

from __future__ import annotations

import importlib
import logging
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType
from typing import NamedTuple, Protocol, cast, runtime_checkable

from zakros.config.configuration import Collection
from zakros.indexer.workload import Budget
from zakros.model.diagnostics import Diagnostic


@dataclass(frozen=True, slots=True)
class Term:
    field: str  # one of `layout.ENGINE_FIELDS`
    token: str


@dataclass(frozen=True, slots=True)
class Terms:
    """Any of the tokens that a truncated word matches. Each hit scores 1."""

    field: str
    tokens: tuple[str, ...]
    masked: str  # the token with its masks, which matches just these of the field's tokens


@dataclass(frozen=True, slots=True)
class Phrase:
    field: str
    slots: tuple[str | Terms, ...]  # two or more, at consecutive positions


@dataclass(frozen=True, slots=True)
class AllOf:
    nodes: tuple[Node, ...]


@dataclass(frozen=True, slots=True)
class AnyOf:
    nodes: tuple[Node, ...]


@dataclass(frozen=True, slots=True)
class Without:
    keep: Node
    drop: Node


@dataclass(frozen=True, slots=True)
class Among:
    """These versions. They score 0."""

    seqs: tuple[int, ...]


@dataclass(frozen=True, slots=True)
class Every:
    pass


@dataclass(frozen=True, slots=True)
class Weighted:
    """The node's score times `factor`, plus `bonus`."""

    node: Node
    factor: float
    bonus: float = 0


@dataclass(frozen=True, slots=True)
class Preferring:
    """The hits of `node`, each also scoring for the `extras` that it matches."""

    node: Node
    extras: tuple[Node, ...]


Node = Term | Terms | Phrase | AllOf | AnyOf | Without | Among | Every | Weighted | Preferring
NOTHING = AnyOf(())


class Matches(NamedTuple):
    total: int  # exact
    seqs: list[int]  # at least as many as were asked for, where there are so many
    scores: list[float]  # empty unless ranked


class Searcher(Protocol):
    """One committed state of an index, which later commits do not change. Safe to share between threads."""

    quick: bool  # a small query takes so little time that it may run on the event loop

    def find(self, node: Node, limit: int, ranked: bool, budget: Budget) -> Matches:
        """By BM25 if ranked, else by ascending number. A higher limit only lengthens the same list."""

    def count(self, nodes: Sequence[Node], budget: Budget) -> list[int]:
        """The exact number of hits of each."""


class Writer(Protocol):
    """Nothing shows before `commit`. Removals come before additions."""

    def remove(self, seqs: Sequence[int]) -> None: ...

    def add(self, documents: Sequence[tuple[int, dict[str, str]]]) -> None:
        """Each text is tokens with blanks between."""

    def commit(self) -> None: ...

    def close(self) -> None:
        """Gives up what was not committed."""


@runtime_checkable
class RemoteWriter(Protocol):
    def deliver(self) -> None:
        """Does all that is likely to fail, before anything is committed."""


class EngineUnavailable(Diagnostic):
    """The engine is a service that cannot be used now. The index is not damaged, and catches up later."""

    def __init__(self, detail: str) -> None:
        super().__init__("temporary-fault", detail)


class Engine(Protocol):
    """Made from a folder of its own, and the collection."""

    def create(self) -> None: ...

    def writer(self) -> Writer: ...

    def searcher(self) -> Searcher: ...


class Service(Protocol):
    """What the package of an engine offers besides, if that engine is a service with indexes outside the library."""

    def health(self, root: Path, collection: Collection) -> str:
        """A few words for `status`."""

    def retire(self, engine_folder: Path, collection: Collection, was_current: bool) -> None:
        """Called before a build's folder is removed."""

    def drop_retired(self, files: list[Path], collection: Collection) -> None:
        """Drops what `retire` left for searches under way, once its time is up."""


# The name of each engine's module in `engines/`, and its class there.
_ENGINES = {"whoosh": "WhooshEngine", "tantivy": "TantivyEngine", "opensearch": "OpenSearchEngine"}
_SERVICE = "opensearch"
OUTAGES = logging.getLogger("zakros.outages")  # a service's failed searches, which their diagnostics also tell


def open_engine(name: str, folder: Path, collection: Collection) -> Engine:
    engine: Engine = getattr(_module(name), _ENGINES[name])(folder, collection)
    return engine


def is_service(name: str) -> bool:
    """A service can be away for a while, and its index is not in the library's folder or its backups."""
    return name == _SERVICE


def service() -> Service:
    return cast(Service, _module(_SERVICE))


def _module(name: str) -> ModuleType:
    return importlib.import_module(f"zakros.indexer.engines.{name}")
