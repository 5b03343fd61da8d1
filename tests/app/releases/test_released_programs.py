"""A program written against a release keeps working: its docs, its client and every name."""

import json
import subprocess
import sys
import tarfile
from importlib import import_module
from types import ModuleType

import pytest

import tailquote
from tailquote_app.api import routes_only
from tests.support.release import FOLDER
from tests.support.release_archive import CLIENT, NAMES, SUFFIX, blocks, pages, python_surface
from tests.support.shared import ROOT
from tests.support.surface import Surface

VERSIONS = sorted(path.name.removesuffix(SUFFIX) for path in FOLDER.glob(f"*{SUFFIX}"))
PAGES = {version: pages(version) for version in VERSIONS}
every_release = pytest.mark.parametrize("version", VERSIONS)


def scripts(language, containing=""):
    """Each page's blocks of one language, as one script, unless today's docs run the same."""
    pages_today = (ROOT / "README.md", *(ROOT / "docs").rglob("*.md"))
    today = {"\n".join(blocks(page.read_text(encoding="utf-8"), language)) for page in pages_today}
    found = [
        pytest.param(version, script, id=f"{version}-{name}")
        for version, texts in PAGES.items()
        for name, text in texts.items()
        if (script := "\n".join(blocks(text, language))) and containing in script
        if script not in today
    ]
    return pytest.mark.parametrize(("version", "script"), found)


@pytest.fixture
def tree(version, tmp_path, monkeypatch):
    """The release's files, as the working folder."""
    with tarfile.open(FOLDER / f"{version}{SUFFIX}") as archive:
        archive.extractall(tmp_path, filter="data")
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def server_named(api, monkeypatch):
    monkeypatch.setenv("TAILQUOTE_URL", api.url)
    monkeypatch.setenv("TAILQUOTE_KEY", api.key)


@pytest.fixture
def released(version, tree, monkeypatch):
    """The release's `tailquote_app.client`, under a name that does not hide today's."""
    name = f"client_{version.replace('.', '_')}"
    for file in (tree / CLIENT).rename(tree / name).iterdir():
        file.write_bytes(file.read_bytes().replace(b"tailquote_app.client", name.encode()))
    monkeypatch.syspath_prepend(tree)
    return import_module(name)


def test_this_release_is_recorded():
    assert tailquote.__version__ in VERSIONS


@every_release
def test_every_name_parameter_flag_and_setting_is_still_offered(tree):
    listed = json.loads((tree / NAMES).read_bytes())
    then = Surface(set(listed["offers"]), set(map(tuple, listed["needs"])))
    assert then.broken_by(python_surface(listed["names"])) == []


@every_release
def test_every_route_and_field_is_still_offered(tree):
    then, now = Surface(), Surface()
    then.add_routes(json.loads((tree / "docs" / "openapi.json").read_bytes()))
    now.add_routes(routes_only().openapi())
    assert then.broken_by(now) == []


@pytest.mark.parametrize("version", ["1.0.0"])
def test_the_comparison_sees_a_lost_field_and_a_new_demand(tree):
    document = json.loads((tree / "docs" / "openapi.json").read_bytes())
    then, now = Surface(), Surface()
    then.add_routes(document)
    request = document["components"]["schemas"]["KeyRequest"]
    request["properties"]["owner"] = request["properties"].pop("name")
    request["required"] = ["role", "owner"]
    now.add_routes(document)
    place = "POST /v1/keys body application/json "
    assert {f"gone: {place}.name", f"{place} needs owner"} <= set(then.broken_by(now))


@scripts("python")
def test_documented_python_runs(tree, server_named, monkeypatch, script):
    # A real module, because pydantic looks up the one that defines a class.
    program = ModuleType("released_example")
    monkeypatch.setitem(sys.modules, program.__name__, program)
    exec(compile(script, program.__name__, "exec"), vars(program))


@scripts("sh", containing="curl")
def test_documented_requests_succeed(tree, server_named, script):
    failing_curl = 'curl() { command curl --fail-with-body --noproxy "*" "$@"; }'
    command = ["bash", "-euo", "pipefail", "-c", f"{failing_curl}\n{script}"]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr


@every_release
def test_the_released_client_goes_from_a_file_to_a_settled_quote(api, released):
    layer = {"attachment": 300_000, "limit": 500_000}
    with (
        released.Client(api.url, api.key) as staff,
        released.Client(api.url, api.with_role("broker").key) as broker,
    ):
        dataset = staff.upload("docs/simulated_storms.csv")
        job = staff.calibrate("excess_layer", dataset, loss="loss", years=30, currency="USD")
        analysis = staff.analyse("tail_diagnostics", dataset, loss="loss")
        assert staff.publish(job, expense_ratio=0.1, max_limit=500_000).status == "published"
        assert broker.contract(job).terms == staff.contract(job).terms

        own = staff.preview(job, **layer, expense_ratio=0.1)
        assert own.interval.lower < own.technical_premium < own.interval.upper
        bound = broker.bind(broker.quote(job, **layer))
        declined = broker.decline(broker.quote(job, **layer))
        assert (bound.status, declined.status) == ("bound", "declined")
        assert bound.premium == broker.preview(job, **layer).premium == own.premium
        rows = [{"loss": 400_000}, {"loss": 900_000}]
        assert staff.payouts(bound, rows)["payouts"] == [100_000, 500_000]
        assert staff.payouts(job, rows)["payouts"] == [400_000, 900_000]

        assert list(broker.quotes(limit=1)) == [declined, bound]
        assert dataset.id in [one.id for one in staff.datasets(sha256=dataset.sha256)]
        for listed, expected in (
            (staff.calibrations, job.id),
            (staff.analyses, analysis.id),
            (staff.contracts, job.contract_id),
        ):
            assert [one.id for one in listed(dataset_id=dataset.id)] == [expected]
        # Whatever other tests left on this server must be readable too.
        assert bound.id in [one.id for one in staff.quotes()]
        assert job.contract_id in [one.id for one in staff.contracts()]

        with pytest.raises(released.ApiError) as refused:
            broker.bind(bound)
        assert (refused.value.status, refused.value.code) == (409, "quote_bound")
        with pytest.raises(released.ApiError) as refused:
            staff.calibrate("excess_layer", dataset, loss="los")
        assert (refused.value.status, refused.value.field) == (422, "loss")
