"""The empirical-likelihood region of a sample."""

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq
from scipy.stats import chi2

from tailquote.laws import DiscreteLaw
from tailquote.uncertainty import SampleUncertainty
from tests.support.pricing import codes, contract_of, count_law, price

ALLOWED = chi2.ppf(0.9, 1)


def quoted(sample, *, years=None, dispersion=1, largest=None, **terms):
    region = SampleUncertainty(sample_size=len(sample), largest_payout=largest)
    rate = len(sample) / years if years else None
    law = DiscreteLaw.of(sample)
    return price(contract_of(law, rate, dispersion, years=years, uncertainty=region), **terms)


@pytest.mark.parametrize("seed", range(4))
def test_each_end_is_where_the_likelihood_ratio_test_first_rejects(seed):
    sample = np.random.default_rng(seed).pareto(1.2, 15 * 4**seed)
    interval = quoted(sample, attachment=0.5).interval
    for end in (interval.lower, interval.upper):
        gaps = np.maximum(sample - 0.5, 0) - end
        ends = np.array([-1 / gaps.max(), -1 / gaps.min()]) * (1 - 1e-9)
        multiplier = brentq(lambda t, gaps=gaps: np.sum(gaps / (1 + t * gaps)), *ends)
        assert 2 * np.log1p(multiplier * gaps).sum() == approx(ALLOWED, rel=1e-6)


def test_equal_payouts_counted_over_years_give_the_poisson_interval():
    interval = quoted(np.full(12, 5.0), years=6).interval
    for end in (interval.lower, interval.upper):
        events = end * 6 / 5
        assert 2 * (events - 12 - 12 * np.log(events / 12)) == approx(ALLOWED)


@pytest.mark.parametrize("dispersion", [1, 4])
def test_the_interval_covers_as_often_as_it_says(dispersion):
    rng = np.random.default_rng(5)
    right, covered = 8 * (np.exp(-1.5) - np.exp(-3)), []
    for count in count_law(8 * 40, dispersion).rvs(400, random_state=rng):
        sample = rng.exponential(size=count)
        ends = quoted(sample, years=40, dispersion=dispersion, attachment=1.5, limit=1.5).interval
        covered.append(ends.lower < right < ends.upper)
    assert np.mean(covered) == approx(0.9, abs=0.04)


def test_what_a_sample_cannot_show_is_said():
    beyond = quoted([1, 2, 3], attachment=5)
    assert beyond.interval.upper is None and "layer_never_reached" in codes(beyond)
    assert quoted([1, 2, 3], attachment=5, largest=4).interval.upper == 0
    assert "few_payouts" in codes(quoted(np.arange(50.0), attachment=45))
    assert "payouts_all_equal" in codes(quoted(np.full(20, 2.0)))


def test_a_layer_that_every_row_used_up_may_still_be_missed():
    answer = quoted(np.arange(10.0, 30), limit=5)
    assert answer.interval.upper == approx(5) and "payouts_all_equal" not in codes(answer)
    assert -2 * 20 * np.log(answer.interval.lower / 5) == approx(ALLOWED)
