"""A PostgreSQL that is pooled, read-only, frozen, slow or wrongly set up."""

import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import psycopg
import pytest

from tailquote_app.errors import SetupError
from tailquote_app.storage.database import Database
from tailquote_app.storage.schema import migrate
from tests.support.api import body, eventually, problem
from tests.support.faults import Ledger
from tests.support.feed import Reader, story
from tests.support.postgres import Postgres
from tests.support.processes import Server, run
from tests.support.proxies import pgbouncer

# Only to tell an answer from a hang: the server stays frozen until every answer is in.
HANG_SECONDS = 25


@pytest.fixture(scope="module")
def own_postgres(postgres_binaries):
    with Postgres(postgres_binaries) as server:
        yield server


@pytest.fixture(scope="module")
def direct(own_postgres):
    with Server(own_postgres.new_database()) as server:
        yield server


@pytest.fixture(scope="module")
def pooled(own_postgres):
    with pgbouncer(own_postgres) as url, Server(url) as server:
        yield server


def recovers(api, ledger):
    eventually(lambda: api.get("/readyz").is_success and ledger.quote(api).is_success)
    ledger.check(api)
    assert api.model_contract()


def test_behind_pgbouncer_every_quote_and_job_succeeds(pooled):
    broker, contract_id = pooled.api.with_role("broker"), pooled.api.model_contract()
    body(pooled.api.post(f"/v1/contracts/{contract_id}/publish"))

    def sell(number):
        request, once = {"contract_id": contract_id, "limit": 20}, {"Idempotency-Key": str(number)}
        quote = body(broker.post("/v1/quotes", json=request, headers=once), 201)
        return body(broker.post(f"/v1/quotes/{quote['id']}/bind", headers=once))["status"]

    reader, heard = Reader(broker), []
    with ThreadPoolExecutor(8) as pool:
        for status in pool.map(sell, range(100)):
            assert status == "bound"
            heard += story(reader.news())
        assert len(heard) == len(set(heard)) == 200
        assert len(set(pool.map(lambda _: pooled.api.model_contract(), range(8)))) == 8
    assert "prepared statement" not in pooled.output


def test_processes_that_start_together_migrate_through_pgbouncer(own_postgres):
    def start(url):
        with closing(Database(url)) as database:
            migrate(database)

    with pgbouncer(own_postgres) as url, ThreadPoolExecutor(3) as pool:
        assert list(pool.map(start, [url] * 3)) == [None] * 3


@pytest.mark.parametrize("how", ["direct", "pooled"])
def test_a_frozen_server_gives_503_and_recovers(request, own_postgres, how):
    api = request.getfixturevalue(how).api
    ledger = Ledger(api)
    quote = {"json": {"contract_id": ledger.contract_id, "limit": 7}}
    asked = [("GET", "/readyz", {}), ("GET", "/v1/quotes", {}), ("POST", "/v1/quotes", quote)]

    def ask(one):
        verb, path, content = one
        return api.request(verb, path, timeout=HANG_SECONDS, **content)

    # More at once than the service has connections or threads.
    with own_postgres.frozen(), ThreadPoolExecutor(75) as pool:
        for answer in pool.map(ask, asked * 25):
            problem(answer, 503, "storage_unavailable")
        body(api.get("/healthz"))
    recovers(api, ledger)


def test_a_slow_statement_is_not_taken_for_a_frozen_server(own_postgres):
    with closing(Database(own_postgres.url("postgres"))) as database, database.read() as connection:
        assert connection.exec_driver_sql("SELECT 1 FROM pg_sleep(4.5)").scalar() == 1


def test_a_read_only_server_gives_503_and_recovers(own_postgres, direct):
    api, name = direct.api, direct.database_url.rpartition("/")[2]
    ledger = Ledger(api)
    # Sessions keep this setting after it is reset, as they keep a standby after a failover.
    own_postgres.execute(
        f"ALTER DATABASE {name} SET default_transaction_read_only = on",
        f"SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE datname = '{name}'",
    )
    problem(api.get("/readyz"), 503, "storage_unavailable")
    problem(ledger.quote(api), 503, "storage_unavailable")
    problem(ledger.upload(api, b"loss\n3\n"), 503, "storage_unavailable")
    problem(api.post(f"/v1/quotes/{ledger.quotes[0]['id']}/bind"), 503, "storage_unavailable")
    assert body(api.get(f"/v1/quotes/{ledger.quotes[0]['id']}")) == ledger.quotes[0]
    # Long enough for the job queue to poll, and so to hold such a session too.
    time.sleep(1)
    own_postgres.execute(f"ALTER DATABASE {name} RESET default_transaction_read_only")
    recovers(api, ledger)


def test_a_database_with_no_encoding_is_refused_with_the_remedy(own_postgres):
    url = own_postgres.new_database("ENCODING 'SQL_ASCII' TEMPLATE template0")
    with closing(Database(url)) as database, pytest.raises(SetupError, match="encoding=UTF8"):
        migrate(database)


def test_a_user_who_may_not_create_is_told_what_to_grant(own_postgres):
    url = own_postgres.new_database().replace("tailquote@", "clerk@")
    name = url.rpartition("/")[2]
    own_postgres.execute(
        "CREATE ROLE clerk LOGIN", "REVOKE CREATE ON SCHEMA public FROM PUBLIC", database=name
    )
    with closing(Database(url)) as database:
        with pytest.raises(SetupError, match="grant it CREATE"):
            migrate(database)
        own_postgres.execute("GRANT CREATE ON SCHEMA public TO clerk", database=name)
        refused = run(url, "migrate")
        assert refused.returncode == 1
        assert "grant it CREATE" in refused.stderr
        assert "Traceback" not in refused.stderr
        own_postgres.execute(f"GRANT CREATE ON DATABASE {name} TO clerk")
        migrate(database)
    with psycopg.connect(url) as connection:
        assert connection.execute("SELECT count(*) FROM quotes").fetchone() == (0,)
