"""`date`, the span, `event` and `pays_when`, in the price and in settlement."""

import numpy as np
import pytest
from pydantic import ValidationError

from tailquote import InputError, Terms, by_year, load_contract, quote, settle
from tailquote.evaluation import BacktestSpec, backtest
from tailquote.excess_layer import ExcessLayerSpec, calibrate_excess_layer
from tailquote.index_trigger import IndexTriggerSpec, calibrate_index_trigger
from tailquote.models import EventTableSpec, calibrate_event_table
from tests.support.shared import table

STEP = {"kind": "step", "points": [[100, 10]]}
TRACKS = {
    "storm": ["ana", "ana", "ana", "bob", "bob", "ana"],
    "time": ["2001-12-31", "2002-01-01", "2002-01-02", "2002-08-01", "2002-08-02", "2004-08-01"],
    "wind": [90, 120, 110, 80, 85, 105],
    "lat": [20, 24, 31, 25, 26, 25],
}
SPAN = {"date": "time", "first_year": 2001, "last_year": 2005}


def trigger(data=TRACKS, **fields):
    spec = IndexTriggerSpec(**{"index": ["wind"], "payout": STEP} | fields)
    return calibrate_index_trigger(data, spec).contract


def losses(data, **fields):
    return calibrate_event_table(data, EventTableSpec(loss="loss", **fields)).contract


def codes(answer):
    return {notice.code for notice in answer.warnings}


def test_an_event_is_priced_once_in_the_year_of_its_first_row_and_its_name_can_come_back():
    contract = load_contract(trigger(event="storm", **SPAN).model_dump_json())
    assert quote(contract).expected_payout == pytest.approx(20 / 5)
    assert contract.record.ids.tolist() == ["ana", "bob", "ana"]
    assert [(y.year, y.events, y.payout) for y in by_year(contract)] == [
        (2001, 1, 10),
        (2002, 0, 0),
        (2003, 0, 0),
        (2004, 1, 10),
        (2005, 0, 0),
    ]
    assert settle(contract, Terms(), TRACKS).payouts.tolist() == [0, 10, 0, 0, 0, 10]
    assert contract.pay({"wind": [130]}).amounts.tolist() == [10]


def test_a_backtest_of_the_calibrations_rows_gives_its_years():
    contract = trigger(event="storm", **SPAN)
    found = backtest(TRACKS, BacktestSpec(**SPAN), contract=contract).result
    assert [year.payout for year in found.years] == [year.payout for year in by_year(contract)]


def test_an_index_that_pays_below_takes_its_lowest_value():
    contract = trigger(event="storm", direction="below", payout={"points": [[82, 10]]}, **SPAN)
    assert contract.record.payouts.tolist() == [0, 10, 0]
    assert contract.pay(TRACKS).amounts.tolist() == [0, 0, 0, 10, 0, 0]


def test_settlement_refuses_an_event_with_a_missing_reading_and_names_that_row():
    with pytest.raises(InputError) as refusal:
        trigger(event="storm", **SPAN).pay(TRACKS | {"wind": [90, 120, None, 80, 85, 105]})
    assert (refusal.value.code, refusal.value.rows) == ("missing_value", (3,))


def test_the_losses_of_an_event_add_up_before_the_layer_and_share_its_recovery():
    rows = {"claim": [7, 8, 7], "loss": [30.0, 40.0, 10.0]}
    contract, layer = losses(rows, event="claim", years=2), Terms(attachment=35)
    assert quote(contract, layer).expected_payout == pytest.approx(5)
    assert settle(contract, layer, rows).payouts.tolist() == [3.75, 5, 1.25]
    assert "Rows with the same claim are one event" in " ".join(contract.term_sheet().clauses)


def test_pays_when_is_part_of_the_cover():
    box = [{"column": "lat", "op": ">=", "value": 25}]
    contract = trigger(event="storm", pays_when=box, **SPAN)
    assert contract.pay(TRACKS).amounts.tolist() == [0, 0, 10, 0, 0, 10]
    assert contract.pay({"wind": [None], "lat": [3]}).amounts.tolist() == [0]
    sheet = contract.term_sheet()
    assert "lat" in sheet.columns
    assert "lat is at least 25" in " ".join(sheet.clauses)
    with pytest.raises(InputError, match="'lat' has no value"):
        contract.pay({"wind": [130], "lat": [None]})


@pytest.mark.parametrize(
    ("frequency", "count"),
    [({"years": 3}, 2), ({"events_per_year": 4}, 4), ({"one_per_period": True}, 1), ({}, 1)],
)
def test_a_row_that_fails_pays_when_is_priced_as_paying_nothing_on_every_basis(frequency, count):
    price = quote(trigger(pays_when=[{"column": "lat", "op": ">=", "value": 25}], **frequency))
    assert price.expected_payout == pytest.approx(count * 20 / 6)
    assert price.burn_cost == pytest.approx(price.expected_payout)
    assert price.interval.lower < price.technical_premium < price.interval.upper
    if count == 1:
        assert price.attachment_probability == pytest.approx(2 / 6)


def test_periods_that_were_not_observed_are_not_years_without_a_payout():
    seasons = {"year": [2000, 2001, 2005], "wind": [120, 50, 130], "lat": [30, 30, 10]}
    north = [{"column": "lat", "op": ">", "value": 20}]
    contract = trigger(seasons, one_per_period=True, date="year", pays_when=north)
    assert [(y.year, y.payout) for y in by_year(contract)] == [(2000, 10), (2001, 0), (2005, 0)]
    assert quote(contract).burn_cost == pytest.approx(10 / 3)


def test_where_is_no_condition_of_the_cover_and_settlement_says_so():
    contract = trigger(where=[{"column": "lat", "op": ">=", "value": 25}], years=5)
    paid = contract.pay({"wind": [120, 120], "lat": [26, -33]})
    assert paid.amounts.tolist() == [10, 10]
    assert codes(paid) == {"rows_outside_filter"}
    assert not contract.pay({"wind": [120]}).warnings


def test_a_settled_value_far_outside_the_calibration_is_named():
    assert codes(trigger(years=5).pay({"wind": [222]})) == {"index_outside_data"}
    assert not trigger(years=5).pay({"wind": [125]}).warnings
    in_millions = losses({"loss": [3.0, 40.0]}, years=2)
    assert codes(in_millions.pay({"loss": [25e6]})) == {"index_outside_data"}
    assert not in_millions.pay({"loss": [0.0, 90.0]}).warnings


def test_a_code_is_refused_in_settlement():
    with pytest.raises(InputError, match="-999"):
        trigger(years=5, direction="below").pay({"wind": [-999]})


def test_date_needs_a_span_and_the_refusal_proposes_one():
    with pytest.raises(InputError, match="`first_year` 2001 and `last_year` 2004"):
        trigger(date="time")
    with pytest.raises(ValidationError, match="is 5 years"):
        trigger(years=4, **SPAN)
    assert trigger(years=5, **SPAN).frequency.years == 5


def test_treaty_years_split_years_and_a_span_that_leaves_rows_out():
    contract = trigger(date="time", first_year=2001, last_year=2002, start_month=7)
    assert [(year.year, year.payout) for year in by_year(contract)] == [(2001, 20), (2002, 0)]
    assert "rows_outside_years" in codes(contract)
    rows = {"year": ["2007/08", "1999/00", "2007-2008"], "loss": [100.0, 10.0, 1.0]}
    trend = {"date": "year", "annual_rate": 0.1, "to": 2008}
    split = losses(rows, date="year", first_year=1999, last_year=2008, trend=trend)
    assert split.record.years.tolist() == [1999, 2007, 2007]
    assert split.record.payouts == pytest.approx([10 * 1.1**9, 110, 1.1])
    found = backtest(rows, BacktestSpec(date="year"), contract=split)
    assert [year.payout for year in found.result.years] == [10, *[0] * 7, 101]
    assert "trend_not_applied" in codes(found)


def test_the_burn_is_the_mean_of_the_real_years_under_all_the_terms():
    fires = table("norwegian_fire.csv")
    terms = Terms(attachment=5000, limit=5000, aggregate_deductible=150_000, share=0.5)
    totals = [
        np.clip(fires["Loss"][fires["Year"] == year] - 5000, 0, 5000).sum()
        for year in range(1972, 1993)
    ]
    real = 0.5 * np.maximum(np.array(totals) - 150_000, 0)
    dated = ExcessLayerSpec(loss="Loss", date="Year", first_year=1972, last_year=1992)
    contract = calibrate_excess_layer(fires, dated).contract
    price = quote(contract, terms)
    assert price.burn_cost == pytest.approx(real.mean())
    assert [year.payout for year in by_year(contract, terms)] == pytest.approx(real)

    undated = calibrate_excess_layer(fires, ExcessLayerSpec(loss="Loss", years=21)).contract
    plain = quote(undated, terms)
    assert plain.technical_premium == price.technical_premium
    assert {"clustered_years", "drifting_frequency"} <= codes(plain) & codes(price)
    (warning,) = (notice for notice in plain.warnings if notice.code == "clustered_years")
    matching = float(warning.message.split("`dispersion` of ")[1].split()[0])
    spec = ExcessLayerSpec(loss="Loss", years=21, dispersion=matching)
    assert "clustered_years" not in codes(
        quote(calibrate_excess_layer(fires, spec).contract, terms)
    )


def test_the_order_of_the_rows_changes_nothing():
    order = np.random.default_rng(0).permutation(6)
    shuffled = {name: np.array(column)[order] for name, column in TRACKS.items()}
    terms = Terms(limit=8, reinstatements=[1])
    first, second = (trigger(rows, event="storm", **SPAN) for rows in (TRACKS, shuffled))
    assert quote(first, terms) == quote(second, terms)
    assert second.pay(shuffled).amounts.tolist() == first.pay(TRACKS).amounts[order].tolist()


@pytest.mark.parametrize("dispersion", [1, 4])
def test_the_years_largest_recovery_matches_a_simulation(dispersion):
    rng, sizes = np.random.default_rng(1), np.arange(1.0, 201)
    contract = losses({"loss": sizes}, years=400, dispersion=dispersion)
    counts = (
        rng.poisson(0.5, 400_000)
        if dispersion == 1
        else rng.negative_binomial(0.5 / (dispersion - 1), 1 / dispersion, 400_000)
    )
    largest = np.zeros(len(counts))
    np.maximum.at(largest, np.arange(len(counts)).repeat(counts), rng.choice(sizes, counts.sum()))
    for one in quote(contract, Terms(attachment=20, limit=170)).occurrence_return_periods:
        simulated = np.quantile(np.clip(largest - 20, 0, 170), 1 - 1 / one.return_period)
        assert one.payout == pytest.approx(simulated, abs=2)
