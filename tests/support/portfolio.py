"""Small books for the tests of the portfolio."""

import numpy as np

from tailquote import Terms
from tailquote.models import (
    EventTableSpec,
    StatedModelSpec,
    calibrate_event_table,
    calibrate_stated_model,
)
from tailquote.portfolio import BookQuote, PortfolioRiskSpec, portfolio_risk

TEN_YEARS = {
    "year": [1, 1, 2, 4, 5, 5, 5, 7, 9, 9],
    "loss": [100.0, 50, 30, 200, 10, 20, 40, 80, 60, 60],
}
TEN_YEARS_SPEC = {"loss": "loss", "date": "year", "first_year": 1, "last_year": 10}


def table(data=TEN_YEARS, **spec):
    return calibrate_event_table(data, EventTableSpec(**(TEN_YEARS_SPEC | spec))).contract


def model(**spec):
    severity = {"kind": "gpd", "location": 10, "shape": 0.3, "scale": 7}
    spec = {"events_per_year": 2, "severity": severity} | spec
    return calibrate_stated_model(StatedModelSpec(**spec)).contract


def line(quote_id, contract, *, dataset=None, premium=None, **terms):
    return BookQuote(quote_id, contract, Terms(**terms), dataset=dataset, premium=premium)


def roll(*book, candidates=(), **spec):
    spec = PortfolioRiskSpec(**({"simulated_years": 20_000} | spec))
    return portfolio_risk(book, spec, candidates=candidates)


def codes(found):
    return {notice.code for notice in found.warnings}


def at(result, period):
    return next(one for one in result.return_periods if one.return_period == period)


def tail_mean(yearly, share=0.01):
    return np.sort(yearly)[-round(share * len(yearly)) :].mean()


def check_alone(result, price, worth=1.0):
    """A book of one quote, as JSON, against that quote's price."""
    assert np.isclose(result["expected_payout"], worth * price["expected_payout"])
    rows = {one["return_period"]: one for one in result["return_periods"]}
    curves = [("aggregate", price["return_periods"])]
    if price["maximum_payout"] is None:
        # Under annual terms a price does not know the order of a year's events.
        curves.append(("occurrence", price.get("occurrence_return_periods", ())))
    for name, curve in curves:
        for one in curve:
            row, payout = rows[one["return_period"]], worth * one["payout"]
            # The price's own quantiles are good to 0.2%.
            allowed = 4 * row[f"{name}_error"] + 3e-3 * abs(payout) + 1e-9 * result["cvar"]
            assert abs(row[name] - payout) <= allowed, (name, one, row)
