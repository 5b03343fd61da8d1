"""Runs a method's published example the way a reader of the API docs would."""

import json
from functools import cache

from tests.support.api import body


class Examples:
    def __init__(self, api):
        self._api = api
        self.methods = {one["name"]: one for one in body(api.get("/v1/methods"))["data"]}
        self._paths = body(api.get("/openapi.json"))["paths"]
        self.job = cache(self._run)

    def request(self, name):
        """The route, and the example in the OpenAPI file with its placeholders filled."""
        api, method = self._api, self.methods[name]
        path = "/v1/calibrations" if method["kind"] == "calibration" else "/v1/analyses"
        examples = self._paths[path]["post"]["requestBody"]["content"]["application/json"][
            "examples"
        ]
        text = json.dumps(examples[name]["value"])
        if "DATASET_ID" in text:
            data = api.get(f"/v1/methods/{name}/example").content
            text = text.replace("DATASET_ID", api.upload(data, name=f"Simulated for {name}")["id"])
        if "OTHER_CONTRACT_ID" in text:
            spec = self.job(method["example_calibration"])["spec"] | method["example_variant"]
            other = api.calibrate(spec.pop("method"), **spec)
            text = text.replace("OTHER_CONTRACT_ID", other["contract_id"])
        if "CONTRACT_ID" in text:
            text = text.replace(
                "CONTRACT_ID", self.job(method["example_calibration"])["contract_id"]
            )
        if "QUOTE_ID" in text:
            quote = api.quote(self.job(method["example_calibration"])["contract_id"])
            text = text.replace("QUOTE_ID", quote["id"])
        return path, json.loads(text)

    def _run(self, name):
        path, request = self.request(name)
        job = body(self._api.post(path, json=request, headers={"Prefer": "wait=270"}), 201)
        assert job["status"] == "succeeded", job["error"]
        return job
