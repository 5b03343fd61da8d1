"""Schemathesis over the whole OpenAPI file: no 500, and no answer off its schema."""

import os
import subprocess
import sys
from pathlib import Path

from tailquote.ruin.examples import REINSURANCE, storms
from tests.support.marks import mainly_on
from tests.support.processes import Server

CHECKS = (
    "not_a_server_error,status_code_conformance,content_type_conformance,"
    "response_schema_conformance"
)
# More finds more: TAILQUOTE_GENERATED_EXAMPLES=300 for a deep run.
EXAMPLES = os.environ.get("TAILQUOTE_GENERATED_EXAMPLES", "10")

CONFIG = """
[parameters]
"path.contract_id" = "{contract_id}"
"path.quote_id" = "{quote_id}"
"path.dataset_id" = "{dataset_id}"
"path.job_id" = "{job_id}"
"body.contract_id" = "{contract_id}"
"body.dataset_id" = "{dataset_id}"
"header.Prefer" = "wait=0"
"""


@mainly_on("postgresql")
def test_generated_requests_get_documented_answers(database_url, tmp_path):
    with Server(database_url, job_seconds=5, log_level="warning") as server:
        api = server.api
        dataset = api.upload(storms())
        job = api.calibrate("ruin_reinsurance", dataset, **REINSURANCE.spec)
        ids = {"dataset_id": dataset["id"], "job_id": job["id"], "contract_id": job["contract_id"]}
        ids["quote_id"] = api.quote(job["contract_id"], limit=50)["id"]
        (tmp_path / "schemathesis.toml").write_text(CONFIG.format(**ids))
        result = subprocess.run(
            [
                Path(sys.executable).with_name("schemathesis"),
                *("run", f"{api.url}/openapi.json", "--header", f"Authorization: Bearer {api.key}"),
                *("--checks", CHECKS, "--phases", "examples,fuzzing", "--max-examples", EXAMPLES),
                # It would have the server look up and call hosts of its own invention.
                *("--exclude-operation-id", "create_webhook"),
                *("--seed", "1", "--generation-database", "none", "--suppress-health-check", "all"),
            ],
            cwd=tmp_path,
            capture_output=True,
            text=True,
            check=False,
        )
        assert result.returncode == 0, result.stdout[-8000:] + result.stderr
        assert "Traceback" not in server.output
