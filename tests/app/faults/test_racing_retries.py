"""Retries that reach two API processes at the same moment."""

import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import psycopg

from tests.support.api import body
from tests.support.processes import Server

KEYS = 30
ROUNDS = 3


def test_retries_in_opposite_orders_do_not_deadlock(shared_server):
    first = shared_server("postgresql")
    contract_id = first.api.model_contract()

    def ask(api, key):
        request, once = {"contract_id": contract_id, "limit": 20}, {"Idempotency-Key": key}
        return api.post("/v1/quotes", json=request, headers=once)

    with Server(first.database_url, "--no-worker") as second, ThreadPoolExecutor(2 * KEYS) as pool:
        second.api.quote(contract_id, limit=20)
        for turn in range(ROUNDS):
            keys = [f"{contract_id} {turn} {number}" for number in range(KEYS)]
            # While the table is locked, each process gathers its requests for one commit.
            with holding_back_quotes(first.database_url):
                forwards = [pool.submit(ask, first.api, key) for key in keys]
                backwards = [pool.submit(ask, second.api, key) for key in reversed(keys)]
                time.sleep(0.5)
            for one, other in zip(forwards, reversed(backwards), strict=True):
                assert body(one.result(), 201) == body(other.result(), 201)
    listed = first.api.get("/v1/quotes", params={"contract_id": contract_id, "limit": 1000})
    assert len(body(listed)["data"]) == 1 + KEYS * ROUNDS


@contextmanager
def holding_back_quotes(database_url):
    with psycopg.connect(database_url) as connection:
        connection.execute("LOCK TABLE idempotency_keys IN SHARE MODE")
        yield
