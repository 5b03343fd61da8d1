"""The slip, as a client gets it: printed."""

import shutil
import subprocess

import pytest

from tests.support.api import body, problem
from tests.support.markup import MARKUP
from tests.support.shared import shared_path, skip_or_fail

STEPS = {"kind": "step", "points": [[96, 25], [113, 50], [137, 100]]}
COVER = {"attachment": 10, "limit": 40, "share": 0.5}


@pytest.fixture(scope="module")
def contract_id(api):
    storms = api.upload(shared_path("data", "us_hurricanes.csv"))
    spec = {"index": "wind_kt", "payout": STEPS, "years": 118, "currency": "USD", "unit": 1e6}
    job = api.calibrate("index_trigger", storms, name="Thin margin", loading=0.25, **spec)
    return api.publish(job["contract_id"], title="Atlantic hurricane", brokerage=0.1234)["id"]


@pytest.fixture(scope="module")
def broker(api):
    return api.with_role("broker")


def slip(caller, quote):
    answer = caller.get(f"/v1/quotes/{quote['id']}/slip")
    assert answer.status_code == 200, answer.text
    assert "default-src 'none'" in answer.headers["content-security-policy"]
    return answer.text


def test_it_prints_on_one_page_with_all_that_a_client_needs(broker, contract_id, console):
    reader = shutil.which("pdftotext") or skip_or_fail("pdftotext is not installed")
    quote = broker.quote(contract_id, **COVER, insured=MARKUP, reinstatements=[1])
    quote = body(broker.step(quote, "bind"))
    console.page.goto("about:blank")
    console.page.set_content(slip(broker, quote))
    pdf = console.page.pdf(prefer_css_page_size=True)
    read = subprocess.run([reader, "-layout", "-", "-"], input=pdf, capture_output=True, check=True)
    printed = " ".join(read.stdout.decode().split())
    for expected in (
        "Page 1 of 1",
        "Atlantic hurricane",
        f"Insured {MARKUP}",
        f" {quote['expiry'][:4]}, {quote['expiry'][11:16]} UTC",
        f"USD {float(quote['payable']):,.2f}",
        "Limit USD 40,000,000 for each event",
        "In excess of USD 10,000,000",
        "1, at 100% of the premium",
        "96 25 113 50 137 100",
        "USD 50,000,000 or more USD 20,000,000",
    ):
        assert expected in printed


def test_it_is_the_same_for_staff_and_holds_nothing_from_the_model(api, broker, contract_id):
    quote = broker.quote(contract_id, **COVER)
    page = slip(broker, quote)
    assert slip(api, quote) == page
    words = page.partition("</style>")[2].lower()
    assert "valid until" in words
    for hidden in ("thin", "expected", "technical", "burn", "brokerage", "loading", "interval"):
        assert f" {hidden}" not in words and f">{hidden}" not in words
    problem(api.with_role("broker").get(f"/v1/quotes/{quote['id']}/slip"), 404)


def test_it_never_passes_for_an_offer_when_it_is_none(api, broker, contract_id):
    referred = broker.quote(contract_id, **COVER, reinstatements=[3], refer=True)
    assert "no price yet" in slip(api, referred) and "Premium" not in slip(api, referred)
    body(api.step(referred, "approve", premium=7))
    assert "USD 7,000,000.00" in slip(broker, referred)
    body(api.post(f"/v1/contracts/{contract_id}/withdraw"))
    page = slip(broker, referred)
    assert "was withdrawn" in page and "Valid until" not in page and "Thin" not in page
