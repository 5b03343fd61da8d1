from contextlib import ExitStack
from functools import cache

import pytest

from tests.support.postgres import Postgres, find_binaries
from tests.support.processes import Server
from tests.support.shared import skip_or_fail

DATABASES = ["sqlite", "postgresql"]
SHARED_SETTINGS = {
    "job_concurrency": 2,
    "webhook_networks": "127.0.0.1",
    "webhook_retry_seconds": "0.1,0.1",
}


@pytest.fixture(scope="session")
def postgres_binaries():
    return find_binaries() or skip_or_fail("PostgreSQL is not installed, so it was not tested")


@pytest.fixture(scope="session")
def postgres(postgres_binaries):
    with Postgres(postgres_binaries) as server:
        yield server


@pytest.fixture(scope="session")
def new_database(request, tmp_path_factory):
    """Gives the URL of an empty database of either kind."""

    def url(kind):
        if kind == "postgresql":
            return request.getfixturevalue("postgres").new_database()
        return f"sqlite:///{tmp_path_factory.mktemp('database') / 'tailquote.db'}"

    return url


@pytest.fixture(params=DATABASES)
def database_url(request, new_database):
    return new_database(request.param)


@pytest.fixture(scope="session")
def shared_server(new_database):
    """Gives the one server of each kind that tests share."""
    with ExitStack() as stack:
        yield cache(lambda kind: stack.enter_context(Server(new_database(kind), **SHARED_SETTINGS)))


@pytest.fixture(scope="session")
def api(shared_server):
    """An admin's client."""
    return shared_server("sqlite").api
