import json

import pytest

from tailquote_app.report.text import number, percent
from tests.support.api import body, problem
from tests.support.shared import shared_path

METHOD = "experience_rating"
SECURA = {"loss": "Loss", "date": "Year", "first_year": 1988, "last_year": 2001}


@pytest.fixture(scope="module")
def motor(api):
    return api.upload(shared_path("data", "secura_motor.csv"))


def codes(answer):
    return {warning["code"] for warning in answer["warnings"]}


def test_the_textbook_renewal_from_its_rows_to_its_report(api):
    book = json.loads(shared_path("data", "burning_cost.json").read_text())
    rows = api.upload({name: [row[name] for row in book["rows"]] for name in ("date", "loss")})
    fields = {name: book[name] for name in ("trend", "exposure", "reported_share")}
    span = {"date": "date", "first_year": 1988, "last_year": 1995}
    job = api.calibrate(METHOD, rows, loss="loss", renewal_exposure=2e6, **span, **fields)
    quote = api.quote(job["contract_id"], attachment=book["attachment"], limit=book["limit"])
    assert quote["burn_cost"] / 2e6 == pytest.approx(book["burn_as_share_of_exposure"], rel=1e-4)
    assert quote["rate_on_exposure"] == pytest.approx(quote["premium"] / 2e6)
    assert "short_loss_run" in codes(quote)

    path = f"/v1/quotes/{quote['id']}"
    years = body(api.get(path, params={"expand": "by_year"}))["by_year"]
    weights = [book["exposure"][str(year["year"])] for year in years]
    paid = sum(weight * year["payout"] for weight, year in zip(weights, years, strict=True))
    assert paid / sum(weights) == pytest.approx(quote["burn_cost"])

    report, work = api.get(f"{path}/report").text, quote["workings"]
    shown = [number(one["expected_payout"]) for one in work["families"]]
    shown += [number(work["median"]), percent(quote["rate_on_exposure"])]
    shown += ["Weight of each threshold", "Burn cost beside the fit", "Losses a year, at next"]
    assert [one for one in shown if one not in report] == []


def test_late_motor_claims_are_noticed_and_allowed_for(api, motor):
    layer, listed = {"attachment": 2.5e6, "limit": 2.5e6}, SECURA | {"reporting_threshold": 1.2e6}
    plain = api.quote(api.calibrate(METHOD, motor, **listed)["contract_id"], **layer)
    shares = dict.fromkeys(range(1988, 2001), 1) | {2001: 0.25}
    contract = api.calibrate(METHOD, motor, **listed, reported_share=shares)["contract_id"]
    raised = api.quote(contract, **layer)
    assert "recent_years_light" in codes(plain) - codes(raised)
    assert raised["premium"] > 1.2 * plain["premium"]

    low = api.post("/v1/quotes", json={"contract_id": contract, "attachment": 1e6, "limit": 1e6})
    problem(low, 422, "attachment_below_threshold")
    unlimited = api.post("/v1/quotes", json={"contract_id": contract})
    assert "`maximum_loss`" in problem(unlimited, 422, "infinite_premium")["detail"]

    api.publish(contract, max_limit=2.5e6)
    seen = api.with_role("broker").quote(contract, **layer)
    assert not {"workings", "rate_on_exposure", "burn_cost"} & seen.keys()


def test_what_is_knowable_at_once_is_refused_at_once(api, motor):
    exposure = {"exposure": dict.fromkeys(range(1988, 2001), 5), "renewal_exposure": 5}
    short = problem(api.submit("calibrations", METHOD, motor, **SECURA, **exposure), 422)
    assert (short["code"], short["field"]) == ("year_missing", "exposure")
    assert "2001" in short["detail"]
    high = api.submit("calibrations", METHOD, motor, **SECURA, reporting_threshold=1.2e9)
    problem(high, 422, "too_few_losses")
