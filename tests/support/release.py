"""`python -m tests.support.release` records this release's databases, for later ones to open."""

import json
import lzma
import tempfile
from datetime import date, timedelta
from pathlib import Path

import tailquote
from tests.support.api import body
from tests.support.examples import Examples
from tests.support.postgres import Postgres, find_binaries
from tests.support.processes import Server, run

FOLDER = Path(__file__).parents[1] / "app" / "releases"
ON_POSTGRESQL = FOLDER / "postgresql"


def _terms(contract):
    """A plain quote, and a treaty whose layer cuts through the payouts."""
    price = contract["price"]
    size = float(f"{price['return_periods'][2]['payout'] or price['expected_payout']:.2g}")
    treaty = {"attachment": size / 20, "limit": size / 4, "reinstatements": [1], "brokerage": 0.1}
    return [{}, treaty | ({"events_per_year": 3} if contract["basis"] == "per_event" else {})]


def _dry_summer():
    days = (date(2026, 6, 1) + timedelta(number) for number in range(92))
    return [{"date": str(day), "tmax": 30, "tmin": 18, "rain": day.day % 2} for day in days]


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
        observed = {"rows": _dry_summer() if name == "weather_cover" else rows}
        posts.append((f"{path}/payouts", observed))
        for terms in _terms(body(api.get(path))):
            quote = api.quote(job["contract_id"], **terms)
            body(api.post(f"/v1/quotes/{quote['id']}/bind"))
            reads.append(f"/v1/quotes/{quote['id']}")
            posts.append(("/v1/quotes/preview", {"contract_id": job["contract_id"], **terms}))
            posts.append((f"/v1/quotes/{quote['id']}/payouts", observed))
    reads += ["/v1/portfolio", "/v1/audit?action=contract.published"]
    return {
        "broker_key": api.with_role("broker").key,
        "reads": {path: body(api.get(path)) for path in reads},
        "posts": [[path, sent, body(api.post(path, json=sent))] for path, sent in posts],
        "queued": examples.request("tail_diagnostics")[1],
    }


def _answers(url):
    """Fills a database, and leaves a job queued in it."""
    with Server(url) as server:
        answers = _fill(server.api)
        server.stop()
    with Server(url, "--no-worker") as server:
        queued = body(server.api.post("/v1/analyses", json=answers["queued"]), 202)
    return json.dumps(answers | {"queued": queued["id"]}).encode()


def _keep(folder, suffix, content):
    # Mode x, because a release's files are never rewritten.
    with lzma.open(folder / f"{tailquote.__version__}.{suffix}.xz", "xb") as file:
        file.write(content)


def record_sqlite():
    with tempfile.TemporaryDirectory() as folder:
        url, copy = f"sqlite:///{folder}/live.db", Path(folder) / "copy.db"
        answers = _answers(url)
        assert run(url, "backup", copy).returncode == 0
        _keep(FOLDER, "sqlite", copy.read_bytes())
    _keep(FOLDER, "json", answers)


def record_postgresql():
    with Postgres(find_binaries()) as postgres:
        url = postgres.new_database()
        answers = _answers(url)
        _keep(ON_POSTGRESQL, "sql", postgres.dump(url).encode())
    _keep(ON_POSTGRESQL, "json", answers)


if __name__ == "__main__":
    record_sqlite()
    record_postgresql()
