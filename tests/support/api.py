"""A thin HTTP client that keeps tests short."""

import time
from pathlib import Path

import httpx

from tailquote_app.exports import to_csv


def eventually(condition, seconds=90, every=0.05):
    """The first true value of `condition`. The deadline only stops a hang; it times nothing."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"still false after {seconds} s: {condition}"
        time.sleep(every)
    return value


def body(response, status=200):
    assert response.status_code == status, response.text
    return response.json()


def problem(response, status, code=None):
    """Asserts the one shape of an error, and returns it."""
    found = body(response, status)
    assert response.headers["content-type"] == "application/problem+json"
    assert found["status"] == status
    assert found["detail"]
    assert code in (None, found["code"]), found
    return found


class Api(httpx.Client):
    def __init__(self, url, key):
        headers = {"Authorization": f"Bearer {key}"} if key else {}
        super().__init__(base_url=url, headers=headers, timeout=280, trust_env=False)
        self.url, self.key = url, key

    def with_role(self, role, **fields):
        """A client with a new key."""
        request = {"name": f"A {role}", "role": role, **fields}
        made = body(self.post("/v1/keys", json=request), 201)
        client = Api(self.url, made["key"])
        client.key_id = made["id"]
        return client

    def send_file(self, source, **options):
        if isinstance(source, Path):
            file = (source.name, source.read_bytes())
        else:
            file = ("table.csv", source if isinstance(source, bytes) else to_csv(source))
        return self.post("/v1/datasets", files={"file": file}, params=options)

    def upload(self, source, **options):
        """`source` is a path, bytes, or a dict of columns."""
        return body(self.send_file(source, **options), 201)

    def submit(self, collection, method, dataset=None, /, *, wait=270, **spec):
        if dataset is not None:
            spec["dataset_id"] = dataset if isinstance(dataset, str) else dataset["id"]
        headers = {"Prefer": f"wait={wait}"} if wait else {}
        return self.post(f"/v1/{collection}", json={"method": method, **spec}, headers=headers)

    def calibrate(self, method, dataset=None, /, **spec):
        return _succeeded(self.submit("calibrations", method, dataset, **spec))

    def analyse(self, method, dataset=None, /, **spec):
        return _succeeded(self.submit("analyses", method, dataset, **spec))

    def quote(self, contract_id, /, **terms):
        return body(self.post("/v1/quotes", json={"contract_id": contract_id, **terms}), 201)

    def publish(self, contract_id, /, **fields):
        return body(self.post(f"/v1/contracts/{contract_id}/publish", json=fields))

    def step(self, quote, action, /, **fields):
        """The response to a bind, or to another step in a quote's life."""
        return self.post(f"/v1/quotes/{quote['id']}/{action}", json=fields or None)

    def model_contract(self, **fields):
        """The id of a new contract that needs no data: 109 large fires in 11 years."""
        severity = {"kind": "gpd", "location": 10, "shape": 0.497, "scale": 6.975}
        spec = {"events_per_year": 109 / 11, "severity": severity} | fields
        return self.calibrate("stated_model", **spec)["contract_id"]


def _succeeded(response):
    job = body(response, 201)
    assert job["status"] == "succeeded", job["error"]
    return job
