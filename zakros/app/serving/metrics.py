"""`/metrics`, in Prometheus's text format."""

from collections.abc import Iterator
from itertools import accumulate

from aiohttp import web
from prometheus_client import generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, HistogramMetricFamily, Metric
from prometheus_client.registry import Collector

from zakros.app.serving.counters import BUCKET_SECONDS, Cell, Counters
from zakros.server.service import Directory

_BOUNDS = (*(str(float(bound)) for bound in BUCKET_SECONDS), "+Inf")


class Metrics(Collector):
    def __init__(self, counters: Counters, directory: Directory) -> None:
        self._counters = counters
        self._directory = directory

    async def answer(self, request: web.Request) -> web.Response:
        headers = {"Content-Type": "text/plain; version=0.0.4; charset=utf-8", "Cache-Control": "no-store"}
        return web.Response(body=generate_latest(self), headers=headers)

    def collect(self) -> Iterator[Metric]:
        totals, kind = self._counters.totals(), ["protocol", "operation"]
        requests = CounterMetricFamily("zakros_requests", "Requests answered.", labels=[*kind, "outcome"])
        for labels, count in totals.requests():
            requests.add_metric(labels, count)
        times = HistogramMetricFamily("zakros_request_seconds", "Time taken to answer.", labels=kind)
        for names, seconds, buckets in totals.timings():
            times.add_metric(names, list(zip(_BOUNDS, accumulate(buckets), strict=True)), seconds)
        connections = GaugeMetricFamily("zakros_connections", "Open connections.", labels=["protocol"])
        connections.add_metric(["z3950"], totals[Cell.Z3950_CONNECTIONS])
        connections.add_metric(["http"], totals[Cell.HTTP_CONNECTIONS])
        records = GaugeMetricFamily("zakros_records", "Records in each public collection.", labels=["collection"])
        for name, description in self._directory.collections().items():
            if not description.remote and description.records is not None:
                records.add_metric([name], description.records)
        yield from (requests, times, connections, records)
        workers = sum(row.cells[Cell.HEARTBEATS] > 0 for row in self._counters.rows)
        yield GaugeMetricFamily("zakros_workers", "Workers that answer.", workers)
        yield CounterMetricFamily("zakros_restarts", "Processes that ended and were replaced.", totals[Cell.RESTARTS])
        yield CounterMetricFamily("zakros_log_lines_lost", "Lines lost to a slow reader.", totals[Cell.LOST_LINES])
