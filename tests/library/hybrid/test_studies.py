"""The learning curve, and the comparison with capped indemnity."""

import numpy as np
import pytest

from tailquote import InputError
from tailquote.hybrid import (
    HybridLearningCurveSpec,
    HybridSpec,
    HybridVsCappedSpec,
    evaluate_hybrid,
    hybrid_learning_curve,
    hybrid_vs_capped,
)
from tailquote.hybrid.examples import simulated_paper_losses
from tests.support.hybrid import PAPER, SIMULATED, codes


def test_two_steps_beat_one_when_losses_are_few():
    data, fields = simulated_paper_losses(2000), SIMULATED | {"tail_model": "pareto", "minimum": 1}
    spec = HybridLearningCurveSpec(**fields, sizes=[2000, 150, 600], repeats=40)
    result = hybrid_learning_curve(data, spec).result
    few, more, whole = result.points
    assert few.better == "two_step"
    assert few.one_step_error > few.two_step_error > more.two_step_error > whole.two_step_error
    assert whole.one_step_error == whole.one_step_regret == 0
    assert whole.tail_coefficients == pytest.approx(result.tail_fit.coefficients)
    assert few.tail_coefficient_deviations > more.tail_coefficient_deviations


def test_under_price_aversion_two_steps_win_only_if_the_premium_is_known():
    spec = HybridLearningCurveSpec(**PAPER, sizes=[200], repeats=80)
    (few,) = hybrid_learning_curve(simulated_paper_losses(1500), spec).result.points
    assert few.two_step_error > few.one_step_error
    assert few.two_step_error_at_known_premium < few.one_step_error_at_known_premium


def test_the_error_on_all_rows_is_the_largest_gap_between_the_criteria():
    data, thetas = simulated_paper_losses(1000), np.linspace(0, 3, 100)[:, None]
    one, two = (
        evaluate_hybrid(data, HybridSpec(**PAPER, estimator=each), thetas).criterion
        for each in ("one_step", "two_step")
    )
    spec = HybridLearningCurveSpec(**PAPER, sizes=[1000], repeats=2)
    (point,) = hybrid_learning_curve(data, spec).result.points
    assert point.two_step_error == pytest.approx(np.abs(one - two).max(), 0.05)


def test_sizes_that_cannot_be_used():
    data = simulated_paper_losses(300)
    found = hybrid_learning_curve(data, HybridLearningCurveSpec(**SIMULATED, sizes=[12, 200]))
    assert [point.size for point in found.result.points] == [200]
    assert "shuffles_left_out" in codes(found)
    with pytest.raises(InputError, match="301"):
        hybrid_learning_curve(data, HybridLearningCurveSpec(**SIMULATED, sizes=[301]))


def test_the_gain_over_capped_cover_comes_from_the_loading():
    data = simulated_paper_losses(300_000, seed=2)
    spec = HybridVsCappedSpec(**PAPER, thresholds=[{"amount": 2.1262}], theta=[1.127])
    pairs = hybrid_vs_capped(data, spec).result.pairs
    assert [p.hybrid_compensation_ratio for p in pairs] == pytest.approx([0.9642] * 3, abs=6e-4)
    capped = [pair.capped_compensation_ratio for pair in pairs]
    assert capped == pytest.approx([0.9305, 0.9489, 0.9644], abs=8e-4)
    for pair in pairs:
        premium = 1.4 * np.minimum(data["loss"], pair.equal_price_cap).mean()
        assert premium == pytest.approx(pair.premium_per_event, 1e-9)


def test_a_hybrid_dearer_than_full_cover_has_no_equal_cap():
    fields = {"thresholds": [{"quantile": 0.8}], "index_loadings": [0, 3]}
    found = hybrid_vs_capped(simulated_paper_losses(500), HybridVsCappedSpec(**SIMULATED | fields))
    cheap, dear = found.result.pairs
    assert (
        cheap.premium_per_event < found.result.full_cover_premium_per_event < dear.premium_per_event
    )
    assert cheap.equal_price_cap is not None
    assert dear.equal_price_cap is dear.capped_covered_ratio is None
    assert "dearer_than_full_cover" in codes(found)


def test_a_threshold_with_too_few_exceedances_is_named():
    spec = HybridVsCappedSpec(**SIMULATED, thresholds=[{"quantile": 0.8}, {"amount": 1e4}])
    with pytest.raises(InputError, match="10,000") as refusal:
        hybrid_vs_capped(simulated_paper_losses(500), spec)
    assert refusal.value.field == "thresholds"
