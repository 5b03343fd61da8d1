"""Starting, migrating, backing up and deploying."""

import json
import re
import shutil
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
import yaml
from alembic import command

from tailquote_app.storage.database import Database
from tailquote_app.storage.schema import alembic_config, migrate
from tests.support.api import Api, body, problem
from tests.support.faults import Ledger
from tests.support.marks import thorough
from tests.support.processes import ADMIN_KEY, Process, Server, run
from tests.support.shared import ROOT


def test_processes_that_start_together_migrate_once_to_the_declared_tables(database_url):
    with ThreadPoolExecutor(3) as pool:
        results = list(pool.map(lambda _: run(database_url, "migrate"), range(3)))
    assert [(result.returncode, result.stderr) for result in results] == [(0, "")] * 3
    with closing(Database(database_url)) as database, database.write() as connection:
        command.check(alembic_config(connection))


def test_a_newer_database_is_refused(database_url):
    with closing(Database(database_url)) as database:
        migrate(database)
        with database.write() as connection:
            connection.exec_driver_sql("UPDATE alembic_version SET version_num = '9999'")
    result = run(database_url, "migrate")
    assert result.returncode == 1
    assert "newer than this release" in result.stderr


@pytest.mark.parametrize(
    ("url", "settings", "named"),
    [
        ("mysql://user:hunter2@127.0.0.1/x", {}, "TAILQUOTE_DATABASE_URL"),
        ("sqlite:////dev/null/tailquote.db", {}, "TAILQUOTE_DATABASE_URL"),
        ("sqlite://", {"rate_limit": "hunter2"}, "TAILQUOTE_RATE_LIMIT"),
    ],
)
def test_a_bad_setting_is_named_and_its_value_is_not(url, settings, named):
    result = run(url, "migrate", **settings)
    assert result.returncode == 1
    assert named in result.stderr
    assert not re.search("hunter2|Traceback", result.stderr)


def test_the_first_start_shows_an_admin_key_once(new_database):
    url = new_database("sqlite")
    with Server(url, "--no-worker", admin_key=None) as first:
        key = first.wait_for(r"once: (\S+)")[1]
        assert body(Api(first.url, key).get("/v1/keys/current"))["role"] == "admin"
        assert first.output.count(key) == 1
    with Server(url, "--no-worker", admin_key=None) as second:
        body(Api(second.url, key).get("/v1/keys"))
        assert "tq_" not in second.output
        problem(second.api.get("/v1/keys"), 401)


def test_keys_from_the_command_line(shared_server):
    server = shared_server("sqlite")
    key = run(server.database_url, "keys", "create", "--name", "Dashboard", "--role", "viewer")
    viewer = Api(server.url, key.stdout.strip())
    key_id = body(viewer.get("/v1/keys/current"))["id"]
    assert re.search(
        f"{key_id} +viewer +active +Dashboard", run(server.database_url, "keys", "list").stdout
    )
    assert run(server.database_url, "keys", "revoke", key_id).returncode == 0
    problem(viewer.get("/v1/quotes"), 401)


def test_a_backup_of_a_running_service_restores(shared_server, tmp_path):
    server, backup = shared_server("sqlite"), tmp_path / "backup.db"
    ledger = Ledger(server.api)
    assert run(server.database_url, "backup", backup).returncode == 0
    assert "exists" in run(server.database_url, "backup", backup).stderr
    later = server.api.quote(ledger.contract_id, limit=1)
    with Server(f"sqlite:///{shutil.copy(backup, tmp_path / 'restored.db')}") as restored:
        ledger.check(restored.api)
        problem(restored.api.get(f"/v1/quotes/{later['id']}"), 404)
        assert restored.api.model_contract()


@thorough
def test_the_compose_file_runs_as_plain_processes(postgres):
    """Its own commands and variables, with loopback in place of the container network."""
    text = (ROOT / "docker-compose.yml").read_text()
    assert not re.search(r"\$\{\w+(:?-|\})", text), "every secret must be required, with no default"
    secrets = {"POSTGRES_PASSWORD": "a password", "TAILQUOTE_ADMIN_KEY": ADMIN_KEY}
    services = yaml.safe_load(re.sub(r"\$\{(\w+):.*?\}", lambda m: secrets[m[1]], text))["services"]
    address = postgres.new_database().split("@")[1]

    def start(name):
        variables = services[name]["environment"]
        url = variables["TAILQUOTE_DATABASE_URL"].replace("database:5432/tailquote", address)
        local = {"0.0.0.0": "127.0.0.1", "8000": "0"}
        arguments = [local.get(word, word) for word in services[name]["command"]]
        return Process(url, *arguments, admin_key=variables.get("TAILQUOTE_ADMIN_KEY"))

    with start("api") as front, start("worker") as worker:
        api = Api(front.wait_for(r"is at (\S+)")[1], ADMIN_KEY)
        body(api.get("/readyz"))
        assert api.quote(api.model_contract(), attachment=10, limit=20)["premium"] == pytest.approx(
            81.349368
        )
        assert (front.stop(), worker.stop()) == (0, 0)
        messages = [json.loads(line)["message"] for line in worker.output.splitlines()]
        assert messages == ["worker started", "job started", "job ended", "worker stopped"]


def test_the_image_copies_what_the_wheel_needs_and_drops_root():
    dockerfile = (ROOT / "Dockerfile").read_text()
    copied = {
        name
        for line in re.findall(r"^COPY (?!--)(.+) \S+$", dockerfile, re.M)
        for name in line.split()
    }
    assert copied >= {"pyproject.toml", "README.md", "services", "app", "migrations"}
    assert all(f"!{name}\n" in (ROOT / ".dockerignore").read_text() for name in copied)
    assert int(re.findall(r"^USER (\d+)$", dockerfile, re.M)[-1]) > 0
