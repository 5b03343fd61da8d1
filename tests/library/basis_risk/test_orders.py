"""Survival functions of a product, and the s-convex order."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from tailquote import FitError, InputError
from tailquote.basis_risk import (
    exposure_survival,
    is_s_convex_smaller,
    loss_survival,
    s_convex_extrema,
)
from tailquote.laws import DiscreteLaw

SHAPES = [(4, 2), (0.3, 0.6), (2, 3.5), (1.5, 1)]


@pytest.mark.parametrize(("alpha", "beta"), SHAPES)
@pytest.mark.parametrize("bounded", [True, False])
def test_survival_goes_both_ways_between_known_pairs(alpha, beta, bounded):
    """Beta(α, β) × Gamma(α + β) is Gamma(α), and Beta(α, β) × Beta(α + β, 3) is Beta(α, β + 3)."""
    if bounded:
        exposure, loss = (
            stats.beta(alpha + beta, 3, scale=10),
            stats.beta(alpha, beta + 3, scale=10),
        )
    else:
        exposure, loss = stats.gamma(alpha + beta), stats.gamma(alpha)
    options = {"alpha": alpha, "beta": beta, "exposure_max": 10 if bounded else np.inf}
    x = np.array([-1, 0, 0.5, 4, 10])
    assert loss_survival(x, exposure.sf, **options) == approx(loss.sf(x), rel=1e-9)
    assert exposure_survival([0, 4], loss.sf, **options) == approx(exposure.sf([0, 4]), abs=1e-5)


def test_the_loss_of_a_discrete_exposure():
    law, x = DiscreteLaw.of([2, 5, 9], [0.2, 0.5, 0.3]), np.array([1, 3, 8.5])
    found = loss_survival(x, law.survival, alpha=2, beta=3, exposure_min=2, exposure_max=9)
    assert found == approx(stats.beta.sf(x[:, None] / law.values, 2, 3) @ law.probabilities)


def test_a_loss_that_is_no_such_product_is_refused():
    with pytest.raises(FitError):
        exposure_survival([0.8], stats.beta(9, 3).sf, alpha=1, beta=1, exposure_max=1)


@pytest.mark.parametrize("order", range(2, 8))
def test_a_law_lies_between_its_extrema_and_not_outside(order):
    law = stats.beta(0.7, 2, loc=2, scale=8)
    moments = [law.moment(k) for k in range(1, order)]
    least, greatest = s_convex_extrema(moments, low=2, high=10)
    for end in (least, greatest):
        assert [end.probabilities @ end.values**k for k in range(1, order)] == approx(moments)
    assert (len(least.values), len(greatest.values)) == ((order + 1) // 2, order // 2 + 1)
    options = {"order": order, "low": 2, "high": 10}
    for smaller, larger in ((least, law.sf), (law.sf, greatest), (least, greatest)):
        assert is_s_convex_smaller(smaller, larger, **options)
        assert not is_s_convex_smaller(larger, smaller, **options)


def test_laws_with_other_moments_or_crossing_transforms_are_not_ordered():
    low, high = DiscreteLaw.of([0, 4]), DiscreteLaw.of([1, 5])
    assert is_s_convex_smaller(low, high, order=1, low=0, high=5)
    assert not is_s_convex_smaller(high, low, order=1, low=0, high=5)
    assert not is_s_convex_smaller(low, high, order=2, low=0, high=5)
    pair = s_convex_extrema([1 / 2, 1 / 3], low=0, high=1)
    assert not any(
        is_s_convex_smaller(*laws, order=2, low=0, high=1) for laws in (pair, pair[::-1])
    )


def test_impossible_moments_have_no_extrema():
    with pytest.raises(InputError, match="25 ≤ m2 ≤ 50"):
        s_convex_extrema([5, 20], low=0, high=10)
