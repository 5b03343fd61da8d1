import numpy as np
import pytest
from scipy import stats

from tailquote.numerics.measures import retention_with_mean
from tailquote.numerics.ranks import rank_correlation
from tailquote.numerics.resampling import percentile_interval, resample_counts


def test_the_rank_correlation_is_spearmans_with_ties():
    rng = np.random.default_rng(0)
    first = rng.integers(6, size=80).astype(float)
    second = np.round(first + 3 * rng.standard_normal(80))
    expected = stats.spearmanr(first, second).statistic
    assert rank_correlation(first, second) == pytest.approx(expected, abs=1e-12)
    assert rank_correlation(first, np.ones(80)) == 0


@pytest.mark.parametrize("block", [None, 7])
def test_the_bootstrap_of_a_mean_has_the_normal_interval(block):
    rng = np.random.default_rng(1)
    values = np.sort(rng.standard_normal(60))
    means = [resample_counts(60, rng, block=block) @ values / 60 for _ in range(3000)]
    interval = percentile_interval(means, 0.9)
    half = stats.norm.ppf(0.95) * values.std() / np.sqrt(60)
    expected = values.mean() - half, values.mean() + half
    assert (interval.lower, interval.upper) == pytest.approx(expected, abs=0.07 * half)


def test_the_stop_loss_above_the_retention_has_the_mean_asked_for():
    losses = np.random.default_rng(2).pareto(1.5, 200)
    retention = retention_with_mean(losses, 0.4)
    assert np.maximum(losses - retention, 0).mean() == pytest.approx(0.4)
