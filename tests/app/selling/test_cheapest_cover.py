"""A broker who searches for the cheapest cover on any method's contract finds no cliff."""

from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest

from tailquote import TailquoteError, Terms, by_year, quote
from tailquote.models import EventTableSpec, calibrate_event_table
from tailquote.registry import methods
from tailquote.warning_codes import AREAS
from tailquote_app.roles import Caller
from tailquote_app.selling.drafting import Desk
from tailquote_app.selling.order import Order
from tailquote_app.selling.publication import Publication
from tailquote_app.selling.standing import Standing
from tests.support.shared import table

CALIBRATIONS = [name for name, method in methods().items() if method.contract]
BROKER = Caller("key_broker", "A broker", "broker")
EVERY_CODE = tuple(code for area in AREAS for code in area.CAUTIONS)
TRIALS = 40


@cache
def example(name):
    """The contract, its data, and what its example quote insures."""
    method = methods()[name]
    data = method.example.data and method.example.data()
    inputs = {} if data is None else {"data": data}
    contract = method.run(spec=method.spec(**method.example.spec), **inputs).contract
    return contract, data, dict(getattr(method.example, "terms", None) or {})


def offered(contract, publication, terms):
    """The price that a broker is given, or None."""

    def price(contract_id, stated):
        return quote(contract, Terms.model_validate_json(stated)).model_dump(mode="json")

    standing = Standing("published", publication, 1, 0)
    desk = Desk(BROKER, contract, standing, SimpleNamespace(price=price))
    try:
        return desk.draft(Order(contract_id="any", **terms), may_refer=False).price
    except TailquoteError:
        return None


def covered(contract, terms):
    return contract.covering(Terms(**terms).exposure)


def places(contract, rng):
    """Sites around the example's own, with its rings or with a table that is hard to reach."""
    (site,), (ring,) = contract.rule.sites, contract.rule.rings
    sites = [
        {
            "latitude": site.latitude + rng.normal(1, 1),
            "longitude": site.longitude + rng.normal(1, 1),
            "sum_insured": 10 ** rng.uniform(0, 4),
        }
        for _ in range(rng.integers(1, 3))
    ]
    if rng.random() < 0.5:
        return {"sites": sites}
    (lowest, _), *_, (highest, _) = ring.payout.points
    points = [[lowest, rng.uniform(0.25, 1)], [highest * rng.uniform(1, 1.3), 1]]
    rings = [{"radius_km": 10 ** rng.uniform(1, 2.4), "payout": {"points": points}}]
    return {"sites": sites, "rings": rings}


def trials(contract, insured, rng):
    """Layers all over the law, and hard up against its largest payout and its other atoms."""
    for _ in range(TRIALS):
        terms = dict(insured)
        if contract.ring_radii_km:
            terms |= places(contract, rng)
        elif contract.sums_insured:
            zones = rng.permutation(list(contract.sums_insured))[: rng.integers(1, 3)]
            terms["sums_insured"] = {str(zone): float(10 ** rng.uniform(0, 4)) for zone in zones}
        law = covered(contract, terms).law
        chance = 10 ** rng.uniform(-9, 0) if rng.random() < 0.6 else rng.uniform(0, 0.5)
        level = float(law.exceeded(np.array([chance]))[0]) or law.mean()
        start = level * (1 - 10 ** rng.uniform(-7, 0)) if rng.random() < 0.9 else 0.0
        terms["limit"] = level * float(10 ** rng.uniform(-2, 1))
        # A deductible on the year is another way to raise the attachment.
        if rng.random() < 0.2:
            terms |= {"aggregate_deductible": start, "limit": start + terms["limit"]}
        else:
            terms["attachment"] = start
        terms["share"] = float(10 ** rng.uniform(-6, 0)) if rng.random() < 0.3 else 1.0
        if contract.frequency.basis == "per_year" and rng.random() < 0.2:
            terms["aggregate_limit"] = 2 * terms["limit"]
        yield terms


@pytest.mark.parametrize("accepted", [(), EVERY_CODE], ids=["default", "all accepted"])
@pytest.mark.parametrize("name", CALIBRATIONS)
def test_the_cheapest_cover_is_no_cliff(name, accepted):
    contract, _, insured = example(name)
    publication = Publication(accepted_warnings=accepted)
    rates = []
    for terms in trials(contract, insured, np.random.default_rng(16)):
        if (price := offered(contract, publication, terms)) is None:
            continue
        priced = covered(contract, terms)
        bottom = terms.get("attachment", 0) + terms.get("aggregate_deductible", 0)
        top = min(terms.get("attachment", 0) + terms["limit"], priced.most_payable)
        # The law gives a chance to the lower half, at least, of what the rule can really pay.
        assert priced.law.reaching((bottom + top) / 2) > 0, terms
        rates.append((price["premium"] / terms["share"] / (top - bottom), price, terms))
    assert len(rates) >= 3, "ordinary layers must still be sold"
    rate, price, terms = min(rates, key=lambda found: found[0])
    assert price["premium"] > 0
    if not accepted:
        # The premium buys the limit at no less than a tenth of the chance that it is hit.
        assert rate >= max(price["attachment_probability"] / 10, 1e-6), terms


@pytest.mark.parametrize("name", CALIBRATIONS)
def test_no_rule_pays_more_than_its_contract_admits(name):
    contract, data, insured = example(name)
    priced = covered(contract, insured)
    assert priced.most_payable >= priced.law.upper_bound * (1 - 1e-9)
    for column in data or ():
        for factor in (0.01, 100) if np.asarray(data[column]).dtype.kind == "f" else ():
            try:
                paid = priced.pay({**data, column: np.asarray(data[column]) * factor})
            except TailquoteError:
                continue
            by_event = (
                paid.amounts if paid.events is None else np.bincount(paid.events, paid.amounts)
            )
            assert by_event.max() <= priced.most_payable * (1 + 1e-9), (column, factor)


def on_danish_fires(name, **spec):
    method = methods()[name]
    span = (
        spec if "years" in spec else {"date": "date", "first_year": 1980, "last_year": 1990} | spec
    )
    return method.run(data=table("danish_fire.csv"), spec=method.spec(loss="loss", **span)).contract


def is_sold(contract, accepted=(), **terms):
    return offered(contract, Publication(accepted_warnings=accepted), terms) is not None


@pytest.mark.parametrize("risk_aversion", [1, 1.2, 2, 5])
def test_an_ordinary_layer_is_sold_at_any_risk_aversion(risk_aversion):
    fitted = on_danish_fires("excess_layer", risk_aversion=risk_aversion)
    assert is_sold(fitted, attachment=20, limit=30)
    assert is_sold(fitted, attachment=20, limit=30, aggregate_deductible=20)


def test_a_rated_layer_far_above_the_largest_loss_is_not_sold():
    rated = on_danish_fires("experience_rating")
    assert is_sold(rated, attachment=20, limit=30) and is_sold(rated, attachment=100, limit=200)
    assert not is_sold(rated, attachment=900, limit=100)


def test_a_deductible_just_under_the_worst_real_year_is_never_sold():
    fires = on_danish_fires("event_table")
    worst = max(year.payout for year in by_year(fires, Terms(attachment=20, limit=30)))
    layer = {"attachment": 20, "limit": 30}
    assert not is_sold(fires, EVERY_CODE, **layer, aggregate_deductible=worst - 1)
    assert not is_sold(fires, **layer, aggregate_deductible=worst - 20)
    assert is_sold(fires, ("few_payouts",), **layer, aggregate_deductible=worst - 20)
    assert is_sold(fires, **layer, aggregate_deductible=10)


def test_a_deductible_is_no_way_round_a_warning_on_the_attachment():
    fitted = on_danish_fires("excess_layer")
    assert not is_sold(fitted, attachment=300, limit=700)
    assert not is_sold(fitted, attachment=100, limit=900, aggregate_deductible=200)
    seasons = calibrate_event_table(
        {"loss": np.arange(1.0, 41)}, EventTableSpec(loss="loss", one_per_period=True)
    ).contract
    for attachment, sold in ((10, True), (37, False)):
        assert is_sold(seasons, attachment=attachment, limit=3) == sold
        assert is_sold(seasons, aggregate_deductible=attachment, limit=attachment + 3) == sold


def test_a_deductible_that_no_year_of_the_data_would_pass_is_not_sold():
    fires = on_danish_fires("event_table", years=11)
    layer = {"attachment": 3, "limit": 125, "aggregate_limit": 16}
    assert not is_sold(fires, **layer, aggregate_deductible=600)
    assert is_sold(fires, **layer, aggregate_deductible=250)


def test_a_layer_below_a_tables_reporting_level_is_not_sold():
    fires = on_danish_fires("event_table", years=11)
    assert not is_sold(fires, limit=0.9)
    assert is_sold(fires, attachment=1, limit=0.9)
