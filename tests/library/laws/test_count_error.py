"""A yearly interval holds the error of the count, and of its clustering, in every method."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from tailquote import Terms, quote
from tailquote.excess_layer import calibration
from tailquote.laws import DiscreteLaw
from tailquote.uncertainty import SampleUncertainty
from tests.support.excess_layer import ends, fit, pareto_losses, price
from tests.support.index_trigger import linear, step, trigger
from tests.support.pricing import contract_of

ALLOWED = stats.chi2.ppf(0.9, 1)
LOSSES = pareto_losses(200)


def sample(losses, dispersion):
    region = SampleUncertainty(sample_size=len(losses))
    law = DiscreteLaw.of(losses)
    return contract_of(law, len(losses) / 20, dispersion, years=20, uncertainty=region)


def excess_layer(losses, dispersion):
    return fit(losses, tail_model="gpd", threshold=2, years=20, dispersion=dispersion).contract


def index_trigger(losses, dispersion):
    fields = {"index_law": "fitted", "threshold": 2, "years": 20, "dispersion": dispersion}
    return trigger({"index": losses}, payout=linear((0, 0), (100, 100)), **fields).contract


@pytest.mark.parametrize("method", [sample, excess_layer, index_trigger])
@pytest.mark.parametrize("dispersion", [1, 5])
def test_a_layer_that_every_loss_uses_up_has_the_interval_of_the_count(method, dispersion):
    interval = quote(method(LOSSES, dispersion), Terms(attachment=0, limit=1)).interval
    for events in 20 * np.array(ends(interval)):
        deviance = 2 * (events - 200 - 200 * np.log(events / 200))
        assert deviance / dispersion == approx(ALLOWED, rel=1e-6)


@pytest.mark.parametrize("dispersion", [1, 5])
def test_an_averaged_law_holds_the_clustered_count_too(dispersion):
    fields = {"index_law": "averaged", "years": 20, "dispersion": dispersion}
    contract = trigger({"index": LOSSES}, payout=linear((0, 0), (1, 1)), **fields).contract
    # Every row pays 1, so only the rate is unsure, and its posterior is a Gamma law.
    rate = stats.gamma(200 / dispersion, scale=dispersion / 20)
    lower, upper = ends(quote(contract).interval)
    assert upper - lower == approx(rate.ppf(0.95) - rate.ppf(0.05), rel=0.1)


@pytest.mark.parametrize("method", [sample, excess_layer, index_trigger])
def test_the_width_is_that_of_a_compound_negative_binomial_sum(method):
    losses = pareto_losses(5000)
    paid = np.clip(losses - 1.2, 0, 2)
    deviation = np.sqrt(5000 * (np.mean(paid**2) + 4 * paid.mean() ** 2)) / 20
    lower, upper = ends(quote(method(losses, 5), Terms(attachment=1.2, limit=2)).interval)
    assert upper - lower == approx(2 * np.sqrt(ALLOWED) * deviation, rel=0.02)


@pytest.mark.parametrize(("attachment", "limit"), [(1, 1), (1.5, 4), (2, 8), (10, 20)])
def test_an_excess_layer_and_a_trigger_that_pays_the_loss_agree(attachment, limit):
    terms = Terms(attachment=attachment, limit=limit)
    one, other = (quote(method(LOSSES, 5), terms) for method in (excess_layer, index_trigger))
    assert one.premium == approx(other.premium)
    assert ends(one.interval) == approx(ends(other.interval), rel=0.005)


def test_a_stated_frequency_has_no_error():
    fields = {"payout": step((0.5, 1)), "index_law": "fitted", "events_per_year": 10}
    assert quote(trigger({"index": LOSSES}, **fields).contract).interval.upper == approx(10)


def test_a_listing_of_fifty_losses_is_covered_as_often_as_is_said(monkeypatch):
    monkeypatch.setattr(calibration, "_figures", lambda *_: ())
    rng, layers, held = np.random.default_rng(1), np.array([1.0, 2, 20]), []
    true = 5 * 2 * (layers**-0.5 - (2 * layers) ** -0.5)
    for count in rng.poisson(50, 300):
        fitted = fit(rng.random(count) ** (-1 / 1.5), years=10)
        lower, upper = np.transpose([ends(price(fitted, at, at).interval) for at in layers])
        held.append((lower < true) & (true < upper))
    assert np.mean(held, axis=0) == approx(0.9, abs=0.04)
