"""What its log line and its metrics add to a Z39.50 request: the processor time of all threads."""

import os
import time

from benchmarks.measuring import show
from zakros.app.serving.counters import Counters
from zakros.app.serving.log import Log, LogPipe
from zakros.attrsets import pqf
from zakros.zserver.call import Call

_REQUESTS = 20_000
_QUERIES = {"Present": "", "Search": "@attr 1=4 water", "Search, two terms": "@and @attr 1=4 water @attr 1=4 quality"}


def main() -> None:
    os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
    pipe = LogPipe()
    for style in ("text", "json"):
        log = Log(pipe, style, Counters(1).rows[0])
        for kind, query in _QUERIES.items():
            call = Call(None)
            call.operation, call.subject, call.query = "search", "bench", query and pqf.read(query)
            began = time.process_time()
            for _ in range(_REQUESTS):
                log.report(call.served("192.0.2.7"))
            show(f"{kind}, {style}", "microseconds", (time.process_time() - began) / _REQUESTS * 1e6, most=10)


if __name__ == "__main__":
    main()
