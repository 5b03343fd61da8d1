"""Each tail model against SciPy's distributions, and against the law that made the data."""

import numpy as np
import pytest
from scipy import optimize, stats
from scipy.special import expit

from tailquote.hybrid.examples import simulated_paper_losses
from tailquote.hybrid.tail.fit import fit_tail


@pytest.fixture(scope="module")
def sample():
    data = simulated_paper_losses(1500, seed=4)
    return data["loss"], data["index"][:, None]


def assert_is_maximum(tail, likelihood, point):
    assert tail.log_likelihood == pytest.approx(likelihood(np.array(point)))
    better = optimize.minimize(lambda x: -likelihood(x), np.add(point, 0.05))
    assert tail.log_likelihood >= -better.fun - 1e-7


def test_exceedance(sample):
    loss, index = sample
    tail, large, w = fit_tail("exceedance", loss, index, 2.0), loss > 2, index[:, 0]

    def likelihood(x):
        passing = stats.bernoulli.logpmf(large, expit(x[2] + x[3] * w)).sum()
        rate = np.exp(x[0] + x[1] * w[large])
        return passing + stats.pareto.logpdf(loss[large], rate, scale=2).sum()

    assert_is_maximum(tail, likelihood, (*tail.coefficients, *tail.exceedance_coefficients))
    law = stats.pareto(1 / tail.tail_index(index[:5]), scale=2)
    assert 2 * tail.cap(index[:5], 2.0, "conditional_median") == pytest.approx(law.median())
    assert 2 * tail.cap(index[:5], 2.0, "conditional_mean") == pytest.approx(law.mean())


def test_gpd(sample):
    loss, index = sample[0] - 1, sample[1]
    tail = fit_tail("gpd", loss, index, 1.0)

    def likelihood(x):
        shape = np.exp(-x[0] - x[1] * index[:, 0])
        return stats.genpareto.logpdf(loss, shape, scale=np.exp(x[2])).sum()

    assert_is_maximum(tail, likelihood, (*tail.coefficients, np.log(tail.scale)))
    row = np.array([[0.6]])
    law = stats.genpareto(tail.tail_index(row)[0], scale=tail.scale)
    assert tail.exceedance(row, 1.5) == pytest.approx(law.sf(1.5))
    assert 1.5 * tail.cap(row, 1.5, "conditional_median") == pytest.approx(law.isf(law.sf(1.5) / 2))
    mean = law.expect(lb=1.5, conditional=True)
    assert 1.5 * tail.cap(row, 1.5, "conditional_mean") == pytest.approx(mean)


@pytest.mark.parametrize("model", ["pareto", "gpd"])
def test_zero_losses_lower_the_chance_and_leave_the_shape(sample, model):
    loss, index = sample
    plain = fit_tail(model, loss, index, 2.0)
    diluted = fit_tail(model, np.append(loss, 0 * loss), np.vstack([index, index]), 2.0)
    assert diluted.coefficients == pytest.approx(plain.coefficients)
    assert diluted.exceedance(index, 2.0) == pytest.approx(plain.exceedance(index, 2.0) / 2)


def test_a_tree_finds_a_break_and_ignores_noise():
    rng = np.random.default_rng(0)
    index = rng.random((6000, 2))
    loss = np.exp(np.where(index[:, 1] > 0.6, 0.8, 0.3) * rng.standard_exponential(6000))
    tail = fit_tail("tree", loss, index, 2.0)
    mild, wild = tail.leaves
    assert mild.up_to == wild.above == (None, pytest.approx(0.6, abs=0.01))
    assert (mild.tail_index, wild.tail_index) == pytest.approx((0.3, 0.8), 0.1)
    large = loss > 2
    expected = stats.bernoulli.logpmf(large, tail.exceedance(index, 2.0)).sum()
    expected += stats.pareto.logpdf(loss[large], 1 / tail.tail_index(index[large]), scale=2).sum()
    assert tail.log_likelihood == pytest.approx(expected)
    assert len(fit_tail("tree", loss, index[:, :1], 2.0).leaves) == 1


@pytest.mark.parametrize("model", ["exceedance", "pareto", "gpd", "tree"])
def test_the_tail_index_stays_in_its_fitted_range(sample, model):
    tail = fit_tail(model, *sample, 2.0)
    far = tail.tail_index(np.array([[-1e30], [1e30]]))
    assert sorted(far) == pytest.approx(tail.tail_index_range)
