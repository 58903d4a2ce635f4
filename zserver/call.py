"""One request while it is answered, and what the log is to say of it."""

import time

from zakros.attrsets import pqf
from zakros.attrsets.rpn import Rpn
from zakros.config.configuration import Config
from zakros.server.service import Served

_LONGEST_DETAIL = 500


class Call:
    __slots__ = ("began", "config", "hits", "operation", "outcome", "query", "reference", "seconds", "subject")

    def __init__(self, config: Config) -> None:
        self.config = config  # looked up once: each look asks the file system
        self.began = time.perf_counter()
        self.seconds = 0.0
        self.operation = "unknown"
        self.reference = b""
        self.subject = ""  # the databases or result sets
        self.query: Rpn | str = ""
        self.outcome = "ok"
        self.hits: int | None = None

    @property
    def detail(self) -> str:
        query = self.query if isinstance(self.query, str) else pqf.write(self.query)
        return f"{self.subject[:_LONGEST_DETAIL]} {query[:_LONGEST_DETAIL]}".rstrip()

    def served(self, peer: str) -> Served:
        return Served("z3950", self.operation, peer, self.detail, self.outcome, self.seconds, self.hits)
