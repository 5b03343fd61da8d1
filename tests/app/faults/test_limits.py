"""Limits on a job, on the queue and on a key, and the settings that need a server of their own."""

import pytest

from tailquote.ruin.examples import REINSURANCE, storms
from tailquote_app.children import ChildError, ChildLimits, run_in_child
from tests.support import child_tasks
from tests.support.api import body, eventually, problem
from tests.support.faults import ended, freeze_job, is_alive, start_slow_job
from tests.support.marks import thorough
from tests.support.oversized import write_oversized
from tests.support.processes import Server, Worker

ORIGIN = "https://portal.example"


@pytest.fixture(scope="module")
def server(new_database):
    settings = {
        "max_queued_jobs": 2,
        "rate_limit": 3,
        "cors_origins": f"{ORIGIN}/, http://localhost",
    }
    with Server(
        new_database("sqlite"), "--no-worker", max_upload_bytes=2_000_000, **settings
    ) as own:
        yield own


@pytest.mark.parametrize(
    ("task", "code"), [(child_tasks.hoard, "memory_limit"), (child_tasks.abort, "crashed")]
)
def test_a_child_that_dies_takes_nothing_with_it(task, code):
    limits = ChildLimits(seconds=200, megabytes=500, seconds_setting="any")
    with pytest.raises(ChildError) as raised:
        run_in_child(task, limits)
    assert raised.value.code == code
    assert run_in_child(child_tasks.add, limits) == 2


def test_a_job_past_its_memory_fails_and_the_worker_goes_on(server):
    with Worker(server.database_url, job_megabytes=1):
        for _ in range(2):
            job = ended(server.api, start_slow_job(server.api))
            assert (job["status"], job["error"]["code"]) == ("failed", "memory_limit")


def test_a_job_past_its_time_is_killed(server):
    with Worker(server.database_url, job_seconds=2) as worker:
        job_id = start_slow_job(server.api)
        _, child = freeze_job(worker)
        job = ended(server.api, job_id)
        assert (job["status"], job["error"]["code"]) == ("failed", "time_limit")
        assert not is_alive(child)


def test_a_full_queue_says_when_to_come_back(server):
    api, dataset = server.api, server.api.upload(storms())

    def submit():
        return api.submit(
            "calibrations", "ruin_reinsurance", dataset, wait=0.05, **REINSURANCE.spec
        )

    waiting = [body(submit(), 202) for _ in range(2)]
    refused = submit()
    problem(refused, 429, "queue_full")
    assert int(refused.headers["retry-after"]) > 0
    problem(api.delete(f"/v1/datasets/{dataset['id']}"), 409, "dataset_in_use")
    for job in waiting:
        assert body(api.post(f"/v1/calibrations/{job['id']}/cancel"))["status"] == "cancelled"
    last = body(submit(), 202)
    with Worker(server.database_url):
        assert ended(api, last["id"])["status"] == "succeeded"
    for job in waiting:
        assert body(api.get(f"/v1/calibrations/{job['id']}"))["attempts"] == 0


def test_each_key_has_its_own_rate_and_admins_have_none(server):
    first, second, admin = (server.api.with_role(role) for role in ("broker", "viewer", "admin"))
    refused = eventually(lambda: (answer := first.get("/v1/quotes")).is_error and answer)
    problem(refused, 429, "rate_limited")
    assert 1 <= int(refused.headers["retry-after"]) <= 20
    assert second.get("/v1/quotes").status_code == 200
    assert {admin.get("/v1/quotes").status_code for _ in range(10)} == {200}


def test_each_quote_of_a_batch_counts_towards_the_rate(server):
    def preview(caller, count):
        quotes = [{"contract_id": "none"}] * count
        return caller.post("/v1/quotes/batch", json={"quotes": quotes, "preview": True})

    first, second = (server.api.with_role("broker") for _ in range(2))
    assert preview(first, 3).status_code == 200
    problem(first.get("/v1/quotes"), 429, "rate_limited")
    assert "fewer" in problem(preview(second, 4), 429, "rate_limited")["detail"]
    assert preview(server.api, 200).status_code == 200


def test_only_listed_origins_may_call_from_a_browser(server):
    def allowed(origin):
        headers = {
            "Origin": origin,
            "Access-Control-Request-Method": "POST",
            "Access-Control-Request-Headers": "authorization, content-type, idempotency-key",
        }
        return server.api.options("/v1/quotes", headers=headers).headers.get(
            "access-control-allow-origin"
        )

    assert (allowed(ORIGIN), allowed("https://other.example")) == (ORIGIN, None)
    refusal = server.api.get("/v1/quotes", headers={"Origin": ORIGIN, "Authorization": ""})
    assert (refusal.status_code, refusal.headers["access-control-allow-origin"]) == (401, ORIGIN)


def test_a_browser_may_read_the_name_of_a_download(server):
    dataset = server.api.upload({"loss": [1, 2]})
    answer = server.api.get(f"/v1/datasets/{dataset['id']}/file", headers={"Origin": ORIGIN})
    assert "table.csv" in answer.headers["content-disposition"]
    assert "Content-Disposition" in answer.headers["access-control-expose-headers"].split(", ")


@pytest.mark.parametrize("size", [2_000_010, 3_000_000])
def test_a_file_past_the_limit_is_refused(server, size):
    content = b"loss\n" + b"1\n" * (size // 2)
    problem(server.api.send_file(content), 413, "too_large")
    problem(server.api.post("/v1/datasets", content=iter([content])), 413, "too_large")


@thorough
def test_files_past_the_default_limits_are_refused_under_a_cap_on_memory(new_database, tmp_path):
    write_oversized(tmp_path)
    with Server(new_database("sqlite"), "--no-worker", job_megabytes=600) as capped:
        answers = [capped.api.send_file(path) for path in sorted(tmp_path.iterdir())]
    assert {answer.status_code for answer in answers} <= {413, 422}
    codes = {answer.json()["code"] for answer in answers}
    assert codes == {"too_large", "too_many_rows", "too_many_columns"}
