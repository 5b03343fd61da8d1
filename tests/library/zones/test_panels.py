"""Awkward panels and requests get the right answer, or an error that names the cause."""

import numpy as np
import pytest
from pydantic import ValidationError

from tailquote import InputError
from tailquote.zones.examples import simulated_harvests
from tailquote.zones.inputs import read_panel
from tests.support.zones import calibrate, codes, harvest_spec, rows

DATA = dict(simulated_harvests(3, 20))
LOSSES = DATA["loss_rate"]


def test_a_ragged_panel_equals_one_without_those_periods():
    gappy = DATA | {"rainfall": np.where(np.arange(60) == 46, np.nan, DATA["rainfall"])}
    ragged = calibrate(rows(gappy, np.arange(60) != 12), refine=False)
    whole = calibrate(rows(DATA, ~np.isin(DATA["season"], [7, 13])), refine=False)
    assert ragged.result.zones == whole.result.zones
    assert (ragged.result.periods_left_out, ragged.result.rows_used) == (("7", "13"), 54)
    messages = {notice.code: notice.message for notice in ragged.contract.warnings}
    assert "7, 13" in messages["periods_left_out"]
    assert "1 of 59" in messages["rows_left_out"]


def test_labels_that_differ_in_case_or_spaces_are_one_zone():
    names = [name.upper() + " " if at % 2 else name for at, name in enumerate(DATA["district"])]
    panel = read_panel(DATA | {"district": names}, harvest_spec(premium_cap={"district2": 0.1}))
    assert panel.history.caps.tolist() == [np.inf, 0.1, np.inf]


@pytest.mark.parametrize(
    ("data", "fields", "code", "words"),
    [
        (rows(DATA, np.r_[:60, 24]), {}, "repeated_zone_period", "'District 2'.*'5': rows 25, 61"),
        (DATA | {"loss_rate": LOSSES * 100}, {}, "loss_rate_out_of_range", "divide them by 100"),
        (DATA | {"loss_rate": LOSSES * 1e5}, {}, "loss_rate_out_of_range", "look like money"),
        (DATA | {"loss_rate": LOSSES - 0.1}, {}, "negative_loss", "row"),
        (
            DATA | {"season": DATA["season"] + 2000},
            {"trend": {"date": "season", "annual_rate": 0.2, "to": 2030}},
            "loss_rate_out_of_range",
            "after `trend`",
        ),
        (
            DATA | {"loss_rate": np.r_[LOSSES[:40], [np.nan] * 20]},
            {},
            "too_few_periods",
            "'District 3' has 0",
        ),
        (rows(DATA, DATA["season"] < 3), {}, "too_few_periods", "At least 3"),
        (DATA, {"period": "district"}, "same_column", "both"),
        (DATA, {"index": ["rain"]}, "unknown_column", "rainfall"),
        (DATA, {"premium_cap": {"Elsewhere": 0.1}}, "unknown_zone", "`premium_cap`.*Elsewhere"),
        (DATA, {"sums_insured": {"District 1": 5}}, "zone_without_amount", "'District 2'"),
        (
            DATA,
            {"sums_insured": {"District 1": 1, "District 2": 1, "District 3": 1e12}},
            "zones_too_unequal",
            "one unit",
        ),
        (simulated_harvests(501, 3), {}, "too_many_zones", "501"),
        (simulated_harvests(2, 50_001), {"solver": "cvxpy"}, "too_large_for_solver", "100,002"),
    ],
)
def test_refusals(data, fields, code, words):
    with pytest.raises(InputError, match=words) as refusal:
        read_panel(data, harvest_spec(**fields))
    assert refusal.value.code == code


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"years": 20}, "`years` does not apply"),
        ({"events_per_year": 2}, "`events_per_year` does not apply"),
        ({"dispersion": 2}, "`dispersion` does not apply"),
        ({"prediction": "rainfall"}, "either `index`"),
        ({"index": []}, "either `index`"),
        ({"budget": 1}, "belong to `model`"),
        ({"model": "loss_value", "budget": 1}, "needs `budget` and `max_payouts`"),
        (
            {"model": "loss_value", "budget": 1, "max_payouts": 1, "sums_insured": {"a": 1}},
            "`sums_insured` does not apply",
        ),
        ({"premium_cap": 3}, "less than or equal to 1"),
    ],
)
def test_contradictory_specs(fields, words):
    with pytest.raises(ValidationError, match=words):
        harvest_spec(**fields)


def test_a_zone_with_no_losses_gets_no_cover_and_its_share_of_capital():
    calibration = calibrate(DATA | {"loss_rate": np.r_[LOSSES[:40], np.zeros(20)]})
    result, zone = calibration.result, calibration.result.zones[2]
    assert (zone.slope, zone.intercept, zone.attachment, zone.r_squared) == (0, 0, None, None)
    assert zone.cvar == pytest.approx(0.15 * result.capital / 3)
    assert zone.premium_rate == pytest.approx(zone.cvar)
    assert codes(calibration) >= {"zone_without_losses", "zone_never_pays", "zone_worse_off"}


@pytest.mark.parametrize(
    ("changes", "fields"),
    [
        ({"loss_rate": np.zeros(60)}, {}),
        ({"loss_rate": np.full(60, 0.3)}, {}),
        ({"rainfall": np.full(60, 0.1)}, {}),
        ({}, {"premium_cap": 0}),
        ({}, {"model": "loss_value", "budget": 0, "max_payouts": 1}),
    ],
)
def test_where_no_cover_is_possible_none_is_sold(changes, fields):
    result = calibrate(rows(DATA | changes, slice(40)), **fields).result
    assert result.total_premium == 0
    assert result.programme_value == pytest.approx(result.uninsured_worst_cvar, abs=1e-8)


def test_a_copy_of_the_index_changes_nothing():
    twice = calibrate(DATA | {"cm": DATA["rainfall"] / 10}, index=["rainfall", "cm"], refine=False)
    once = calibrate(DATA, refine=False)
    assert twice.table["payout"] == pytest.approx(once.table["payout"], abs=1e-9)


def test_a_zone_below_the_solvers_tolerance_is_named():
    sums = {"District 1": 1e8, "District 2": 1e8, "District 3": 1}
    calibration = calibrate(DATA, sums_insured=sums, refine=False)
    assert "zone_too_small" in codes(calibration)
    assert calibration.result.out_of_sample is not None
