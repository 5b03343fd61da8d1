"""Each law against SciPy's, and the digits that the annual law relies on."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats
from scipy.integrate import quad

from tailquote.laws import (
    DiscreteLaw,
    GammaLaw,
    GpdLaw,
    Law,
    LognormalLaw,
    ParetoLaw,
    TabulatedLaw,
    WeibullLaw,
    merge_atoms,
)
from tailquote.layer import Layer
from tailquote.loading import HazardLoading

PAIRS = [
    *[
        (GpdLaw(location=2, shape=shape, scale=3), stats.genpareto(shape, 2, 3))
        for shape in (-0.4, 0.0, 1e-9, 0.5, 1.0, 1 + 1e-9, 2.0)
    ],
    (ParetoLaw(minimum=5, shape=1.7), stats.pareto(1.7, scale=5)),
    (LognormalLaw(log_mean=1, log_deviation=0.05), stats.lognorm(0.05, scale=np.e)),
    (LognormalLaw(log_mean=1, log_deviation=4), stats.lognorm(4, scale=np.e)),
    (GammaLaw(shape=0.2, scale=7), stats.gamma(0.2, scale=7)),
    (GammaLaw(shape=50, scale=7), stats.gamma(50, scale=7)),
    (WeibullLaw(shape=0.3, scale=7), stats.weibull_min(0.3, scale=7)),
    (WeibullLaw(shape=4, scale=7), stats.weibull_min(4, scale=7)),
]
CHANCES = np.array([0.9, 0.5, 1e-3, 1e-12])


@pytest.mark.parametrize(("law", "right"), PAIRS)
def test_survival_quantiles_and_mean(law, right):
    x = right.isf(CHANCES)
    assert law.survival(x) == approx(CHANCES, rel=1e-8, abs=0)
    assert [float(law.survival(float(one))) for one in x] == approx(CHANCES, rel=1e-8, abs=0)
    assert law.exceeded(CHANCES) == approx(x, rel=1e-9)
    assert Law.exceeded(law, CHANCES) == approx(x, rel=1e-9)
    assert law.mean() == approx(right.mean() if law.tail_index < 1 else np.inf)


@pytest.mark.parametrize(("law", "right"), PAIRS)
@pytest.mark.parametrize("width", [1e-9, 1e-4, 0.3])
def test_layers_keep_their_digits_however_thin_or_remote(law, right, width):
    lower = right.isf(CHANCES)
    upper = np.minimum(lower * (1 + width), law.upper_bound)
    pairs = list(zip(lower.tolist(), upper.tolist(), strict=True))
    means = [quad(right.sf, *pair, epsabs=0, epsrel=1e-9)[0] for pair in pairs]
    assert law.layer_mean(lower, upper) == approx(means, rel=3e-7, abs=0)
    assert [float(law.layer_mean(*pair)) for pair in pairs] == approx(means, rel=3e-7, abs=0)


def test_a_discrete_law_is_its_sample():
    rng = np.random.default_rng(0)
    sample = np.append(rng.integers(0, 40, 300) / 2, 1e25)
    law, lower = DiscreteLaw.of(sample), rng.integers(-4, 90, 200) / 4
    upper = lower + rng.choice([1e-6, 0.5, 7, np.inf], 200)
    right = np.clip(sample[:, None] - lower, 0, upper - lower).mean(axis=0)
    assert law.layer_mean(lower, upper) == approx(right, rel=1e-9)
    assert law.survival(lower) == approx((sample[:, None] > lower).mean(axis=0))
    assert law.reaching(3.0) == approx(np.mean(sample >= 3))
    chances = np.array([0.5, 0.1, 0.001])
    right = np.quantile(sample, 1 - chances, method="inverted_cdf")
    assert law.exceeded(chances).tolist() == Law.exceeded(law, chances).tolist() == right.tolist()


def test_merged_atoms_keep_the_mean_the_tail_and_the_zeros():
    sample = np.append(np.random.default_rng(0).pareto(1.5, 200_000), np.zeros(50_000))
    values, masses = merge_atoms(sample)
    assert len(values) <= 20_000 and (values[0], masses[0]) == (0, 50_000)
    assert values @ masses == approx(sample.sum(), rel=1e-12)
    layer = np.clip(sample - 0.5, 0, 1).mean()
    assert DiscreteLaw.of(sample).layer_mean(0.5, 1.5) == approx(layer, rel=1e-6)


def test_a_table_follows_its_function_and_owns_up_when_it_cannot():
    right = GammaLaw(shape=0.01, scale=100)
    law, error = TabulatedLaw.of(right.survival, 1e-9, 1e4, most_points=5000)
    lower = np.geomspace(1e-6, 3000, 50)
    for upper in (lower * (1 + 1e-6), lower * 3, np.inf):
        assert law.layer_mean(lower, upper) == approx(right.layer_mean(lower, upper), 1e-6, 0)
    assert error == 0 and law.survival(0.0) == approx(1) and law.survival(1e4) == 0
    steps = DiscreteLaw.of(np.arange(1, 50))
    assert TabulatedLaw.of(steps.survival, 1e-3, 50, most_points=400)[1] > 1e-4


@pytest.mark.parametrize("rho", [1.3, 3])
def test_the_hazard_loading_takes_any_law(rho):
    loading = HazardLoading(risk_aversion=rho)
    # The root of a Weibull survival is again Weibull's.
    stretched = WeibullLaw(shape=0.5, scale=5 * rho**2)
    for layer in (Layer(), Layer(10, 40)):
        found = loading.premium(WeibullLaw(shape=0.5, scale=5), layer)
        assert found == pytest.approx(layer.mean(stretched), rel=1e-9)
    two = loading.premium(DiscreteLaw.of([2, 6]), Layer(1, 4))
    assert two == pytest.approx(1 + 3 * 0.5 ** (1 / rho))
