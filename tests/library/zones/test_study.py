"""The simulated processes, and the comparison on them."""

import numpy as np
import pytest
from pydantic import ValidationError
from scipy import stats
from scipy.special import gamma, logit

from tailquote.zones import ZoneStudySpec, zone_study
from tailquote.zones.studies.processes import simulate

SMALL = ZoneStudySpec(repeats=2, training_periods=100, test_periods=1000, refine=False)


def draw(process, correlation="independent", **fields):
    spec = ZoneStudySpec(test_periods=40_000, **fields)
    return simulate(process, correlation, spec, np.random.default_rng(0))


def test_every_process_runs_under_every_correlation_at_equal_cost():
    cases = zone_study(SMALL).result.cases
    assert len({(case.process, case.correlation) for case in cases}) == 21
    for case in cases:
        assert case.contract.total_premium <= case.baseline.total_premium
        assert case.no_cover.total_premium == 0
        gain, interval = case.gain_over_baseline, case.gain_over_baseline_interval
        assert gain == pytest.approx(case.baseline.worst_cvar - case.contract.worst_cvar)
        assert interval.lower <= gain <= interval.upper
    for independent, positive, negative in zip(cases[::3], cases[1::3], cases[2::3], strict=True):
        assert negative.loss_correlation < 0 < positive.loss_correlation
        assert abs(independent.loss_correlation) < 0.1
    alone = zone_study(SMALL.replace(processes=["copula_gamma"], correlations=["negative"]))
    assert alone.result.cases[0] in cases


def test_the_linear_case_against_the_normal_cvar():
    spec = ZoneStudySpec(
        processes=["linear"], correlations=["positive"], repeats=4, test_periods=20_000
    )
    (case,) = zone_study(spec).result.cases
    exact = 7.5 + np.sqrt(1.5**2 + 1) * stats.norm.pdf(stats.norm.ppf(0.9)) / 0.1
    assert case.no_cover.worst_cvar == pytest.approx(exact, rel=0.003)
    assert case.loss_correlation == pytest.approx(0.7 * 2.25 / 3.25, abs=0.01)
    assert case.contract.worst_cvar < case.programme.worst_cvar < case.no_cover.worst_cvar


@pytest.mark.parametrize(
    ("process", "law"),
    [
        ("copula_gamma", stats.gamma(2, scale=0.5)),
        ("copula_pareto", stats.lomax(3, scale=2)),
        ("copula_weibull", stats.weibull_min(1.5, scale=1 / gamma(1 + 1 / 1.5))),
    ],
)
def test_copula_losses_have_their_margin_and_follow_the_index(process, law):
    index, losses = draw(process, "negative", zone_count=3)
    assert stats.kstest(losses[0], law.cdf).statistic < 0.01
    scores = np.corrcoef(stats.norm.ppf(law.cdf([losses[0], index[0], losses[2]])))[0]
    assert scores[1:] == pytest.approx([np.sqrt(3 / 4), -0.35], abs=0.015)


@pytest.mark.parametrize(("process", "degree"), [("logit_linear", 1), ("logit_polynomial", 3)])
def test_logit_losses_keep_the_signal_to_noise_ratio(process, degree):
    (index, _), (losses, _) = draw(process, signal_to_noise=2)
    signal = np.polyval(np.polyfit(index, logit(losses), degree), index)
    assert signal.var() / (logit(losses) - signal).var() == pytest.approx(2, rel=0.06)


def test_quadratic_losses():
    (index, _), (losses, _) = draw("quadratic")
    noise = losses - 1.5 * index**2
    assert (index.mean(), noise.mean(), noise.std()) == pytest.approx((5, 0, 1), abs=0.02)


def test_a_study_that_would_run_for_hours_is_refused():
    with pytest.raises(ValidationError, match="`repeats`"):
        ZoneStudySpec(repeats=500, zone_count=20)
