"""What each release stored opens, whole, and gives the same quotes. The data are simulated."""

import json
import lzma
import signal
import sys
from contextlib import closing

import pytest
import sqlalchemy as sa

import tailquote
from tailquote.registry import methods
from tailquote_app.storage.database import Database
from tests.support.api import Api, body
from tests.support.processes import Process, Server
from tests.support.release import FOLDER, ON_POSTGRESQL

VERSIONS = sorted(path.name.removesuffix(".json.xz") for path in FOLDER.glob("*.json.xz"))
FIGURES = ("expected_payout", "technical_premium", "premium", "payouts", "reinstatement_premiums")


# Dies with three of the steps from release 1.0.0 run, and more to come.
KILLED_UPGRADE = """
import os, signal, sqlalchemy as sa
from tailquote_app.storage.database import Database
from tailquote_app.storage.schema import migrate

@sa.event.listens_for(sa.Engine, "after_cursor_execute")
def die(connection, cursor, statement, *others):
    if statement.startswith("UPDATE alembic_version SET version_num='0004'"):
        os.kill(os.getpid(), signal.SIGKILL)

migrate(Database(os.environ["TAILQUOTE_DATABASE_URL"]))
"""


def unpacked(path):
    return lzma.decompress(path.read_bytes())


def answers_of(version, folder=FOLDER):
    return json.loads(unpacked(folder / f"{version}.json.xz"))


@pytest.fixture(params=["sqlite", "postgresql"])
def restore(request, tmp_path):
    """Gives the URL of a release's database, and what that release answered on it."""

    def on_sqlite(version):
        file = tmp_path / "tailquote.db"
        file.write_bytes(unpacked(FOLDER / f"{version}.sqlite.xz"))
        return f"sqlite:///{file}", answers_of(version)

    def on_postgresql(version):
        postgres = request.getfixturevalue("postgres")
        url, dump = postgres.new_database(), unpacked(ON_POSTGRESQL / f"{version}.sql.xz")
        postgres.execute(dump, database=url.rpartition("/")[2])
        return url, answers_of(version, ON_POSTGRESQL)

    return on_sqlite if request.param == "sqlite" else on_postgresql


def contents(url):
    with closing(Database(url)) as database, database.read() as connection:
        found = sa.MetaData()
        found.reflect(connection)
        return {
            name: sorted(map(repr, connection.execute(table.select())))
            for name, table in found.tables.items()
        }


def holds(now, then):
    """Whether all that was said then is said now. A later release may add fields."""
    if isinstance(then, dict):
        return all(name in now and holds(now[name], value) for name, value in then.items())
    if isinstance(then, list):
        return len(now) == len(then) and all(map(holds, now, then))
    return now == pytest.approx(then, rel=1e-12) if isinstance(then, float) else now == then


def check_interval(now, then, version):
    ends, released = ([one["lower"], one["upper"]] for one in (now, then))
    if then["method"] == "data_tilting" and version == "1.0.0":
        # Release 1.0.0 left the error of the count out of this one.
        assert ends[0] < released[0] and released[1] < ends[1]
        assert ends == pytest.approx(released, rel=0.03)
    else:
        # A fitted trigger's ends come from a search that is good to about a thousandth.
        searched = then["method"] == "profile_likelihood"
        assert ends == pytest.approx(released, rel=1.5e-3 if searched else 2e-4)


def test_this_release_is_recorded_with_a_contract_of_every_method():
    reads = answers_of(tailquote.__version__)["reads"]
    recorded = {answer["method"] for path, answer in reads.items() if "/contracts/" in path}
    assert recorded == {name for name, method in methods().items() if method.contract}


@pytest.mark.parametrize("version", VERSIONS)
def test_a_released_database_opens_and_quotes_alike(version, restore):
    url, answers = restore(version)
    if version == "1.0.0":
        before = contents(url)
        with Process(url, command=(sys.executable, "-c", KILLED_UPGRADE)) as upgrade:
            assert upgrade.popen.wait() == -signal.SIGKILL
        assert contents(url) == before
    with Server(url) as server:
        api = server.api
        for path, then in answers["reads"].items():
            assert holds(body(api.get(path)), then), path
        for path, sent, then in answers["posts"]:
            now = body(api.post(path, json=sent))
            for figure in set(FIGURES) & set(then):
                assert now[figure] == pytest.approx(then[figure], rel=1e-6), (path, sent, figure)
            if then.get("interval"):
                check_interval(now["interval"], then["interval"], version)
        for contract in body(Api(api.url, answers["broker_key"]).get("/v1/contracts"))["data"]:
            assert body(api.get(f"/v1/contracts/{contract['id']}/charts"))["data"]
        job = body(api.get(f"/v1/analyses/{answers['queued']}", headers={"Prefer": "wait=200"}))
        assert job["status"] == "succeeded"
