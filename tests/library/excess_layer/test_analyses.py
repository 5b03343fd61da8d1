import numpy as np
import pytest
from pydantic import ValidationError
from scipy import integrate, stats

from tailquote import InputError
from tailquote.excess_layer import (
    IntervalCoverageSpec,
    TailDiagnosticsSpec,
    interval_coverage,
    tail_diagnostics,
)
from tailquote.excess_layer.inputs import Tail
from tailquote.excess_layer.pareto.hill import HillTails
from tailquote.excess_layer.pareto.intervals import (
    METHOD_NAMES,
    premium_intervals,
    tilting_statistic,
)
from tailquote.excess_layer.studies.coverage import true_premium
from tests.support.excess_layer import codes, ends, fit, pareto_losses
from tests.support.shared import table

AT_100 = {"min_tail_count": 100, "max_tail_count": 100}


def diagnose(data, **fields):
    return tail_diagnostics(data, TailDiagnosticsSpec(loss="loss", **fields))


def test_diagnostics_of_the_danish_losses():
    data = table("danish_fire.csv")
    analysis = diagnose(data, risk_aversion=1.2, max_tail_count=250)
    points = {point.tail_count: point for point in analysis.result.points}
    assert list(points) == list(range(10, 251)) == analysis.table["tail_count"].tolist()
    losses = np.sort(data["loss"])[::-1]
    for k in (20, 100, 150):
        point, u, top = points[k], losses[k], losses[:k]
        result = fit(data, tail_count=k, risk_aversion=1.2).result
        assert point.premium_per_event == pytest.approx(result.premium_per_event)
        for name, interval in point.intervals:
            assert ends(interval) == pytest.approx(ends(getattr(result.intervals, name)))
        shape, _, scale = stats.genpareto.fit(top, floc=u)
        assert point.shape == pytest.approx(shape, abs=1e-3)
        assert point.modified_scale == pytest.approx(scale - shape * u, abs=0.01)
        assert point.mean_excess == pytest.approx(top.mean() - u)
        gap = stats.kstest(top / u, stats.pareto(1 / point.tail_index).cdf).statistic
        assert point.fit_statistic == pytest.approx(np.sqrt(k) * gap)
        assert result.fit_test.statistic == pytest.approx(point.fit_statistic)
    assert analysis.result.suggested_tail_count == fit(data).result.tail_count
    assert {"hill_plot", "quantile_plot", "premium_by_tail_count"} <= {
        figure.name for figure in analysis.figures
    }


def test_censored_diagnostics_agree_with_each_calibration():
    data = table("liability_claims.csv")
    analysis = diagnose(data, censored="censored", max_tail_count=100, step=15)
    assert "tail_counts_left_out" in codes(analysis)
    assert [point.tail_count for point in analysis.result.points] == [25, 40, 55, 70, 85, 100]
    for point in analysis.result.points:
        result = fit(data, censored="censored", tail_count=point.tail_count).result
        assert ends(point.intervals.data_tilting) == pytest.approx(
            ends(result.intervals.data_tilting)
        )


def test_the_quantile_plot_of_exact_quantiles_is_the_diagonal():
    losses = ((np.arange(2000) + 0.5) / 2000) ** -0.5
    plot = diagnose({"loss": losses}, step=100).result.quantile_plot
    assert [p.fitted for p in plot] == pytest.approx([p.observed for p in plot], rel=0.005)


def test_the_range_is_thinned_or_refused():
    data = {"loss": pareto_losses(1500)}
    counts = [point.tail_count for point in diagnose(data, max_tail_count=10**6).result.points]
    assert (counts[0], counts[-1]) == (10, 1499)
    assert len(counts) <= 301
    stepped = diagnose({"loss": pareto_losses(20_000)}, step=2).result
    assert stepped.points[-1].tail_count >= stepped.suggested_tail_count
    with pytest.raises(InputError, match="from 10 to 1,499"):
        diagnose(data, min_tail_count=1500)
    with pytest.raises(ValidationError, match="max_tail_count"):
        TailDiagnosticsSpec(loss="loss", min_tail_count=60, max_tail_count=50)


def test_the_threshold_rule_is_guillou_and_halls():
    losses = np.sort(stats.lognorm.rvs(1, size=1500, random_state=1))[::-1]
    spacings = np.arange(1, 1500) * -np.diff(np.log(losses))
    trend = [0] + [
        np.sqrt(3 / k**3) * (k - 2 * np.arange(1, k + 1) + 1) @ spacings[:k] / spacings[:k].mean()
        for k in range(1, 1500)
    ]
    rms = {
        k: np.sqrt(np.mean(np.square(trend[k - k // 2 : k + k // 2 + 1]))) for k in range(1, 1000)
    }
    expected = max(k for k, value in rms.items() if value < 1.25) + 1
    assert 30 < expected < 300
    result = fit(losses).result
    assert (result.tail_count, result.threshold_rule) == (expected, "guillou_hall")


def test_the_rule_stops_near_where_the_pareto_tail_does():
    body = np.random.default_rng(0).uniform(0.8, 1, 9500)
    assert 300 < fit(np.append(body, pareto_losses(500))).result.tail_count < 600


def test_each_corrected_interval_covers_about_nine_times_in_ten():
    spec = IntervalCoverageSpec(shape=2, risk_aversion=1.2, repeats=4000, **AT_100)
    result = interval_coverage(spec).result
    (point,) = result.points
    for name in METHOD_NAMES:
        assert 0.87 < getattr(point, name).coverage < 0.94
    histogram = result.statistics[1].histogram
    assert histogram.shares == pytest.approx(histogram.chi_square_shares, abs=0.03)
    assert sum(histogram.shares) == pytest.approx(1)


def test_the_tilting_statistic_is_critical_at_the_ends_of_its_interval():
    losses = np.sort(pareto_losses())[::-1]
    tails = HillTails.of([Tail(losses[:100], np.zeros(100, bool), losses[100])], 1000)
    limits = premium_intervals(tails, 1.2, 0.9)[2, :, 0]
    statistics = tilting_statistic(tails, 1.2, limits, np.zeros(2, dtype=int))
    assert statistics == pytest.approx([stats.chi2.ppf(0.9, 1)] * 2, rel=1e-8)


def test_the_burr_study_agrees_with_calibrations_of_whole_samples():
    spec = IntervalCoverageSpec(law="burr", second_shape=3.5, risk_aversion=1.1, **AT_100)
    law = stats.burr12(1.5, 2 / 1.5)
    truth = integrate.quad(lambda x: law.sf(x) ** (1 / 1.1), law.isf(0.1), np.inf)[0]
    assert true_premium(spec, 100) == pytest.approx(truth, rel=1e-7)
    samples = np.sort(law.rvs((1000, 1000), random_state=0))
    tails = HillTails.of([Tail(x[-100:], np.zeros(100, bool), x[-101]) for x in samples], 1000)
    lower, upper = premium_intervals(tails, 1.1, 0.9)[2]
    found = interval_coverage(spec).result.points[0].data_tilting
    assert found.coverage == pytest.approx(np.mean((lower < truth) & (truth < upper)), abs=0.05)
    assert found.median_length == pytest.approx(np.median(upper - lower), rel=0.08)


def test_the_study_is_seeded_and_reports_unbounded_intervals():
    spec = IntervalCoverageSpec(risk_aversion=1.9, repeats=50, step=140)
    first, again, other = (interval_coverage(spec.replace(seed=seed)) for seed in (1, 1, 2))
    assert first.result == again.result != other.result
    assert first.result.points[0].likelihood_ratio.median_length is None
    assert codes(first) == {"interval_unbounded"}


@pytest.mark.parametrize(
    "fields",
    [
        {"risk_aversion": 2},
        {"second_shape": 4},
        {"second_shape": 2, "law": "burr"},
        {"sample_size": 300, "max_tail_count": 300},
        {"min_tail_count": 400},
        {"repeats": 20_000},
    ],
)
def test_an_impossible_study_is_refused(fields):
    with pytest.raises(ValidationError, match=next(iter(fields))):
        IntervalCoverageSpec(**fields)


@pytest.mark.parametrize(("size", "deepest", "shown"), [(40, 38, []), (100, 98, [50])])
def test_the_default_tail_counts_fit_a_small_sample(size, deepest, shown):
    result = interval_coverage(IntervalCoverageSpec(sample_size=size, repeats=10)).result
    assert result.points[-1].tail_count == deepest
    assert [study.tail_count for study in result.statistics] == shown
