"""Exposure, thresholds, late reporting and development, by hand and against a known truth."""

import json

import numpy as np
import pytest
from pydantic import ValidationError
from pytest import approx

from tailquote import InputError, Terms, quote
from tailquote.excess_layer import ExcessLayerSpec, calibrate_excess_layer
from tailquote.pricing import by_year as quoted_years
from tailquote.pricing import by_year_figure
from tests.support.excess_layer import codes, ends, price
from tests.support.experience_rating import YEARS, by_year, pareto_run, rate
from tests.support.shared import shared_path, table

TREND = {"date": "year", "annual_rate": 0.08, "to": 2025}
SHARES = np.array([1] * 7 + [0.9, 0.7, 0.5])
EXPOSURES = 1.06 ** (YEARS - 2025.0)
BOOK = {
    "trend": TREND,
    "exposure": by_year(100 * EXPOSURES),
    "renewal_exposure": 100,
    "reported_share": by_year(SHARES),
    "reporting_threshold": 2,
}


def listing(seed):
    """Next year has 300 Pareto claims from 1. Only those of 2 and over in their day are listed."""
    run = pareto_run(300 * EXPOSURES * SHARES, seed)
    losses = run["loss"] * 1.08 ** (run["year"] - 2025.0)
    return {"year": run["year"][losses >= 2], "loss": losses[losses >= 2]}


def test_the_textbook_burn():
    book = json.loads(shared_path("data", "burning_cost.json").read_text())
    data = {name: [row[name] for row in book["rows"]] for name in ("date", "loss")}
    fields = {name: book[name] for name in ("trend", "exposure", "reported_share")}
    span = {"date": "date", "first_year": 1988, "last_year": 1995}
    fitted = rate(data, span, renewal_exposure=2e6, **fields)
    quoted = price(fitted, book["attachment"], book["limit"], share=0.5)
    # The book counts a year as 365.25 days.
    assert quoted.burn_cost / 1e6 == approx(book["burn_as_share_of_exposure"], rel=1e-4)
    assert quoted.rate_on_exposure == approx(quoted.premium / 1e6)
    assert quoted.interval.lower < quoted.burn_cost < quoted.interval.upper
    assert "short_loss_run" in codes(quoted)


def test_a_listing_with_inflation_growth_and_late_claims_is_priced_without_bias():
    fits = [rate(listing(seed), **BOOK) for seed in range(12)]
    for start in (2.2, 6):
        true = 300 * 2 * (start**-0.5 - (2 * start) ** -0.5)
        assert np.mean([price(one, start, start).premium for one in fits]) == approx(true, rel=0.05)
    assert sum(bool(one.warnings) for one in fits) <= 2


def test_the_burn_and_the_years_are_as_if_next_year():
    data = listing(0)
    fitted, terms = rate(data, **BOOK), Terms(attachment=3, limit=5)
    paid = np.clip(data["loss"] * 1.08 ** (2025 - data["year"]) - 3, 0, 5)
    totals = np.bincount(data["year"] - 2015, paid) / SHARES
    complete = 2 * 1.08 ** (2025 - YEARS) <= 3
    years = quoted_years(fitted.contract, terms)
    assert [year.payout for year in years] == approx(totals / EXPOSURES)
    assert [year.complete for year in years] == complete.tolist() == [False] * 5 + [True] * 5
    burn = totals[complete].sum() / EXPOSURES[complete].sum()
    assert quote(fitted.contract, terms).burn_cost == approx(burn)
    net = np.maximum(totals / EXPOSURES - 120, 0)[complete]
    deducted = quote(fitted.contract, terms.replace(aggregate_deductible=120))
    assert deducted.burn_cost == approx(np.average(net, weights=EXPOSURES[complete]))


def test_no_layer_attaches_below_the_lowest_trended_threshold():
    fitted = rate(listing(0), **BOOK)
    assert price(fitted, limit=5).attachment == fitted.result.default_attachment == approx(2.16)
    with pytest.raises(InputError, match=r"not listed below 2\.16"):
        price(fitted, 2.1, 5)


def test_a_dated_year_is_complete_only_above_its_first_days_threshold():
    run = pareto_run()
    days = (run["year"] - 1970).astype("datetime64[Y]").astype("datetime64[D]") + 200
    fitted = rate(run | {"year": days}, trend=TREND, reporting_threshold=1)
    levels = [year.complete_above for year in fitted.result.years]
    assert levels == approx(1.08 ** (2025.5 - YEARS))


def test_a_trended_listing_with_no_threshold_says_so():
    assert "reporting_threshold_missing" in codes(rate(listing(0), trend=TREND))


def test_norwegian_fires_over_5000_price_a_high_layer_as_the_whole_file_does():
    data, span = (
        table("norwegian_fire.csv"),
        {"date": "Year", "first_year": 1972, "last_year": 1992},
    )
    fields = {"loss": "Loss", "trend": {"date": "Year", "annual_rate": 0.08, "to": 1993}}
    large = [{"column": "Loss", "op": ">=", "value": 5000}]
    whole = price(rate(data, span, reporting_threshold=500, **fields), 7500, 7500)
    part = price(rate(data, span, reporting_threshold=5000, where=large, **fields), 7500, 7500)
    assert part.interval.lower < whole.premium < part.interval.upper


def test_an_index_restates_as_a_rate_does_in_every_method():
    run, index = pareto_run(), {year: 1.08**year for year in range(2015, 2026)}
    index = {year: 100 * level / index[2015] for year, level in index.items()}
    indexed = {"date": "year", "index": index, "to": 2025}
    one, other = (rate(run, trend=trend, reporting_threshold=1) for trend in (TREND, indexed))
    assert price(one, 3, 3).premium == approx(price(other, 3, 3).premium, rel=1e-6)
    specs = (ExcessLayerSpec(loss="loss", trend=trend) for trend in (TREND, indexed))
    one, other = (calibrate_excess_layer(run, spec).result.threshold for spec in specs)
    assert one == approx(other)
    del index[2017]
    with pytest.raises(InputError, match=r"`trend\.index` has no figure for 2017"):
        rate(run, trend=indexed)


@pytest.mark.parametrize(
    "field", ["exposure", "reporting_threshold", "reported_share", "development"]
)
def test_a_year_that_a_table_lacks_is_refused_by_name(field):
    figures = {year: 1.0 for year in range(2015, 2025) if year != 2019}
    with pytest.raises(InputError, match=f"`{field}` has no figure for 2019") as raised:
        rate(pareto_run(), **{"exposure": by_year(1), "renewal_exposure": 1, field: figures})
    assert raised.value.field == field


def test_development_applies_to_the_open_claims_of_an_event():
    run = pareto_run()
    size, factors = len(run["loss"]), np.linspace(1, 1.9, 10)
    run |= {"open": np.arange(size) % 3 == 0, "id": run["year"] * 1000 + np.arange(size) // 2}
    final = run["loss"] * np.where(run["open"], factors[run["year"] - 2015], 1)
    for grouping in ({}, {"event": "id"}):
        developed = rate(run, development=by_year(factors), open="open", **grouping)
        by_hand = rate(run | {"loss": final}, **grouping)
        one, other = price(developed, 3, 3), price(by_hand, 3, 3)
        assert [one.premium, one.burn_cost] == approx([other.premium, other.burn_cost])


def test_the_price_is_in_proportion_to_next_years_exposure():
    one, double = (
        price(rate(pareto_run(), exposure=by_year(50), renewal_exposure=size), 3, 3)
        for size in (50, 100)
    )
    assert [double.premium, *ends(double.interval)] == approx(
        2 * np.array([one.premium, *ends(one.interval)])
    )
    assert double.rate_on_exposure == approx(one.rate_on_exposure)


def test_the_price_follows_a_level_that_has_moved_and_says_so():
    grown = rate(pareto_run(np.repeat([100, 200], 5)))
    assert grown.result.events_per_year == approx(200, rel=0.1)
    assert codes(grown) == {"drifting_frequency"}
    late = pareto_run(100 * np.array([1] * 9 + [0.4]))
    assert "recent_years_light" in codes(rate(late))
    assert not rate(late, reported_share=by_year([1] * 9 + [0.4])).warnings


def test_rows_with_no_loss_still_count():
    run = pareto_run()
    blanks = {
        "year": np.append(run["year"], run["year"]),
        "loss": [*run["loss"], *[None] * len(run["loss"])],
    }
    one, other = price(rate(run), 3, 3), price(rate(blanks), 3, 3)
    assert [other.premium, other.burn_cost] == approx([2 * one.premium, 2 * one.burn_cost])


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"exposure": by_year(1)}, "go together"),
        ({"open": "open"}, "give that too"),
        ({"dispersion": 3}, "estimated from the years"),
        ({"trend": {"date": "year", "to": 2025}}, "one of `annual_rate` and `index`"),
        ({"reported_share": by_year(80)}, "less than or equal to 1"),
    ],
)
def test_fields_that_disagree_are_refused(fields, message):
    with pytest.raises(ValidationError, match=message):
        rate(pareto_run(), **fields)


def test_a_column_of_status_reads_as_its_flags_do():
    run = pareto_run()
    places = np.arange(len(run["loss"])) % 4
    words = np.array(["Open", "closed", "Re-opened", "SETTLED"])[places]
    fields = {"development": by_year(1.5), "open": "open"}
    one, other = (rate(run | {"open": held}, **fields) for held in (words, places % 2 == 0))
    assert price(one, 3, 3).premium == price(other, 3, 3).premium
    words[2] = "Disputed"
    with pytest.raises(InputError, match=r"row 3 \('Disputed'\)"):
        rate(run | {"open": words}, **fields)


@pytest.mark.parametrize(
    ("slip", "code", "named"),
    [
        ({"renewal_exposure": 0.1}, "exposure_jumps", "0.1 as `renewal_exposure`"),
        ({"exposure": BOOK["exposure"] | {2019: 7000}}, "exposure_jumps", "7,000 in 2019"),
        ({"development": by_year([1] * 9 + [0.6])}, "development_unusual", "for 2024 is 0.6"),
        ({"development": by_year(105)}, "development_unusual", "105"),
        ({"trend": TREND | {"to": 2024}}, "trend_stops_short", "to 2024"),
        ({"trend": TREND | {"to": 2035}}, "trend_far_ahead", "to 2035"),
        ({"reporting_threshold": 0.002}, "reporting_threshold_too_low", "smallest is 2.0"),
        ({"reporting_threshold": by_year(1.5)}, "reporting_threshold_too_low", "1.33"),
    ],
)
def test_a_slip_that_would_move_the_price_is_told_on_every_quote(slip, code, named):
    warnings = price(rate(listing(0), **BOOK | slip), 500, 500).warnings
    (notice,) = (one for one in warnings if one.code == code)
    assert named in notice.message
    assert notice.severity == "caution"


def test_the_chart_of_the_years_shows_the_burn_and_names_those_left_out():
    contract, terms = rate(listing(0), **BOOK).contract, Terms(attachment=3, limit=5)
    figure = by_year_figure(contract, terms)
    (burn,) = (one.y for one in figure.series if one.name == "Burn cost")
    assert burn == approx([quote(contract, terms).burn_cost])
    assert "incomplete years: 2015" in figure.note
