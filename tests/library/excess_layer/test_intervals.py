import numpy as np
import pytest
from scipy import optimize, stats

from tailquote import load_contract, quote
from tests.support.excess_layer import codes, ends, fit, pareto_losses, price
from tests.support.shared import reference, table

REGIONS = ["data_tilting", "likelihood_ratio"]
ALLOWED = stats.chi2.ppf(0.9, 1)


@pytest.mark.parametrize("case", range(6))
@pytest.mark.parametrize("region", REGIONS)
def test_reference_values_in_the_result_and_in_a_quote(case, region):
    expected = reference("excess_layer")["cases"][case]
    fields = {name: expected[name] for name in ("tail_count", "risk_aversion")}
    fitted = fit(table("danish_fire.csv"), interval=region, **fields)
    for name in ("threshold", "tail_index", "premium_per_event"):
        assert getattr(fitted.result, name) == pytest.approx(expected[name], rel=1e-8)
    for name, interval in fitted.result.intervals:
        assert ends(interval) == pytest.approx(expected["intervals"][name], rel=1e-7)
    quoted = quote(load_contract(fitted.contract.model_dump_json()))
    assert (quoted.attachment, quoted.interval.method) == (expected["threshold"], region)
    assert ends(quoted.interval) == pytest.approx(expected["intervals"][region], rel=1e-5)


def best_weights(losses, censored, threshold, value, sign):
    """The paper's own problem: one free weight for each row, within the allowed divergence."""
    size, above = len(losses), losses > threshold
    excesses = np.log(np.maximum(losses / threshold, 1))

    def figure(w):
        return value(w / size, (w @ excesses) / (w @ (above & ~censored)))

    best = optimize.minimize(
        lambda w: 10 * (figure(w) / figure(np.ones(size))) ** -sign,
        np.ones(size),
        method="SLSQP",
        bounds=[(1e-6, 10)] * size,
        constraints=[
            {"type": "eq", "fun": lambda w: w.sum() - size, "jac": np.ones_like},
            {
                "type": "ineq",
                "fun": lambda w: ALLOWED - 2 * w @ np.log(w),
                "jac": lambda w: -2 * (1 + np.log(w)),
            },
        ],
        options={"ftol": 1e-9, "maxiter": 300},
    )
    return figure(best.x)


@pytest.mark.parametrize("censored_share", [0, 0.3])
def test_tilting_agrees_with_a_search_over_every_weight(censored_share):
    losses = pareto_losses(70, 0.3)
    censored = np.random.default_rng(1).random(70) < censored_share
    fitted = fit(
        {"loss": losses, "cut": censored}, censored="cut", tail_count=30, risk_aversion=1.2
    )
    u = fitted.result.threshold

    def premium(w, index):
        return w[losses > u].sum() ** (1 / 1.2) * u * 1.2 * index / (1 - 1.2 * index)

    expected = [best_weights(losses, censored, u, premium, sign) for sign in (-1, 1)]
    assert ends(fitted.result.intervals.data_tilting) == pytest.approx(expected, rel=1e-5)
    assert ends(price(fitted).interval) == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(("attachment", "limit"), [(1.05, 0.2), (1.2, 1)])
def test_a_layer_below_the_threshold_has_the_uncertainty_of_the_small_losses(attachment, limit):
    losses = pareto_losses(70, 0.3)
    fitted = fit(losses, tail_count=25, risk_aversion=1.5)
    u, top = fitted.result.threshold, attachment + limit
    cuts = np.sort(np.append(losses, attachment).clip(attachment, min(top, u)))

    def premium(w, index):
        body = np.diff(cuts) @ ((losses > cuts[:-1, None]) @ w) ** (1 / 1.5)
        power = 1 - 1 / (1.5 * index)
        return body + w[losses > u].sum() ** (1 / 1.5) * u * (max(top / u, 1) ** power - 1) / power

    low, high = (best_weights(losses, np.zeros(70, bool), u, premium, sign) for sign in (-1, 1))
    found = ends(price(fitted, attachment, limit).interval)
    assert found == pytest.approx([low, high], abs=0.01 * (high - low))


def test_censored_likelihood_ratio_and_normal_intervals_count_the_uncensored():
    data = table("liability_claims.csv")
    result = fit(data, censored="censored", threshold=200_000).result
    above = data["loss"] > 200_000
    k, d = above.sum(), (data["censored"][above] == 0).sum()
    hill = np.log(data["loss"][above] / 200_000).sum() / d
    assert (result.tail_count, result.censored_count) == (k, k - d)
    assert result.tail_index == pytest.approx(hill)

    p, index = np.meshgrid(np.linspace(0.03, 0.055, 700), np.linspace(0.5, 0.99, 3000))
    deviance = 2 * (stats.binom.logpmf(k, 1500, k / 1500) - stats.binom.logpmf(k, 1500, p[0]))
    inside = deviance + 2 * d * (np.log(index / hill) + hill / index - 1) <= ALLOWED
    premiums = (p * 200_000 * index / (1 - index))[inside]
    expected = [premiums.min(), premiums.max()]
    assert ends(result.intervals.likelihood_ratio) == pytest.approx(expected, rel=1e-3)
    half = np.sqrt(ALLOWED * (1 / (d * (1 - hill) ** 2) + hill**2 / k))
    assert result.intervals.normal.upper == pytest.approx(result.premium_per_event * (1 + half))


@pytest.mark.parametrize("fields", [{}, {"interval": "likelihood_ratio"}, {"tail_model": "gpd"}])
def test_intervals_hold_the_estimate_and_nest(fields):
    fits = [
        fit(pareto_losses(), tail_count=60, risk_aversion=1.3, confidence=level, **fields)
        for level in (0.5, 0.9, 0.999)
    ]
    for layer in [(0, 0.5), (0, 2), (2, 1), (3, 10), (8, 8), (100, 100)]:
        quotes = [price(one, *layer) for one in fits]
        lower, upper = np.transpose([ends(one.interval) for one in quotes])
        assert (np.diff(lower) < 0).all()
        assert (np.diff(upper) >= 0).all()
        assert lower[0] < quotes[0].technical_premium <= upper[0]


@pytest.mark.parametrize("region", REGIONS)
def test_a_tail_of_all_the_rows(region):
    fitted = fit(pareto_losses(40), threshold=1, interval=region, events_per_year=10)
    assert fitted.result.tail_share == 1
    yearly = 10 * np.array(ends(getattr(fitted.result.intervals, region)))
    assert ends(price(fitted).interval) == pytest.approx(yearly, rel=1e-5)
    assert "rows_taken_as_given" in codes(price(fitted))


def test_the_normal_interval_stops_at_zero():
    assert fit(pareto_losses(tail_index=0.8), tail_count=30).result.intervals.normal.lower == 0


def test_a_long_tail_is_pooled_without_moving_the_fit():
    losses = np.sort(pareto_losses(150_000))
    fitted = fit(losses, tail_count=25_000)
    excesses = np.log(losses[-25_000:] / losses[-25_001])
    assert fitted.result.tail_index == pytest.approx(excesses.mean(), rel=1e-12)
    low, high = ends(fitted.result.tail_index_interval)
    assert high - low == pytest.approx(2 * np.sqrt(ALLOWED * excesses.var() / 25_000), rel=1e-3)
    assert len(fitted.contract.model_dump_json()) < 1.5e6
