"""The OpenAPI file is the promise to programs: it is committed, true, and enough for a client."""

import importlib
import json
import subprocess
import sys

import jsonschema
import pytest

from tailquote.registry import methods
from tailquote_app.web.openapi import ERROR_CODES
from tests.support import error_codes
from tests.support.api import body
from tests.support.examples import Examples
from tests.support.openapi import COMMITTED


@pytest.fixture(scope="module")
def document():
    return json.loads(COMMITTED.read_text(encoding="utf-8"))


@pytest.fixture(scope="module")
def examples(api):
    return Examples(api)


def conforms(document, path, verb, status, answer):
    content = document["paths"][path][verb]["responses"][str(status)]["content"]
    schema = content["application/json"]["schema"] | {"components": document["components"]}
    jsonschema.Draft202012Validator(schema).validate(answer)
    return True


def test_the_committed_file_is_what_the_server_says(api, document):
    assert body(api.get("/openapi.json")) == document, "if the change is meant, run `make openapi`"


def test_every_error_code_is_listed(document):
    assert ERROR_CODES.read_text(encoding="utf-8") == error_codes.listing(), "run `make openapi`"
    listed = document["components"]["schemas"]["ErrorCode"]["enum"]
    assert {"quote_bound", "missing_value", "unknown_field", "time_limit"} <= set(listed)
    assert "`cursor_expired`" in document["components"]["responses"]["Problem410"]["description"]


def test_no_two_schemas_share_a_name(document):
    assert [name for name in document["components"]["schemas"] if "__" in name] == []


@pytest.mark.parametrize("name", methods())
def test_each_example_runs_and_its_answers_fit_the_file(api, document, examples, name):
    job = examples.job(name)
    collection = "calibrations" if job["contract_id"] else "analyses"
    assert conforms(document, f"/v1/{collection}", "post", 201, job)
    for part in ("charts", "summary"):
        shown = body(api.get(f"/v1/{collection}/{job['id']}/{part}"))
        assert conforms(document, f"/v1/{collection}/{{job_id}}/{part}", "get", 200, shown)
    if job["contract_id"]:
        contract = body(api.get(f"/v1/contracts/{job['contract_id']}"))
        assert conforms(document, "/v1/contracts/{contract_id}", "get", 200, contract)
        assert conforms(document, "/v1/quotes", "post", 201, api.quote(contract["id"], limit=1e3))


def test_the_other_examples_run(api, document, examples):
    contract_id = api.model_contract()
    api.publish(contract_id)
    # The routes stand in the order of a quote's life, which starts here as a referral.
    referred = api.with_role("broker").quote(contract_id, attachment=1e5, limit=50, refer=True)
    ids = {"contract_id": contract_id, "quote_id": referred["id"]}
    ids["job_id"] = examples.job("weather_index")["id"]
    ran = set()
    for path, operations in document["paths"].items():
        content = operations.get("post", {}).get("requestBody", {}).get("content", {})
        # A webhook's example names another host, which no test may look up or call.
        if not content or path in ("/v1/calibrations", "/v1/analyses", "/v1/webhooks"):
            continue
        given = content["application/json"]
        requests = [one["value"] for one in given.get("examples", {}).values()]
        requests += (
            [given["example"]] if "example" in given else given["schema"].get("examples", [])
        )
        assert requests, f"{path} has no example"
        for request in requests:
            text = json.dumps(request).replace("CONTRACT_ID", contract_id)
            answer = api.post(path.format(**ids), json=json.loads(text))
            assert answer.is_success, answer.text
            assert conforms(document, path, "post", answer.status_code, answer.json())
        ran.add(path)
    assert {"/v1/datasets", "/v1/quotes", "/v1/keys"} <= ran


def test_a_generated_client_goes_from_a_file_to_a_bound_quote(api, tmp_path, monkeypatch):
    (tmp_path / "config.yml").write_text("post_hooks: []\n")
    generator = [sys.executable, "-m", "openapi_python_client", "generate", "--fail-on-warning"]
    options = ["--path", COMMITTED, "--meta", "none", "--config", "config.yml"]
    made = subprocess.run(
        [*generator, *options, "--output-path", "generated"],
        cwd=tmp_path,
        capture_output=True,
        text=True,
        check=False,
    )
    assert made.returncode == 0, made.stdout + made.stderr
    monkeypatch.syspath_prepend(tmp_path)
    models, types = (importlib.import_module(f"generated.{name}") for name in ("models", "types"))

    def call(key, operation, *arguments, **keywords):
        client = importlib.import_module("generated").AuthenticatedClient(api.url, key)
        route = importlib.import_module(f"generated.api.{operation}")
        return route.sync(*arguments, client=client, **keywords)

    content = api.get("/v1/methods/excess_layer/example").content
    file = types.File(payload=content, file_name="losses.csv")
    dataset = call(
        api.key, "datasets.create_dataset", body=models.CreateDatasetFilesBody(file=file)
    )
    spec = models.ExcessLayerRequest(
        method="excess_layer", dataset_id=dataset.id, loss="loss", years=10
    )
    job = call(api.key, "calibrations.create_calibration", body=spec, prefer="wait=200")
    assert job.result.tail_index > 0
    call(
        api.key,
        "contracts.publish_contract",
        job.contract_id,
        body=models.Publication(max_limit=50),
    )

    broker = api.with_role("broker").key
    request = models.QuoteRequest(contract_id=job.contract_id, limit=30)
    quote = call(broker, "quotes.create_quote", body=request)
    assert quote.premium == api.quote(job.contract_id, limit=30)["premium"]
    assert call(broker, "quotes.bind_quote", quote.id).status == "bound"
    assert call(broker, "quotes.bind_quote", quote.id).code == "quote_bound"
