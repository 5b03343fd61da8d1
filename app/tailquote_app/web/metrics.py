"""Prometheus metrics: this process's requests, and the whole system's jobs and workers."""

from collections.abc import Iterator

import sqlalchemy as sa
from prometheus_client import CollectorRegistry, Histogram, ProcessCollector, generate_latest
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector

from tailquote_app.service import Service
from tailquote_app.storage.database import UNAVAILABLE, clock
from tailquote_app.storage.rows import JOB_STATUSES
from tailquote_app.storage.tables import jobs, workers

_METHODS = {"GET", "POST", "DELETE"}


class Metrics(Collector):
    def __init__(self, service: Service) -> None:
        self._service = service
        self._registry = CollectorRegistry()
        self._registry.register(self)
        ProcessCollector(registry=self._registry)
        self._requests = Histogram(
            "tailquote_request_seconds",
            "Time to answer a request.",
            ["method", "route", "status"],
            buckets=(0.002, 0.005, 0.01, 0.025, 0.1, 0.5, 2.5, 10),
            registry=self._registry,
        )

    def observe(self, method: str, route: str, status: int, seconds: float) -> None:
        self._requests.labels(method if method in _METHODS else "other", route, status).observe(
            seconds
        )

    def collect(self) -> Iterator[GaugeMetricFamily]:
        about = "Whether the database answers."
        try:
            with self._service.database.read() as connection:
                query = sa.select(jobs.c.status, sa.func.count()).group_by(jobs.c.status)
                counts = dict(connection.execute(query).all())
                since = clock(connection) - self._service.settings.worker_silence_seconds
                heard = sa.select(sa.func.count()).where(workers.c.seen > since)
                alive = connection.execute(heard).scalar_one()
        except UNAVAILABLE:
            yield GaugeMetricFamily("tailquote_database_up", about, 0)
            return
        yield GaugeMetricFamily("tailquote_database_up", about, 1)
        yield GaugeMetricFamily("tailquote_workers", "Workers that were heard from lately.", alive)
        family = GaugeMetricFamily("tailquote_jobs", "Jobs by status.", labels=["status"])
        for status in JOB_STATUSES:
            family.add_metric([status], counts.get(status, 0))
        yield family

    def render(self) -> bytes:
        return generate_latest(self._registry)
