"""How an event table is read, and what is refused."""

import numpy as np
import pytest
from pydantic import ValidationError
from pytest import approx

from tailquote import InputError
from tailquote.basis_risk import BasisRiskBoundsSpec
from tailquote.registry import methods
from tests.support.basis_risk import analyse, rows

UNIFORM = {f"m{k}": 10**k / (k + 1) for k in range(1, 5)}
LAW = {"exposure_law": "scaled_beta", "shape_u": 1, "shape_v": 1}
CAT = {"rate": [0.1], "mean": [20.0], "sdevi": [1.0], "sdevc": [9.0], "exp": [100.0]}


def refusal(data, **spec):
    with pytest.raises(InputError) as refused:
        methods()["basis_risk_bounds"].check(spec=BasisRiskBoundsSpec(**spec), data=data)
    return refused.value


def codes(analysis):
    return {notice.code for notice in analysis.warnings}


def ends(analysis):
    return [end for one in analysis.result.bounds for end in (one.sharp.lower, one.sharp.upper)]


@pytest.mark.parametrize(
    ("change", "inequality"),
    [
        ({"m1": -1}, "m1 ≥ exposure_min = 0"),
        ({"m1": 11}, "m1 ≤ exposure_max = 10"),
        ({"m2": 24.9999}, "m2 ≥ m1² = 25"),
        ({"m2": 50.0001}, "m2 ≤ m1·(a + b) − a·b = 50"),
        ({"m3": 222}, "m3 ≥ a·m2 + (m2 − a·m1)² ÷ (m1 − a) = 222.222"),
        ({"m3": 278}, "m3 ≤ b·m2 − (b·m1 − m2)² ÷ (b − m1) = 277.777"),
        ({"m4": 1900}, "m4 ≥ the least that m1 to m3 allow = 1944.444"),
        ({"m2": 25}, "m3 ≤ b·m2 − (b·m1 − m2)² ÷ (b − m1) = 125"),
        ({"exposure_min": 5, "exposure_max": 5}, "m2 ≤ m1·(a + b) − a·b = 25"),
    ],
)
def test_impossible_moments_name_the_row_and_the_inequality(change, inequality):
    data = rows(UNIFORM | {"rate": 0}, UNIFORM, UNIFORM | change)
    error = refusal(data, orders=[2], where=[{"column": "rate", "op": ">", "value": 0}])
    assert (error.code, error.rows) == ("impossible_moments", (3,))
    assert "row 3" in error.detail and inequality in error.detail


@pytest.mark.parametrize(
    ("data", "spec", "code"),
    [
        (rows({}), {}, "unknown_column"),
        (rows({"m1": 5, "m3": 250}), {}, "unknown_column"),
        (rows({"m1": 5}), {"columns": {"payout": "index"}}, "unknown_column"),
        (rows({"m1": "five"}), {}, "not_a_number"),
        (rows({"m1": 5, "m2": np.inf}), {}, "out_of_range"),
        (rows({"m1": 5, "rate": -1}), {}, "negative_value"),
        (rows({"m1": 5, "rate": 0}), {}, "no_events"),
        (rows({"m1": 5, "rate": None}), {}, "empty_column"),
        (rows({"m1": 5, "alpha": 0}), {}, "impossible_damage"),
        (rows({"m1": 5, "exposure_min": 11}), {}, "impossible_range"),
        (rows({"m1": 5, "exposure_deviation": 6}), {}, "impossible_moments"),
        (rows({"m1": 5}), {"orders": [3]}, "too_few_moments"),
        (rows({"m1": 5}), {"exposure_range": 0.2}, "exposure_range_twice"),
        (rows(LAW | {"exposure_law": "gamma"}), {}, "unknown_exposure_law"),
        (rows(LAW | {"shape_v": None}), {}, "impossible_exposure_law"),
        (rows(LAW | {"exposure_law": "truncated_pareto"}), {}, "impossible_exposure_law"),
        (rows(LAW, {"m1": 5}, {}), {}, "missing_value"),
        (CAT, {}, "no_exposure_range"),
        (CAT | {"mean": [101.0]}, {"exposure_range": 0.2}, "impossible_damage"),
        (CAT | {"sdevc": [40.0]}, {"exposure_range": 0.2}, "impossible_damage"),
        ({k: v for k, v in CAT.items() if k != "sdevc"}, {"exposure_range": 0.2}, "unknown_column"),
    ],
)
def test_what_needs_no_fit_is_refused_by_the_check(data, spec, code):
    assert refusal(data, **spec).code == code


@pytest.mark.parametrize(
    "spec",
    [
        {"columns": {"alpha": "a", "loss": "b"}},
        {"columns": {"deviation": ["a", "a"]}},
        {"trend": {"date": "year", "annual_rate": 0.03, "to": 2025}},
        {"columns": {"exposure_min": "a"}, "exposure_range": 0.1},
        {"penalty": {"overpayment_weight": 0, "shortfall_weight": 0}},
    ],
)
def test_contradictory_fields_are_refused(spec):
    with pytest.raises(ValidationError, match="`"):
        BasisRiskBoundsSpec(**spec)


def test_every_way_to_state_an_event_gives_the_same_bounds():
    span = {"rate": [0.1], "exposure_min": [80], "exposure_max": [120]}
    plain = span | {"alpha": [3], "beta": [12], "m1": [100], "m2": [10_025]}
    wanted = ends(
        analyse(plain | {"payout": [20], "critical_level": [4]}, penalty={"kind": "power"})
    )
    spread = {"exposure": [100], "exposure_deviation": [5]}
    own = {"f": [0.1], "x": [20], "s": [10], "tiv": [100], "M2 ": [10_025]}
    mapping = {"rate": "f", "loss": "x", "deviation": "s", "exposure": "tiv"}
    for data, spec in (
        (plain, {}),
        (span | spread | {"damage_mean": [0.2], "damage_deviation": [0.1]}, {}),
        (CAT | {"exposure_deviation": [5]}, {"exposure_range": 0.2}),
        (own, {"exposure_range": 0.2, "columns": mapping}),
        (plain | {"payout": [10]}, {"payout_factor": 2}),
    ):
        assert ends(analyse(data, penalty={"kind": "power"}, **spec)) == approx(wanted, rel=1e-7)


def test_columns_found_by_their_usual_names_are_reported():
    found = analyse(CAT, exposure_range=0.2)
    assert found.result.columns.deviation == ("sdevi", "sdevc")
    assert "'sdevi' + 'sdevc' as `deviation`" in found.warnings[0].message


@pytest.mark.parametrize(("loss", "upper"), [(20.0, 0.4), (100.0, 2.0), (0.0, 0.0)])
def test_a_loss_with_no_deviation_varies_only_with_the_exposure(loss, upper):
    data = CAT | {"mean": [loss], "sdevi": [0], "sdevc": [0]}
    assert ends(analyse(data, exposure_range=0.2)) == approx([0, upper], abs=1e-12)
    # Given the variance, E|Y − mean| is at most the deviation, and at least variance ÷ 20.
    narrower = analyse(data | {"exposure_deviation": [10]}, exposure_range=0.2)
    assert ends(narrower)[2:] == approx([upper / 4, upper / 2], rel=1e-7)


def test_a_row_that_is_left_out_still_happens():
    found = analyse(rows(UNIFORM, UNIFORM | {"alpha": None, "rate": 3}))
    assert found.result.rows_used == 1 and found.result.events_per_year == 4
    assert ends(found) == approx(4 * np.array(ends(analyse(rows(UNIFORM)))))
    assert "4.0000" in found.warnings[0].message


def test_a_row_with_fewer_moments_keeps_its_wider_bounds():
    two = {k: UNIFORM[k] for k in ("m1", "m2")}
    mixed = analyse(rows(UNIFORM, two, LAW), orders=[5])
    full, short = (np.array(ends(analyse(rows(event)))[-2:]) for event in (UNIFORM, two))
    assert ends(mixed) == approx(2 * full + short, rel=1e-7)
    assert codes(mixed) == {"fewer_moments", "law_missing"} and mixed.result.expected is None


def test_moments_hold_over_a_law_that_disagrees():
    found = analyse(rows(LAW | {"m1": 4}))
    assert ends(found) == ends(analyse(rows({"m1": 4})))
    assert codes(found) == {"law_disagrees"} and found.result.expected is None


def test_moments_that_rounding_swamps_are_not_used():
    values = 1e4 + np.linspace(0, 1, 11)
    event = {f"m{k}": np.mean(values**k) for k in range(1, 6)}
    found = analyse(rows(event | {"exposure_min": 1e4, "exposure_max": 1e4 + 1}))
    assert codes(found) == {"moments_rounded"}
    assert found.result.bounds[-1].sharp == found.result.bounds[1].sharp


def test_an_event_that_is_listed_twice_is_pointed_out():
    assert codes(analyse(rows(*[UNIFORM | {"event": "A"}] * 2))) == {"repeated_event"}


@pytest.mark.parametrize(
    "plain",
    [
        {"mean": 0.4, "deviation": 0.2, "m1": 5, "m2": 29},
        {"mean": 0.4, "deviation": 0.2, "exposure_mean": 5, "exposure_deviation": 2},
        {"alpha": 2, "beta": 3, "mean": 5, "deviation": 2},
        {"mean": 2, "deviation": 1, "exposure": 5, "exposure_deviation": 2},
    ],
)
def test_a_plain_mean_and_deviation_stand_for_what_the_table_lacks(plain):
    event = {"rate": 1, "exposure_min": 0, "exposure_max": 10} | plain
    found = analyse({name: [value] for name, value in event.items()})
    full = analyse(rows({"alpha": 2, "beta": 3, "m1": 5, "m2": 29}))
    assert found.result.bounds[1].sharp.upper == approx(full.result.bounds[1].sharp.upper)
    assert "columns_recognised" in codes(found)
