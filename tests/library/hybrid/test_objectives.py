"""Designs for a buyer: objectives in money, the direction of the payout, and its ceilings."""

import numpy as np
import pytest
from pydantic import ValidationError
from pytest import approx
from scipy.optimize import differential_evolution

from tailquote import InputError, load_contract, quote
from tailquote.hybrid import HybridSpec, HybridVsCappedSpec, hybrid_vs_capped
from tailquote.hybrid.examples import simulated_storms
from tests.support.hybrid import DOLLARS, FOR_A_BUYER, STORMS, WIND, calibrate, codes, setting
from tests.support.shared import table

DATA = simulated_storms()
RISING = {"rating": "rising", "log_area": "rising"}


def plain_risk(objective, loss, paid):
    net = loss - paid + 1.1 * paid.mean()
    return net.var() if objective == "variance" else np.sort(net)[-len(net) // 10 :].mean()


@pytest.mark.parametrize("objective", ["cvar", "variance"])
@pytest.mark.parametrize(
    ("kind", "budget"), [("linear", 9e4), ("exponential", 9e4), ("linear", 1e6)]
)
def test_the_search_does_as_well_as_differential_evolution(objective, kind, budget):
    fit = setting(DATA, STORMS, objective=objective, payout=kind, premium_budget=budget)
    loss, wind, s = fit.events.loss, (fit.events.index[:, 0] - 120) / 20, fit.limits.threshold

    def risk(point):
        height = np.maximum(point[0] + point[1] * wind, 0)
        paid = np.where(loss > s, s * (1 + height if kind == "linear" else np.exp(height)), loss)
        excess = 1.1 * paid.mean() / budget - 1
        return 1e30 * (1 + excess) if excess > 0 else plain_risk(objective, loss, paid)

    peer = differential_evolution(risk, [(-5, 3), (-1, 4)], tol=1e-7, rng=0, polish=False)
    found = fit.best()
    assert fit.premium(found) <= budget
    assert plain_risk(objective, loss, found.paid) <= peer.fun * (1 + 1e-6)


@pytest.mark.parametrize("objective", ["cvar", "variance"])
def test_the_criterion_is_the_scorecards_measure_in_any_unit_and_order(objective):
    result = calibrate(DATA, STORMS, objective=objective, tail_share=0.05).result
    assert result.scorecard.tail_share == 0.05
    assert result.criterion == approx(getattr(result.scorecard.in_sample, objective).insured)
    other = {"loss": DATA["loss"][::-1] / 1e6, "wind_speed": DATA["wind_speed"][::-1]}
    small = setting(other, STORMS, objective=objective, tail_share=0.05).best()
    assert small.rule.maximum_payout * 1e6 == approx(result.maximum_payout, rel=1e-6)


def test_money_is_not_held_under_the_conditional_median():
    assert HybridSpec(**STORMS, objective="cvar", payout="linear").payout.cap == "none"
    assert HybridSpec(**STORMS).replace(objective="variance").payout.cap == "none"
    mean = HybridSpec(**STORMS, objective="cvar", payout={"cap": "conditional_mean"})
    assert mean.payout.cap == "conditional_mean"


@pytest.mark.parametrize(
    ("fields", "named"),
    [
        ({"objective": "cvar", "price_aversion": {}}, "price_aversion"),
        ({"objective": "variance", "estimator": "two_step"}, "estimator"),
        ({"objective": "cvar", "utility": "identity"}, "utility"),
        ({"monotone": {"gust": "rising"}}, "gust"),
        ({"monotone": {"wind_speed": "rising"}, "theta": [12, -0.1]}, "slope"),
        ({"monotone": {"wind_speed": "rising"}, "tail_model": "tree"}, "tree"),
    ],
)
def test_fields_that_contradict_each_other_are_refused(fields, named):
    with pytest.raises(ValidationError, match=named):
        HybridSpec(**STORMS | fields)


@pytest.mark.parametrize("objective", ["share", "cvar"])
@pytest.mark.parametrize("model", ["exceedance", "gpd"])
def test_monotone_holds_for_the_formula_and_its_cap(objective, model):
    ways = {"rating": "rising", "Log_Area": "falling"}
    fit = setting(
        table("tornadoes.csv"), DOLLARS, objective=objective, monotone=ways, tail_model=model
    )
    found = fit.best()
    grid = np.stack(np.meshgrid(np.arange(6.0), np.linspace(-3, 14, 30), indexing="ij"), axis=-1)
    paid = found.rule.index_payout(grid.reshape(-1, 2)).reshape(6, 30)
    assert (np.diff(paid, axis=0) >= 0).all()
    assert (np.diff(paid, axis=1) <= 0).all()
    assert fit.premium(found) <= fit.limits.budget


def test_monotone_costs_nothing_where_the_best_payout_keeps_to_it():
    free, held = (
        setting(DATA, STORMS, objective="cvar", monotone=ways).best()
        for ways in ({}, {"wind_speed": "rising"})
    )
    assert held.paid == approx(free.paid, rel=1e-4)


@pytest.mark.parametrize(
    "fields", [{}, {"objective": "variance"}, {"objective": "cvar", "trigger": "index"}]
)
def test_no_payout_passes_the_insured_value(fields):
    value = np.maximum(DATA["loss"], np.random.default_rng(1).lognormal(12, 0.8, 600))
    data = DATA | {"value": value}
    fitted = calibrate(data, STORMS | fields, insured_value="value", resamples=100)
    contract = load_contract(fitted.contract.model_dump_json())
    paid = contract.pay(data).amounts
    assert (paid <= value).all()
    assert ((paid == value) & (paid > DATA["loss"])).any()
    assert quote(contract).technical_premium == approx(1.1 * paid.mean())
    assert fitted.result.premium <= fitted.result.premium_budget
    assert "value" in contract.term_sheet().columns

    huge = {"loss": [1e7, 1e7], "wind_speed": [170, 170]}
    assert contract.pay(huge | {"value": [1e3, 2e5]}).amounts.tolist() == [1e3, 2e5]
    with pytest.raises(InputError, match="value"):
        contract.pay(huge | {"value": [1e3, None]})


def test_a_loss_above_its_insured_value_is_lowered_and_told():
    fitted = calibrate(DATA | {"value": np.full(600, 4e5)}, STORMS, insured_value="value")
    assert "loss_above_insured_value" in codes(fitted.contract)
    assert fitted.result.scorecard.in_sample.mean_loss == approx(DATA["loss"].clip(0, 4e5).mean())


def test_the_maximum_payout_is_in_the_design():
    fit = setting(DATA, STORMS, objective="variance", maximum_payout=3e5, premium_budget=9e4)
    found = fit.best()
    assert found.paid.max() == found.rule.maximum_payout == approx(3e5)
    assert fit.premium(found) == approx(9e4)
    with pytest.raises(InputError, match="maximum_payout"):
        setting(DATA, STORMS, maximum_payout=10)


@pytest.mark.parametrize("columns", [1, 2, 3])
@pytest.mark.parametrize("trigger", ["loss", "index"])
def test_the_term_sheets_table_is_what_settlement_pays(columns, trigger):
    noise = np.random.default_rng(2).standard_normal((2, 600))
    more = {"pressure": 1050 - DATA["wind_speed"] + 8 * noise[0], "size": noise[1] / 1000}
    index = ["pressure", "wind_speed", "size"][:columns]
    rule = setting(DATA | more, STORMS, index=index, objective="cvar", trigger=trigger).best().rule
    schedule = rule.term_sheet().schedule
    *values, amounts = np.array(schedule.rows).T
    assert schedule.header == (*index, "Payout")
    assert 8 <= len(amounts) <= 81
    rows = dict(zip(index, values, strict=True)) | {"loss": np.full(len(amounts), 1e7)}
    assert rule.pay(rows).amounts.tolist() == amounts.tolist()
    assert (amounts[0], amounts[-1]) == approx((amounts.min(), amounts.max()))
    assert "-0.0," not in str(schedule.rows)


def test_the_nearly_flat_payout_on_hurricanes_is_told():
    hurricanes = table("us_hurricanes.csv")
    fitted = calibrate(hurricanes, WIND)
    assert fitted.result.index_unused
    assert "index_unused" in codes(fitted)
    assert fitted.result.recommended == "capped_indemnity"


@pytest.mark.parametrize(
    ("name", "fields"),
    [
        ("tornadoes.csv", DOLLARS | {"monotone": RISING}),
        ("us_hurricanes.csv", WIND | {"monotone": {"wind_kt": "rising"}}),
    ],
)
def test_the_buyers_design_beats_both_rivals_out_of_sample(name, fields):
    data = table(name)
    fitted = calibrate(data, fields | FOR_A_BUYER)
    paper = calibrate(data, fields | FOR_A_BUYER, objective="share").result
    result, verdict = fitted.result, fitted.result.recommendation
    assert result.premium == approx(paper.premium)
    assert (
        result.scorecard.cross_validated.cvar.insured < paper.scorecard.cross_validated.cvar.insured
    )
    assert verdict.hybrid_cvar < min(verdict.capped_cvar, paper.recommendation.hybrid_cvar)
    assert min(result.theta[1:]) > 0
    assert not result.index_unused


def test_the_rival_is_capped_indemnity_at_the_same_premium():
    result = calibrate(DATA, STORMS | FOR_A_BUYER).result
    verdict, held_out = result.recommendation, result.scorecard.cross_validated
    capped = np.minimum(DATA["loss"], verdict.equal_price_cap)
    assert verdict.premium_per_event == approx(1.1 * capped.mean())
    assert verdict.premium_per_event == approx(1.1 * held_out.mean_payout)
    assert verdict.capped_cvar == approx(plain_risk("cvar", DATA["loss"], capped))
    assert (result.recommended, verdict.conclusive) == ("hybrid", True)


def test_an_index_that_is_noise_gets_capped_indemnity():
    blind = DATA | {"wind_speed": np.random.default_rng(3).permutation(DATA["wind_speed"])}
    fitted = calibrate(blind, STORMS | FOR_A_BUYER)
    assert fitted.result.recommended == "capped_indemnity"
    assert fitted.result.recommendation.reason.startswith("Buy capped indemnity.")
    assert "capped_indemnity_better" in codes(fitted)


def test_the_study_against_a_cap_takes_the_objective():
    spec = HybridVsCappedSpec(**STORMS, objective="cvar", thresholds=[{"quantile": 0.5}])
    result = hybrid_vs_capped(DATA, spec).result
    assert all(pair.hybrid_cvar < pair.capped_cvar for pair in result.pairs)
    assert "3 of 3" in result.conclusion


@pytest.mark.parametrize(("seed", "is_lesser"), [(0, True), (1, False)])
def test_a_search_that_stops_at_a_lesser_peak_says_so(seed, is_lesser):
    spec = {"loss": "loss", "index": ["rating", "log_area"], "years": 8, "seed": seed}
    fitted = calibrate(table("tornadoes.csv"), spec | FOR_A_BUYER)
    result = fitted.result
    best = min(one.criterion for one in result.frontier if one.premium <= result.premium)
    assert (best < 0.999 * result.criterion) == is_lesser
    assert ("better_payout_found" in codes(fitted)) == is_lesser
