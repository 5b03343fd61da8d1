"""The quote path, the size of the book, and workers, on both databases."""

import itertools
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager
from datetime import timedelta

import numpy as np
import sqlalchemy as sa

from benchmarks.harness import ROOT, Measurement, Unavailable, data_path
from benchmarks.load import hammer, median_milliseconds
from tailquote.ruin.examples import REINSURANCE, storms
from tailquote_app.exports import to_csv
from tailquote_app.storage.database import Database
from tailquote_app.storage.tables import quotes
from tests.support.api import body, eventually
from tests.support.postgres import Postgres, find_binaries
from tests.support.processes import Process, Server, Worker

CLIENTS = 8
CASES = ("terms asked before", "new terms, stated model", "new terms, with an interval")

_SERIAL = itertools.count()


@contextmanager
def database(kind):
    if kind == "SQLite":
        with tempfile.TemporaryDirectory() as folder:
            yield f"sqlite:///{folder}/bench.db"
    elif binaries := find_binaries():
        with Postgres(binaries, durable=True) as postgres:
            yield postgres.new_database()
    else:
        raise Unavailable("PostgreSQL is not installed")


def danish_contract(api):
    dataset = api.upload(data_path("danish_fire.csv"))
    spec = {"loss": "loss", "tail_count": 100, "years": 11, "currency": "DKK", "unit": 1e6}
    return api.calibrate("excess_layer", dataset, **spec)["contract_id"]


def quoting(contract_id, *, repeated=False, **terms):
    """Unless `repeated`, no two requests have the same terms, so none finds its price cached."""

    def request(_):
        layer = {"attachment": 20 + (0 if repeated else next(_SERIAL) * 1e-5), "limit": 30}
        return "/v1/quotes", {"contract_id": contract_id, **layer, **terms}

    return request


def quote_path(kind):
    with database(kind) as url, Server(url, rate_limit=0) as server:
        api = server.api
        key = api.with_role("underwriter").key
        fitted, stated = danish_contract(api), api.model_contract()
        stored = api.quote(fitted, attachment=20, limit=30, reinstatements=[1, 1])["id"]

        def cases(**terms):
            again = quoting(fitted, repeated=True, **terms)
            return [again, quoting(stated, **terms), quoting(fitted, **terms)]

        read, *costs = median_milliseconds(
            api.url,
            key,
            [
                lambda _: (f"/v1/quotes/{stored}", None),
                *cases(reinstatements=[1, 1]),
            ],
        )
        for label, cost in zip(CASES, costs, strict=True):
            yield Measurement(
                f"{kind}: storing a quote with reinstatements ÷ reading one, {label}",
                cost / read,
                "×",
                at_most=2.5,
                detail=f"{cost:.2f} ms against {read:.2f} ms",
            )

        def load(target, request, clients=CLIENTS, seconds=2):
            found = hammer(target, key, request, clients=clients, seconds=seconds)
            assert not found.errors
            return found

        with Process(url, url, command=(sys.executable, ROOT / "benchmarks/bare_api.py")) as bare:
            bare_url = bare.wait_for(r"running on (\S+)")[1]
            turns = [(bare_url, quoting(stated)), *((api.url, case) for case in cases())]
            rates = [[load(*turn).per_second for turn in turns] for _ in range(3)]
        baseline, *rates = np.median(rates, axis=0)
        for label, rate in zip(CASES, rates, strict=True):
            yield Measurement(
                f"{kind}: plain quotes a second ÷ a bare route's, {label}",
                rate / baseline,
                "×",
                at_least=0.5,
                detail=f"{rate:,.0f} against {baseline:,.0f}, {CLIENTS} clients",
            )

        crowd = hammer(api.url, key, quoting(fitted), clients=64, seconds=5)
        yield Measurement(
            f"{kind}: errors with 64 quoting clients",
            crowd.errors,
            "errors",
            at_most=0,
            detail=f"{len(crowd.latencies):,} quotes",
        )

        quiet = load(api.url, quoting(fitted), seconds=4).milliseconds(99)
        large = to_csv(storms(1_000_000))
        with ThreadPoolExecutor(1) as pool:
            upload = pool.submit(api.upload, large)
            during = load(api.url, quoting(fitted), seconds=3)
        yield Measurement(
            f"{kind}: slowest quote while a million rows are uploaded",
            during.milliseconds(100),
            "ms",
            detail=f"{len(during.latencies):,} quotes answered, none failed",
        )
        paths = [start(api, upload.result(), seed) for seed in range(10)]
        eventually(lambda: body(api.get(paths[0]))["status"] != "queued")
        busy = load(api.url, quoting(fitted), seconds=4).milliseconds(99)
        assert not body(api.get(paths[-1]))["ended_at"], "the calibrations must outlast the load"
        yield Measurement(
            f"{kind}: 99th percentile of a quote during a calibration ÷ without",
            busy / quiet,
            "×",
            at_most=3,
            detail=f"{busy:.1f} ms against {quiet:.1f} ms",
        )


def start(api, dataset, seed):
    spec = {**REINSURANCE.spec, "seed": seed}
    return api.submit("calibrations", "ruin_reinsurance", dataset, wait=0, **spec).headers[
        "location"
    ]


def fill(url, template_id, count, first_number=0):
    """Copies one stored quote `count` times, as the quotes of an earlier month."""
    with closing(Database(url)) as store:
        with store.write() as connection:
            made = connection.execute(
                sa.select(quotes.c.created_at).where(quotes.c.id == template_id)
            )
            first = int((made.scalar_one() - timedelta(days=40)).timestamp() * 1e6)
            first += first_number
            numbers = sa.select(sa.literal(1).label("n")).cte(recursive=True)
            numbers = numbers.union_all(sa.select(numbers.c.n + 1).where(numbers.c.n < count))
            moment = numbers.c.n + sa.literal(first, sa.BigInteger)
            if store.is_sqlite:
                digits = sa.func.printf("%014x", moment, type_=sa.Text)
            else:
                digits = sa.func.lpad(sa.func.to_hex(moment), 14, "0", type_=sa.Text)
            copied = ["quo_" + digits + "0" * 14 if c.name == "id" else c for c in quotes.c]
            source = sa.select(*copied).join_from(quotes, numbers, quotes.c.id == template_id)
            connection.execute(quotes.insert().from_select(list(quotes.c), source))
        with store.read() as connection:
            if not store.is_sqlite:
                # What autovacuum would have done by the time the book was this large.
                connection.exec_driver_sql("VACUUM ANALYZE quotes")
            connection.exec_driver_sql(
                "PRAGMA wal_checkpoint(TRUNCATE)" if store.is_sqlite else "CHECKPOINT"
            )


def binding(api, contract_id):
    """The median of thirty binds by a broker, in milliseconds."""
    broker, seconds = api.with_role("broker"), []
    for quote in [broker.quote(contract_id, limit=20) for _ in range(30)]:
        began = time.perf_counter()
        body(broker.step(quote, "bind"))
        seconds.append(time.perf_counter() - began)
    return 1000 * np.median(seconds)


def book_size(kind):
    timings = {}
    with ExitStack() as stack:
        books = []
        for size in (10_000, 1_000_000):
            url = stack.enter_context(database(kind))
            with Server(url) as server:
                small, large, fresh = (server.api.model_contract() for _ in range(3))
                ids = [server.api.quote(one, limit=20)["id"] for one in (small, large)]
                # Half of the book is bound, in a year that is over.
                past = server.api.quote(fresh, limit=20, inception="2001-01-01", insured="Earlier")
                body(server.api.step(past, "bind"))
                server.api.publish(fresh, capacity=1e12)
            fill(url, ids[0], 999)
            fill(url, ids[1], size // 2 - 1001, first_number=1000)
            fill(url, past["id"], size // 2, first_number=size)
            api = stack.enter_context(Server(url, "--no-worker")).api
            portfolio = f"/v1/portfolio?contract_id={small}"
            assert body(api.get(portfolio))["data"][0]["count"] == 1000
            listed = f"/v1/quotes?contract_id={large}&status=open"
            requests = [
                quoting(fresh),
                lambda _, p=listed: (p, None),
                lambda _, p=portfolio: (p, None),
                lambda _: ("/v1/quotes?insured=Nobody", None),
                lambda _, c=fresh: (f"/v1/quotes?contract_id={c}&in_force_on=2002-06-01", None),
                lambda _: ("/v1/quotes?status=referred", None),
            ]
            books.append((size, api, requests, fresh))
        for size, api, requests, fresh in books:
            timings[size] = [*median_milliseconds(api.url, api.key, requests), binding(api, fresh)]
    names = (
        *("quoting", "a page of a list", "a portfolio of 1,000 quotes", "a list by `insured`"),
        *("a list by `in_force_on`", "the referrals", "a bind under a capacity"),
    )
    for name, few, many in zip(names, *timings.values(), strict=True):
        yield Measurement(
            f"{kind}: {name}, a million stored quotes ÷ ten thousand",
            many / few,
            "×",
            at_most=2,
            detail=f"{many:.2f} ms against {few:.2f} ms",
        )


def workers(kind):
    with database(kind) as url, Server(url, "--no-worker") as server, ExitStack() as stack:
        api, seconds, results = server.api, [], []
        dataset = api.upload(storms(200_000))

        def finish(path):
            while (job := body(api.get(path)))["status"] != "succeeded":
                assert not job["ended_at"], job["error"]
                time.sleep(0.1)
            return job["result"]

        for _ in range(2):
            stack.enter_context(Worker(url, job_concurrency=1)).ready()
            for path in [start(api, dataset, seed) for seed in range(4)]:
                finish(path)
            began = time.perf_counter()
            results.append([finish(path) for path in [start(api, dataset, n) for n in range(12)]])
            seconds.append(time.perf_counter() - began)
    assert results[0] == results[1]
    yield Measurement(
        f"{kind}: twelve calibrations, one worker ÷ two",
        seconds[0] / seconds[1],
        "×",
        at_least=1.6,
        detail=f"{seconds[0]:.1f} s against {seconds[1]:.1f} s",
    )


def on(kind, benchmark):
    def run():
        return benchmark(kind)

    run.__name__ = f"{kind}: {benchmark.__name__}"
    return run


BENCHMARKS = [
    on(kind, benchmark)
    for benchmark in (quote_path, book_size, workers)
    for kind in ("SQLite", "PostgreSQL")
]
