"""`python -m tests.support.release` records this release's database, for later ones to open."""

import json
import lzma
import tempfile
from pathlib import Path

import tailquote
from tests.support.api import body
from tests.support.examples import Examples
from tests.support.processes import Server, run

FOLDER = Path(__file__).parents[1] / "app" / "releases"


def _terms(contract):
    """A plain quote, and a treaty whose layer cuts through the payouts."""
    price = contract["price"]
    size = float(f"{price['return_periods'][2]['payout'] or price['expected_payout']:.2g}")
    treaty = {"attachment": size / 20, "limit": size / 4, "reinstatements": [1], "brokerage": 0.1}
    return [{}, treaty | ({"events_per_year": 3} if contract["basis"] == "per_event" else {})]


def _fill(api):
    """Each request that a later release must answer as this one does."""
    examples, reads, posts = Examples(api), [], []
    for name, method in examples.methods.items():
        if method["kind"] != "calibration":
            continue
        job = examples.job(name)
        path = f"/v1/contracts/{job['contract_id']}"
        body(api.post(f"{path}/publish", json={"expense_ratio": 0.1}))
        reads += [f"/v1/calibrations/{job['id']}", path]
        rows = [{"loss": 12.5}]
        if job["dataset_id"]:
            reads += [f"/v1/datasets/{job['dataset_id']}{end}" for end in ("", "/rows?limit=10")]
            rows = body(api.get(reads[-1]))["data"]
        posts.append((f"{path}/payouts", {"rows": rows}))
        for terms in _terms(body(api.get(path))):
            quote = api.quote(job["contract_id"], **terms)
            body(api.post(f"/v1/quotes/{quote['id']}/bind"))
            reads.append(f"/v1/quotes/{quote['id']}")
            posts.append(("/v1/quotes/preview", {"contract_id": job["contract_id"], **terms}))
            posts.append((f"/v1/quotes/{quote['id']}/payouts", {"rows": rows}))
    reads += ["/v1/portfolio", "/v1/audit?action=contract.published"]
    return {
        "broker_key": api.with_role("broker").key,
        "reads": {path: body(api.get(path)) for path in reads},
        "posts": [[path, sent, body(api.post(path, json=sent))] for path, sent in posts],
        "queued": examples.request("tail_diagnostics")[1],
    }


def record():
    target = FOLDER / f"{tailquote.__version__}.sqlite.xz"
    assert not target.exists(), "a release's database is never rewritten"
    with tempfile.TemporaryDirectory() as folder:
        url, copy = f"sqlite:///{folder}/live.db", Path(folder) / "copy.db"
        with Server(url) as server:
            answers = _fill(server.api)
            server.stop()
        with Server(url, "--no-worker") as server:
            answers["queued"] = body(server.api.post("/v1/analyses", json=answers["queued"]), 202)[
                "id"
            ]
        assert run(url, "backup", copy).returncode == 0
        target.write_bytes(lzma.compress(copy.read_bytes()))
    (FOLDER / f"{tailquote.__version__}.json.xz").write_bytes(
        lzma.compress(json.dumps(answers).encode())
    )


if __name__ == "__main__":
    record()
