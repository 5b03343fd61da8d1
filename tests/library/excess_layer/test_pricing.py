from itertools import pairwise

import numpy as np
import pytest
from scipy import integrate

from tailquote import InputError, Terms, load_contract, quote, settle
from tailquote.excess_layer.law import tail_premium
from tests.support.excess_layer import codes, ends, fit, pareto_losses, price
from tests.support.shared import reference, table

MODELS = ["pareto", "gpd"]
LOSSES = pareto_losses(seed=1)


@pytest.fixture(scope="module", params=MODELS)
def fitted(request):
    return fit(LOSSES, tail_count=80, risk_aversion=1.3, tail_model=request.param)


def test_reference_quote():
    expected = reference("excess_layer")["quote"]
    danish = fit(table("danish_fire.csv"), tail_count=100, years=11, risk_aversion=1.1)
    quoted = price(danish, 20, 30)
    for name in ("expected_payout", "technical_premium", "burn_cost"):
        assert getattr(quoted, name) == pytest.approx(expected[name], rel=1e-8)
    # The reference takes the frequency as given, so it is stated here.
    stated = price(danish, 20, 30, events_per_year=2167 / 11).interval
    assert ends(stated) == pytest.approx(expected["data_tilting_interval"], rel=1e-6)
    assert quoted.interval.lower < stated.lower and stated.upper < quoted.interval.upper


def test_a_loaded_yearly_premium_depends_on_small_claims_and_says_so():
    data, fields = table("danish_fire.csv"), {"tail_count": 100, "years": 11}
    large = [{"column": "loss", "op": ">", "value": 10}]
    every, few = (fit(data, risk_aversion=1.1, where=where, **fields) for where in ([], large))
    quotes = [price(one, 20, 30) for one in (every, few)]
    assert [round(one.technical_premium, 2) for one in quotes] == [70.53, 53.74]
    for answer in (every, *quotes):
        (notice,) = (w for w in answer.warnings if w.code == "depends_on_small_claims")
        assert "`proportional_hazard`" in notice.message
    found = price(fit(data, **fields), 20, 30).warnings
    assert [notice.code for notice in found] == ["drifting_frequency"]


@pytest.mark.parametrize(("attachment", "limit"), [(0, 2), (1.5, 1), (2, 9), (20, 30)])
def test_premium_is_the_integral_of_the_distorted_survival(fitted, attachment, limit):
    losses, r = LOSSES, fitted.result

    def survival(x):
        if x < r.threshold:
            return np.mean(losses > x)
        return r.tail_share * (1 + r.shape * (x - r.threshold) / r.scale) ** (-1 / r.shape)

    top = attachment + limit
    cuts = np.unique(np.append(losses, [attachment, top]).clip(attachment, top))
    quoted = price(fitted, attachment, limit)
    for power, found in [(1, quoted.expected_payout), (1 / 1.3, quoted.technical_premium)]:
        pieces = [
            survival((a + b) / 2) ** power * (b - a)
            if b <= r.threshold
            else integrate.quad(lambda x, power=power: survival(x) ** power, a, b)[0]
            for a, b in pairwise(cuts)
        ]
        assert found == pytest.approx(sum(pieces), rel=1e-9)
    assert quoted.attachment_probability == pytest.approx(survival(attachment))


@pytest.mark.parametrize("cuts", [(20, 30, 50), (0, 2, 3), (2, 3, 9), (1.5, 6, 7)])
def test_layers_add_up(fitted, cuts):
    low, middle, high = cuts
    parts = price(fitted, low, middle - low), price(fitted, middle, high - middle)
    whole = price(fitted, low, high - low).technical_premium
    assert sum(part.technical_premium for part in parts) == pytest.approx(whole, rel=1e-12)


def test_price_and_interval_are_continuous_at_the_threshold(fitted):
    below, above = (price(fitted, fitted.result.threshold + gap, 5) for gap in (-1e-8, 1e-8))
    assert below.technical_premium == pytest.approx(above.technical_premium, rel=1e-7)
    assert ends(below.interval) == pytest.approx(ends(above.interval), rel=1e-6)


def test_the_law_lists_its_atoms(fitted):
    law = fitted.contract.law
    values, chances = law.atoms
    assert chances.sum() == pytest.approx(1 - law.tail_share)
    assert law.survival(np.nextafter(values, 0)) - law.survival(values) == pytest.approx(chances)


@pytest.mark.parametrize("tail_model", MODELS)
@pytest.mark.parametrize("unit", [1e-6, 1e9])
def test_the_unit_and_the_row_order_change_nothing(tail_model, unit):
    losses = np.round(pareto_losses(), 1)
    censored = np.random.default_rng(2).random(1000) < 0.1
    order = np.random.default_rng(3).permutation(1000)
    fields = {"tail_model": tail_model, "risk_aversion": 1.2, "censored": "cut"}
    plain = fit({"loss": losses, "cut": censored}, **fields)
    scaled = fit({"loss": losses[order] * unit, "cut": censored[order]}, **fields)
    assert scaled.result.tail_count == plain.result.tail_count
    assert codes(scaled) == codes(plain)
    for attachment, limit in [(1.55, 4), (10, 10)]:
        one, other = price(plain, attachment, limit), price(scaled, attachment * unit, limit * unit)
        expected = unit * np.array([one.premium, *ends(one.interval)])
        assert [other.premium, *ends(other.interval)] == pytest.approx(expected, rel=1e-8, abs=0)


def test_a_stored_contract_quotes_and_settles_the_same(fitted):
    stored = load_contract(fitted.contract.model_dump_json())
    for terms in (Terms(), Terms(attachment=2, limit=7)):
        assert quote(stored, terms) == quote(fitted.contract, terms)
    u = fitted.result.threshold
    paid = settle(stored, Terms(limit=5), {"loss": [0, u + 1, 100]}).payouts
    assert paid == pytest.approx([0, 1, 5])
    with pytest.raises(InputError, match="no value"):
        stored.pay({"loss": [1.0, None]})


@pytest.mark.parametrize("tail_model", MODELS)
@pytest.mark.parametrize(("tail_index", "risk_aversion"), [(1.6, 1), (0.7, 2)])
def test_an_infinite_premium_refuses_only_the_unlimited_layer(
    tail_model, tail_index, risk_aversion
):
    losses = pareto_losses(tail_index=tail_index)
    heavy = fit(losses, tail_count=200, risk_aversion=risk_aversion, tail_model=tail_model)
    assert heavy.result.premium_per_event is None
    assert heavy.result.intervals.likelihood_ratio.upper is None
    assert "infinite_premium" in codes(heavy)
    limited = price(heavy, 20, 30)
    assert 0 < limited.interval.lower < limited.premium < limited.interval.upper < 30
    with pytest.raises(InputError, match="limit"):
        price(heavy)


def test_only_the_region_reaches_an_infinite_premium():
    danish = fit(table("danish_fire.csv"), tail_count=100, risk_aversion=1.5)
    quoted = price(danish)
    assert quoted.interval.lower < quoted.premium == pytest.approx(danish.result.premium_per_event)
    assert quoted.interval.upper is danish.result.intervals.data_tilting.upper is None
    assert "interval_unbounded" in codes(danish) & codes(quoted)
    assert price(danish, 20, 30).interval.upper is not None


def test_an_infinite_estimate_keeps_a_finite_lower_end():
    danish = fit(table("danish_fire.csv"), tail_count=100, risk_aversion=1.7)
    lower = danish.result.intervals.data_tilting.lower
    outline = danish.contract.uncertainty.outline
    grid = tail_premium(outline.lowest_probabilities, outline.shapes, outline.scales, 1.7)
    assert danish.result.premium_per_event is None
    assert lower == pytest.approx(grid.min(), rel=1e-3)


def test_risk_aversion_times_tail_index_of_exactly_one():
    losses = pareto_losses()
    rho = 1 / fit(losses, tail_count=100).result.tail_index
    for near in (rho, np.nextafter(rho, 0), np.nextafter(rho, 9)):
        edge = fit(losses, tail_count=100, risk_aversion=float(near))
        assert edge.result.premium_per_event is None
        expected = 0.1 ** (1 / rho) * edge.result.threshold * np.log(50 / 20)
        assert price(edge, 20, 30).premium == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize("shape", [0, 1e-300, 1e-12, -1e-9, 1e-8])
def test_a_shape_near_zero_prices_as_the_exponential(shape):
    expected = 0.1 ** (1 / 1.5) * 3 * (np.exp(-1 / 3) - np.exp(-5 / 3))
    assert tail_premium(0.1, shape, 2, 1.5, 1, 5) == pytest.approx(expected, rel=1e-7)


def test_cautions_follow_the_quote():
    yearly = fit(LOSSES, tail_count=100, years=10)
    assert codes(price(yearly, 5, 5)) == set()
    assert codes(price(yearly, 1.5, 1)) == set()
    assert codes(price(yearly, 1.5, 1, events_per_year=100)) == {"rows_taken_as_given"}
    assert "attachment_below_data" in codes(price(yearly, 0, 2))
    assert codes(price(yearly, 1000, 1000)) == {"beyond_the_data"}


@pytest.mark.parametrize(("count", "warned"), [(200, False), (201, True)])
def test_a_tail_of_more_than_a_fifth_of_the_rows_warns(count, warned):
    per_event = fit(pareto_losses(), tail_count=count)
    assert ("rows_taken_as_given" in codes(per_event)) is warned
    assert ("rows_taken_as_given" in codes(price(per_event, events_per_year=5))) is warned


@pytest.mark.parametrize("frequency", [{}, {"years": 8}, {"one_per_period": True}])
def test_the_result_gives_the_premium_of_a_quote_with_no_terms(frequency):
    fitted = fit(pareto_losses(), tail_count=100, risk_aversion=1.2, **frequency)
    result, quoted = fitted.result, price(fitted)
    assert (result.basis, result.premium) == (quoted.basis, pytest.approx(quoted.premium))


@pytest.mark.parametrize("tail_model", MODELS)
def test_the_tail_is_the_same_with_or_without_a_point_in_the_body(tail_model):
    law = fit(pareto_losses(), tail_count=100, tail_model=tail_model).contract.law
    points = np.array([1.5, law.threshold, 8, 1e4])
    assert law.survival(points[1:]) == pytest.approx(law.survival(points)[1:], rel=1e-13)
    for top in (2e4, np.inf):
        means = law.layer_mean(points, top)
        assert law.layer_mean(points[1:], top) == pytest.approx(means[1:], rel=1e-13)
        assert law.layer_mean(8.0, top) == pytest.approx(means[2], rel=1e-13)
