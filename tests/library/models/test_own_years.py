"""A dated event table is priced on its own years."""

import numpy as np
import pytest

from tailquote import InputError, Terms, by_year, load_contract, quote
from tailquote.models import (
    EventTableSpec,
    StatedModelSpec,
    calibrate_event_table,
    calibrate_stated_model,
)
from tailquote.pricing.pricer import Pricing
from tests.support.shared import table

PERIODS = {"date": "Period", "first_year": 1, "last_year": 1000}
YEARS = {
    "year": [1, 1, 2, 4, 5, 5, 5, 7, 9, 9],
    "loss": [100.0, 50, 30, 200, 10, 20, 40, 80, 60, 60],
}
TEN = {"loss": "loss", "date": "year", "first_year": 1, "last_year": 10}


def contract(data, **fields):
    fitted = calibrate_event_table(data, EventTableSpec(**fields)).contract
    return load_contract(fitted.model_dump_json())


def only(column, value):
    return [{"column": column, "op": "=", "value": value}]


def curve(points):
    return {point.return_period: point.payout for point in points}


@pytest.mark.parametrize(
    ("calculation", "fields"), [(1, {"where": only("SampleId", -1)}), (2, {"sample": "SampleId"})]
)
def test_the_curves_are_those_that_oasis_wrote(calculation, fields):
    fitted = contract(table("raw/oasis_splt.csv"), loss="Loss", event="EventId", **PERIODS | fields)
    assert {notice.severity for notice in fitted.warnings} <= {"note"}
    written, price = table("raw/oasis_ept.csv"), quote(fitted)
    years = Pricing.of(fitted, Terms()).fitted()
    for kind, listed, at in (
        (1, price.occurrence_return_periods, years.largest_exceeded),
        (3, price.return_periods, years.exceeded),
    ):
        rows = (written["EPCalc"] == calculation) & (written["EPType"] == kind)
        periods, losses = written["ReturnPeriod"][rows], written["Loss"][rows]
        assert at(1 / periods) == pytest.approx(losses, rel=1e-6)
        assert curve(listed)[1000] == pytest.approx(losses[periods == 1000][0], rel=1e-6)


def test_every_figure_of_a_small_table_by_hand():
    terms = Terms(attachment=20, limit=50, reinstatements=[1], aggregate_deductible=10)
    price = quote(contract(YEARS, **TEN), terms)
    paid = [70, 0, 0, 40, 10, 0, 40, 0, 70, 0]
    assert [year.payout for year in by_year(contract(YEARS, **TEN), terms)] == paid
    assert price.expected_payout == price.burn_cost == pytest.approx(23)
    assert price.technical_premium == pytest.approx(23 / (1 + (50 + 40 + 10 + 40 + 50) / 500))
    assert (price.attachment_probability, price.exhaustion_probability) == (0.5, 0)
    assert curve(price.return_periods) == {2: 10, 5: 70, 10: 70}
    assert curve(price.occurrence_return_periods) == {2: 10, 5: 40, 10: 40}


def test_the_principles_load_the_tables_own_years():
    totals, fitted = np.array([150, 30, 0, 200, 70, 0, 80, 0, 120, 0]), contract(YEARS, **TEN)
    spread = Terms(principle={"kind": "standard_deviation", "loading": 0.5})
    assert quote(fitted, spread).premium == pytest.approx(65 + 0.5 * totals.std())
    capital = Terms(principle={"kind": "cost_of_capital", "rate": 0.1, "tail_share": 0.2})
    assert quote(fitted, capital).premium == pytest.approx(65 + 0.1 * (175 - 65))


def test_statistics_are_never_pooled_and_an_emptied_sample_still_counts():
    rows = {"year": [1, 1, 1, 1], "sidx": [-2, -1, 1, 2], "loss": [9.0, 50.0, 80.0, 20.0]}
    assert quote(contract(rows, sample="sidx", **TEN)).expected_payout == 5
    large = [{"column": "loss", "op": ">", "value": 60}]
    assert quote(contract(rows, sample="sidx", where=large, **TEN)).expected_payout == 4
    with pytest.raises(InputError, match="different statistics"):
        contract(rows, sample="sidx", where=[{"column": "sidx", "op": "<", "value": 0}], **TEN)


def test_an_event_in_two_rows_has_one_rate():
    rows, layer = table("misread/elt_by_summary.csv"), Terms(attachment=500, limit=1000)
    fields = {"loss": "MeanLoss", "rate": "EventRate"}
    assert [notice.code for notice in contract(rows, **fields).warnings] == ["repeated_events"]
    assert quote(contract(rows, event="EventId", **fields), layer).premium == pytest.approx(11)
    with pytest.raises(InputError, match="different rates"):
        contract(rows, event="SummaryId", **fields)


def test_rounding_noise_on_a_total_loss_is_no_deviation_and_drawn_years_keep_the_mean():
    fields = {"loss": "MeanLoss", "deviation": ["SDLoss"], "exposure": "MaxLoss"}
    rows = table("raw/oasis_mplt.csv")
    fitted = contract(rows, where=only("SampleType", 2), **PERIODS | fields)
    assert quote(fitted).expected_payout == pytest.approx(232_122.91, rel=1e-6)
    capped = quote(fitted, Terms(aggregate_limit=3e6))
    above = quote(fitted, Terms(aggregate_deductible=3e6))
    error = capped.premium * capped.numerical_error + above.premium * above.numerical_error
    assert capped.premium + above.premium == pytest.approx(232_122.91, abs=3 * error)
    assert 0 < capped.numerical_error < 1e-3


def test_drawn_years_match_a_closed_form():
    # Two uniform losses on [0, 1] in one year pass 1 by a sixth on average.
    rows = {"year": [1] * 2, "loss": [0.5] * 2, "sd": [12**-0.5] * 2, "most": [1.0] * 2}
    many = {name: np.tile(column, 200) for name, column in rows.items()}
    many["year"] = np.arange(400) // 2 + 1
    fitted = contract(many, deviation="sd", exposure="most", **TEN | {"last_year": 200})
    price = quote(fitted, Terms(aggregate_deductible=1))
    assert price.premium == pytest.approx(1 / 6, rel=4 * price.numerical_error)


def test_an_undated_model_table_says_that_it_has_years():
    fitted = contract(
        table("raw/oasis_splt.csv"), loss="Loss", years=1000, where=only("SampleId", -1)
    )
    assert [notice.code for notice in fitted.warnings] == ["mean_losses_only", "own_years_unused"]


def test_a_stated_model_of_a_whole_period():
    severity = {"kind": "gamma", "shape": 2, "scale": 5}
    fitted = calibrate_stated_model(StatedModelSpec(severity=severity, one_per_period=True))
    price = quote(fitted.contract)
    assert (price.basis, price.expected_payout) == ("per_period", pytest.approx(10))
