"""Seven covers that a broker must not get, each asked for over HTTP on a real file."""

import pytest

from tests.support.api import body, problem
from tests.support.shared import shared_path

LAYER = {"attachment": 20, "limit": 30}
FIRES = {"loss": "loss", "years": 11, "currency": "DKK", "unit": 1e6}
DOLLARS = {"currency": "USD", "unit": 1e6}
# All that an underwriter could waive, and two codes that nobody can.
WAIVERS = [
    *("few_payouts", "beyond_the_data", "remote_cover", "capital_shared_pro_rata"),
    *("negative_premium", "mostly_unpriced", "nothing_payable"),
]


@pytest.fixture(scope="module")
def broker(api):
    return api.with_role("broker")


@pytest.fixture(scope="module")
def danish(api):
    return api.upload(shared_path("data", "danish_fire.csv"))


@pytest.fixture(scope="module")
def fitted(api, danish):
    return api.calibrate("excess_layer", danish, **FIRES)["contract_id"]


def referred(api, broker, contract_id, **terms):
    """The model's payable premium and the reasons, of a cover that the broker cannot bind."""
    for path in ("/v1/quotes", "/v1/quotes/preview"):
        answer = broker.post(path, json={"contract_id": contract_id, **terms})
        problem(answer, 422, "refer_to_underwriter")
    quote = broker.quote(contract_id, **terms, refer=True)
    problem(broker.step(quote, "bind"), 409, "quote_referred")
    seen = body(api.get(f"/v1/quotes/{quote['id']}"))
    return float(seen["payable"]), {reason["code"] for reason in seen["referral_reasons"]}


def test_a_layer_just_under_the_largest_fire(api, broker, danish):
    table = api.calibrate("event_table", danish, **FIRES)["contract_id"]
    api.publish(table, accepted_warnings=WAIVERS)
    payable, reasons = referred(api, broker, table, attachment=263.25, limit=100)
    assert payable == pytest.approx((263.250366 - 263.25) * 1e6 / 11, abs=0.01)
    assert reasons == {"mostly_unpriced"}
    assert broker.quote(table, **LAYER)["status"] == "open"


def test_a_layer_just_under_the_largest_hurricane_payout(api, broker):
    storms = api.upload(shared_path("data", "us_hurricanes.csv"))
    payout = {"kind": "step", "points": [[96, 20], [113, 60], [170, 100]]}
    job = api.calibrate(
        "index_trigger", storms, index="wind_kt", payout=payout, years=118, **DOLLARS
    )
    api.publish(job["contract_id"], accepted_warnings=WAIVERS)
    payable, reasons = referred(api, broker, job["contract_id"], attachment=59.9999, limit=30)
    assert payable < 100 and reasons == {"mostly_unpriced"}
    assert broker.quote(job["contract_id"], attachment=10, limit=30)["status"] == "open"


def test_one_zone_just_under_its_largest_payout(api, broker):
    corn = api.upload(shared_path("data", "corn_belt.csv"))
    columns = {"zone": "state", "period": "year", "loss": "loss_rate", "index": ["july_rain"]}
    job = api.calibrate("zone_index", corn, **columns, folds=2, refine=False, currency="USD")
    contract_id, insured = job["contract_id"], {"sums_insured": {"missouri": 1e6}}
    api.publish(contract_id, accepted_warnings=WAIVERS)
    largest = api.quote(contract_id, **insured)["return_periods"][-1]["payout"]
    payable, reasons = referred(api, broker, contract_id, **insured, attachment=largest - 0.01)
    assert payable == 0 and {"mostly_unpriced", "nothing_payable"} <= reasons
    api.publish(contract_id)
    assert broker.quote(contract_id, **insured)["status"] == "open"


def test_kroner_typed_on_a_contract_in_millions(api, broker, fitted):
    api.publish(fitted)
    _, reasons = referred(api, broker, fitted, attachment=20_000_000, limit=30_000_000)
    assert {"beyond_the_data", "remote_cover"} <= reasons


def test_a_reinstatement_at_100_meant_as_per_cent(api, broker, fitted):
    api.publish(fitted, accepted_warnings=["reinstatement_rate_too_high"])
    payable, reasons = referred(api, broker, fitted, **LAYER, reinstatements=[100])
    meant = broker.quote(fitted, **LAYER, reinstatements=[1])
    assert payable < 0.1 * float(meant["payable"])
    assert reasons == {"reinstatement_rate_too_high"}


def test_the_same_cover_100_times(api, broker, fitted):
    assert "no_capacity" in str(api.publish(fitted, max_limit=30)["warnings"])
    api.publish(fitted, max_limit=30, capacity=90)
    batch = broker.post(
        "/v1/quotes/batch", json={"quotes": [{"contract_id": fitted, **LAYER}] * 100}
    )
    answers = [broker.step(quote, "bind") for quote in body(batch, 201)["data"]]
    assert [answer.status_code for answer in answers] == [200] * 3 + [409] * 97
    problem(answers[-1], 409, "capacity_exhausted")


def test_a_swap_that_pays_its_buyer(api, broker):
    storms = api.upload(shared_path("data", "florida_storms.csv"))
    spec = {"loss": "portfolio_loss", "index": "state_loss", "years": 22, "cover": "derivative"}
    loadings = {"own_loading": 0.15, "indemnity_loading": 0.4, "index_loading": 1.0}
    job = api.calibrate("ruin_reinsurance", storms, **spec, **loadings, reserve=5000, **DOLLARS)
    api.publish(job["contract_id"], accepted_warnings=WAIVERS)
    payable, reasons = referred(api, broker, job["contract_id"])
    assert payable < 0 and "nothing_payable" in reasons
