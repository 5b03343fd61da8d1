"""A tower in one request, against the same layers one at a time."""

import itertools
import statistics
import time

from benchmarks.bench_service import danish_contract, database
from benchmarks.harness import Measurement
from tests.support.api import body
from tests.support.processes import Server

LAYERS, SINGLES, ROUNDS = 100, 20, 7

_SERIAL = itertools.count()


def tower(contract_id, count):
    """No two layers of a run are the same, so none finds its price cached."""
    return [
        {"contract_id": contract_id, "attachment": 20 + place + next(_SERIAL) * 1e-5, "limit": 30}
        for place in range(0, LAYERS, LAYERS // count)
    ]


def seconds(api, path, request):
    start = time.perf_counter()
    answer = api.post(path, json=request)
    elapsed = time.perf_counter() - start
    body(answer, 201)
    return elapsed


def batch_against_singles():
    with database("SQLite") as url, Server(url, rate_limit=0) as server:
        api = server.api.with_role("underwriter")
        contracts = {"stated model": api.model_contract(), "with an interval": danish_contract(api)}
        for label, contract_id in contracts.items():
            singles, batches = [], []
            for _ in range(ROUNDS):
                singles += [seconds(api, "/v1/quotes", one) for one in tower(contract_id, SINGLES)]
                request = {"quotes": tower(contract_id, LAYERS)}
                batches.append(seconds(api, "/v1/quotes/batch", request))
            single, batch = statistics.median(singles), statistics.median(batches)
            yield Measurement(
                f"Storing a batch of {LAYERS} new layers ÷ storing one, {label}",
                batch / single,
                "×",
                at_most=25,
                detail=f"{1000 * batch:.0f} ms against {1000 * single:.1f} ms",
            )


BENCHMARKS = [batch_against_singles]
