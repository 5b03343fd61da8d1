import pytest

import tailquote
from tailquote.ruin.examples import REINSURANCE, storms
from tests.support.api import body, eventually, problem
from tests.support.faults import ended, freeze_job, is_alive, start_slow_job


@pytest.fixture(scope="module")
def dataset(api):
    return api.upload(storms())


def test_a_job_is_accepted_and_followed_to_its_contract(api, dataset):
    answer = api.submit(
        "calibrations", "ruin_reinsurance", dataset, wait=0, name="Storms", **REINSURANCE.spec
    )
    accepted = body(answer, 202)
    assert answer.headers["location"] == f"/v1/calibrations/{accepted['id']}"
    assert (accepted["spec"]["seed"], accepted["spec"]["cover"]) == (0, "index")
    job = body(api.get(answer.headers["location"], headers={"Prefer": "wait=200"}))
    assert (job["status"], job["progress"], job["error"]) == ("succeeded", 1, None)

    contract = body(api.get(f"/v1/contracts/{job['contract_id']}"))
    assert (contract["name"], contract["calibration_id"]) == ("Storms", job["id"])
    assert contract["price"]["premium"] == api.quote(contract["id"])["premium"]
    provenance = contract["provenance"]
    assert (provenance["dataset_sha256"], provenance["spec"]) == (dataset["sha256"], job["spec"])
    assert (provenance["version"], provenance["key_id"]) == (tailquote.__version__, job["key_id"])

    # The stored spec is a request, and the same request gives the same result.
    again = api.post("/v1/calibrations", json=job["spec"], headers={"Prefer": "wait=200"})
    assert body(again, 201)["result"] == job["result"]
    problem(api.post(f"/v1/calibrations/{job['id']}/cancel"), 409, "job_ended")
    problem(api.get(f"/v1/analyses/{job['id']}"), 404)


def test_an_analysis_of_a_contract_uses_its_dataset(api, dataset):
    contract_id = api.calibrate("ruin_reinsurance", dataset, **REINSURANCE.spec)["contract_id"]
    job = api.analyse("ruin_simulation", contract_id=contract_id, repeats=100)
    assert (job["dataset_id"], job["contract_id"]) == (dataset["id"], None)
    listed = body(api.get("/v1/analyses", params={"dataset_id": dataset["id"]}))["data"]
    assert [one["id"] for one in listed] == [job["id"]]


@pytest.mark.parametrize(
    ("change", "status", "field"),
    [
        ({"loss": "portfolio_los"}, 422, "loss"),
        ({"yeers": 3}, 422, "yeers"),
        ({"events_per_year": 3}, 422, "years"),
        ({"currency": "XYZ"}, 422, "currency"),
        ({"where": [{"column": "industry_loss", "op": "~", "value": 1}]}, 422, "where.0.op"),
        ({"method": "tail_diagnostics"}, 422, "method"),
        ({"dataset_id": "ds_nothing"}, 404, "dataset_id"),
    ],
)
def test_what_is_known_at_once_queues_nothing(api, dataset, change, status, field):
    before = body(api.get("/v1/calibrations"))
    request = {"method": "ruin_reinsurance", "dataset_id": dataset["id"], **REINSURANCE.spec}
    assert problem(api.post("/v1/calibrations", json=request | change), status)["field"] == field
    assert body(api.get("/v1/calibrations")) == before


def test_cancelling_kills_the_child(server, api):
    job_id = start_slow_job(api)
    _, child = freeze_job(server)
    assert body(api.get(f"/v1/calibrations/{job_id}"))["status"] == "running"
    assert body(api.post(f"/v1/calibrations/{job_id}/cancel"))["status"] == "cancelled"
    eventually(lambda: not is_alive(child))
    assert ended(api, job_id)["status"] == "cancelled"


def test_a_crash_fails_one_job_only(server, api):
    job_id = start_slow_job(api)
    _, child = freeze_job(server)
    contract_id = api.model_contract()
    child.kill()
    job = ended(api, job_id)
    assert (job["status"], job["error"]["code"]) == ("failed", "crashed")
    assert api.quote(contract_id, limit=5)["premium"] > 0


def test_progress_shows_while_a_job_runs(api):
    path = api.submit("analyses", "interval_coverage", wait=0, repeats=5000).headers["location"]
    eventually(lambda: 0 < body(api.get(path))["progress"] < 1)
    assert body(api.post(f"{path}/cancel"))["result"] is None
