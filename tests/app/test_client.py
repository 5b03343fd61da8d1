"""The client and the commands that are built on it."""

import datetime as dt
import json
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pandas as pd
import polars as pl
import pytest

from tailquote_app.client import ApiError, Client, JobError
from tests.support.processes import run

LOSSES = (500 / np.arange(1, 501)) ** 0.6


@pytest.fixture(scope="module")
def client(api):
    with Client(api.url, api.key) as own:
        yield own


def test_from_a_frame_to_a_bound_quote(api, client):
    job = client.calibrate(
        "excess_layer", client.upload({"loss": LOSSES}), loss="loss", years=np.int64(5)
    )
    quote = client.quote(job, attachment=10, limit=20)
    assert quote.premium == api.quote(job.contract_id, attachment=10, limit=20)["premium"]
    assert quote.interval.lower < quote.technical_premium < quote.interval.upper
    assert client.payouts(quote, [{"loss": 15}, {"loss": 99}])["payouts"] == [5, 20]
    assert client.bind(quote).status == "bound"
    with pytest.raises(ApiError) as raised:
        client.bind(quote)
    assert (raised.value.status, raised.value.code) == (409, "quote_bound")


def test_every_kind_of_frame_arrives_as_it_is(client):
    columns = {
        "loss": [1.234, None, 2.345],
        "zone": ["NA", "EU", None],
        "date": [dt.date(2020, 1, 2), dt.date(2020, 3, 4), None],
    }
    with_dates = pd.DataFrame(columns).astype({"date": "datetime64[ns]"})
    for frame in (columns, pl.DataFrame(columns), with_dates, with_dates.convert_dtypes()):
        rows = client.get(f"/v1/datasets/{client.upload(frame).id}/rows")["data"]
        assert [row["loss"] for row in rows] == columns["loss"]
        assert [row["zone"] for row in rows] == columns["zone"]
        assert [row["date"] for row in rows] == ["2020-01-02", "2020-03-04", None]


def test_lists_run_through_every_page(api, client):
    contract_id = api.model_contract()
    made = [client.quote(contract_id, limit=n).id for n in range(1, 6)]
    assert [quote.id for quote in client.quotes(contract_id=contract_id, limit=2)] == made[::-1]


def test_a_cancelled_job_raises(api, client):
    def cancel():
        while not (found := list(client.analyses(name="Doomed"))):
            assert not finished.wait(0.02)
        api.post(f"/v1/analyses/{found[0].id}/cancel")

    finished = threading.Event()
    threading.Thread(target=cancel).start()
    try:
        with pytest.raises(JobError) as raised:
            client.analyse("interval_coverage", name="Doomed", repeats=5000)
    finally:
        finished.set()
    assert (raised.value.code, raised.value.job.status) == ("cancelled", "cancelled")


@contextmanager
def losing_every_other_answer(api):
    """A proxy on loopback that passes each POST on, and hangs up on the first of each pair."""
    posts = []

    class Proxy(BaseHTTPRequestHandler):
        def relay(self):
            content = self.rfile.read(int(self.headers.get("content-length", 0)))
            answer = api.request(
                self.command, self.path, content=content, headers=dict(self.headers)
            )
            if self.command == "POST":
                posts.append(self.path)
                if len(posts) % 2:
                    return
            self.send_response(answer.status_code)
            self.send_header("content-type", answer.headers["content-type"])
            self.end_headers()
            self.wfile.write(answer.content)

        do_GET = do_POST = relay

    with ThreadingHTTPServer(("127.0.0.1", 0), Proxy) as proxy:
        threading.Thread(target=proxy.serve_forever).start()
        try:
            yield f"http://127.0.0.1:{proxy.server_port}", posts
        finally:
            proxy.shutdown()


def test_a_lost_answer_is_retried_and_does_nothing_twice(api, client):
    contract_id = api.model_contract()
    with losing_every_other_answer(api) as (url, posts), Client(url, api.key) as flaky:
        quote = flaky.bind(flaky.quote(contract_id, limit=5))
    assert (len(posts), quote.status) == (4, "bound")
    assert list(client.quotes(contract_id=contract_id)) == [quote]
    with Client(url, api.key, retries=0) as gone, pytest.raises(ApiError, match="tailquote serve"):
        gone.get("/v1/quotes")


def test_one_command_goes_from_a_file_to_a_price(api, tmp_path):
    file = tmp_path / "losses.csv"
    file.write_text("[bold]loss\n" + "\n".join(map(str, LOSSES)))

    def price(*options):
        common = ("--years", 5, "--attachment", 10, "--limit", 20, "--set", "currency=EUR")
        return run("unused", "price", file, *common, *options, url=api.url, key=api.key)

    answers = json.loads(
        price("--loss", "[bold]loss", "--term", "reinstatements=[1]", "--json").stdout
    )
    quote = api.quote(
        answers["calibration"]["contract_id"], attachment=10, limit=20, reinstatements=[1]
    )
    assert answers["quote"]["premium"] == quote["premium"]

    shown = price("--loss", "[bold]loss", "--term", "reinstatements=[1]").stdout
    assert all(text in shown for text in ("[bold]loss", "20 xs 10", f"EUR {quote['payable']}"))

    wrong = price("--loss", "boldloss")
    assert wrong.returncode == 1
    assert "nearest names are '[bold]loss'" in wrong.stderr
