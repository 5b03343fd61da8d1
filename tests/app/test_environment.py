"""What differs from one machine to the next: processors, encodings and the list of currencies."""

import json
import os
import sqlite3
from contextlib import closing

import pytest
from iso4217 import Currency

from tailquote.pricing import charges
from tailquote_app import settings
from tailquote_app.errors import SetupError
from tailquote_app.settings.processors import usable_processors
from tests.support.api import body
from tests.support.processes import run

VERSION_1 = {"cpu/cpu.cfs_period_us": "100000\n"}


@pytest.mark.parametrize(
    ("groups", "files", "processors", "jobs"),
    [
        ("0::/", {"cpu.max": "400000 100000\n"}, 4, 2),
        ("0::/", {"cpu.max": "50000 100000\n"}, 0.5, 1),
        ("0::/", {"cpu.max": "max 100000\n"}, 64, 32),
        ("0::/", {"cpu.max": "12800000 100000\n"}, 64, 32),
        ("0::/a/b", {"a/cpu.max": "600000 100000", "a/b/cpu.max": "max 100000"}, 6, 3),
        ("2:cpu,cpuacct:/docker/1", VERSION_1 | {"cpu/cpu.cfs_quota_us": "800000\n"}, 8, 4),
        ("2:cpu,cpuacct:/", VERSION_1 | {"cpu/cpu.cfs_quota_us": "-1\n"}, 64, 32),
        ("", {}, 64, 32),
    ],
)
def test_jobs_take_half_of_a_containers_processors(
    tmp_path, monkeypatch, groups, files, processors, jobs
):
    written = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in (written | {"proc/self/cgroup": groups}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.setattr(os, "sched_getaffinity", lambda pid: range(64), raising=False)
    monkeypatch.setattr(settings, "usable_processors", lambda: usable_processors(tmp_path))
    assert usable_processors(tmp_path) == processors
    assert settings.Settings().job_concurrency == jobs


@pytest.mark.parametrize("prefix", ["https://example.com/pricing", "/a b", "/a/../b", "/v1"])
def test_a_root_path_that_cannot_work_is_refused(monkeypatch, prefix):
    monkeypatch.setenv("TAILQUOTE_ROOT_PATH", prefix)
    with pytest.raises(SetupError, match=r"TAILQUOTE_ROOT_PATH.*such as /pricing"):
        settings.read_settings()


def test_commands_print_where_output_is_cp1252(api, tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "cp1252")
    file, name = tmp_path / "losses.csv", "損害 🌀"
    file.write_text(f"{name}\n1.5\n2.5\n", encoding="utf-8")
    shown, whole = (
        run("unused", "upload", file, *flags, url=api.url, key=api.key)
        for flags in ([], ["--json"])
    )
    assert (shown.returncode, shown.stderr) == (0, "")
    assert name.encode("unicode_escape").decode() in shown.stdout
    assert json.loads(whole.stdout)["columns"][0]["name"] == name


def test_a_contract_outlives_its_currency(shared_server):
    server = shared_server("sqlite")
    api, contract_id = server.api, server.api.model_contract(currency="EUR")
    with closing(sqlite3.connect(server.database_url.removeprefix("sqlite:///"))) as file, file:
        file.execute(
            "UPDATE contracts SET currency = 'BGN', "
            "definition = json_set(definition, '$.currency', 'BGN') WHERE id = ?",
            [contract_id],
        )
    quote = api.quote(contract_id, attachment=10, limit=20)
    assert (quote["currency"], quote["payable"]) == ("BGN", "81.35")
    assert body(api.post(f"/v1/quotes/{quote['id']}/bind"))["status"] == "bound"
    assert "BGN" in api.get(f"/v1/quotes/{quote['id']}/report").text


def test_any_currency_would_keep_its_minor_unit_if_it_were_dropped(monkeypatch):
    def rounded():
        return {one.code: charges.payable(1234.5678901, one.code, 1) for one in Currency}

    def dropped(code):
        raise ValueError(code)

    listed = rounded()
    monkeypatch.setattr(charges, "Currency", dropped)
    assert rounded() == listed
