"""A database that restarts, and a disk that fills."""

import threading
from concurrent.futures import ThreadPoolExecutor

from tests.support.api import body, eventually, problem
from tests.support.faults import Ledger, ended, freeze_job, is_alive, small_disk, start_slow_job
from tests.support.postgres import Postgres
from tests.support.processes import Server

MOST_REQUESTS = 5000


def test_postgres_crashes_under_load(postgres_binaries):
    with Postgres(postgres_binaries) as postgres, Server(postgres.new_database()) as server:
        api = server.api
        ledger, job_id = Ledger(api), start_slow_job(api)
        _, child = freeze_job(server)
        statuses, done = [], threading.Event()

        def load():
            for _ in range(MOST_REQUESTS):
                statuses.append(ledger.quote(api).status_code)
                if done.wait(0.02):
                    return

        with ThreadPoolExecutor(4) as pool:
            loads = [pool.submit(load) for _ in range(4)]
            try:
                eventually(lambda: len(ledger.quotes) > 40)
                postgres.crash()
                eventually(lambda: 503 in statuses)
                assert "retry-after" in ledger.quote(api).headers
                problem(api.get("/readyz"), 503, "storage_unavailable")
                body(api.get("/healthz"))
                # The fit ends while there is nowhere to put it.
                child.resume()
                eventually(lambda: not is_alive(child))
                before = len(ledger.quotes)
                postgres.start()
                eventually(lambda: len(ledger.quotes) > before + 40)
            finally:
                done.set()
        assert [load.exception() for load in loads] == [None] * 4
        assert set(statuses) == {201, 503}
        job = ended(api, job_id)
        assert (job["status"], job["attempts"]) == ("succeeded", 1)
        ledger.check(api)
        assert api.model_contract()


def test_the_disk_fills_and_is_cleared(tmp_path):
    with small_disk(tmp_path) as fill, Server(f"sqlite:///{tmp_path}/tailquote.db") as server:
        api = server.api
        ledger, job_id = Ledger(api), start_slow_job(api)
        _, child = freeze_job(server)
        with fill(server):
            # The write-ahead log may have room left in it.
            refused = next(a for _ in range(MOST_REQUESTS) if (a := ledger.quote(api)).is_error)
            problem(refused, 503, "storage_unavailable")
            problem(ledger.upload(api, b"loss\n" + b"1.5\n" * 50_000), 503)
            assert body(api.get(f"/v1/quotes/{ledger.quotes[0]['id']}")) == ledger.quotes[0]
            child.resume()
            eventually(lambda: not is_alive(child))
        assert ended(api, job_id)["status"] == "succeeded"
        ledger.check(api)
        assert api.model_contract()
