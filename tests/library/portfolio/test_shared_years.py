"""Fitted contracts that go together as their shared years rank."""

import numpy as np
import pytest

from tailquote.index_trigger import IndexTriggerSpec, calibrate_index_trigger
from tailquote.portfolio.dependence.history import History
from tailquote.portfolio.dependence.ranks import Overlap, Scores, credible, loadings
from tests.support.portfolio import codes, line, roll, tail_mean


def normals(rng, correlation, years, stations=2):
    common, own = rng.standard_normal(years), rng.standard_normal((stations, years))
    return np.sqrt(correlation) * common + np.sqrt(1 - correlation) * own


def station(name, index, first_year=1801):
    data = {"index": 50 + 10 * index, "year": first_year + np.arange(len(index))}
    payout = {"kind": "linear", "points": [[55, 0], [80, 100]]}
    spec = IndexTriggerSpec(index="index", payout=payout, date="year", one_per_period=True)
    return line(name, calibrate_index_trigger(data, spec).contract, dataset=name)


def estimates(series):
    scores = [Scores.of(np.unique(one, return_inverse=True)[1]) for one in series]
    pairs = [Overlap.of(a, b) for at, a in enumerate(scores) for b in scores[:at]]
    return credible(pairs, len(series), 0)


@pytest.mark.parametrize("correlation", [0, 0.8])
def test_two_stations_go_together_as_their_years_did(correlation):
    first, second = normals(np.random.default_rng(0), correlation, 200)
    found = roll(station("a", first), station("b", second), tail_share=0.05)
    paid = np.clip(4 * (10 * np.array([first, second]) - 5), 0, 100)
    assert found.result.cvar == pytest.approx(tail_mean(paid.sum(axis=0), 0.05), rel=0.1)
    (group,) = found.result.groups
    assert (group.joined_by, group.links[0].shared_years) == (("year_ranks",), 200)
    assert group.links[0].correlation == pytest.approx(correlation, abs=0.1)
    assert [one.payout for one in found.result.by_year] == pytest.approx(paid.sum(axis=0))
    assert not codes(found) & {"short_overlap", "independence_assumed"}


def test_only_the_years_that_overlap_count():
    first, second = normals(np.random.default_rng(1), 0.8, 90) + 1
    found = roll(station("a", first[:50]), station("b", second[40:], 1841))
    (link,) = found.result.groups[0].links
    assert link.shared_years == len(found.result.by_year) == 10
    assert 0 <= link.correlation < link.observed_correlation and "short_overlap" in codes(found)
    apart = roll(station("a", first[:40]), station("b", second[40:], 1841))
    assert {"independence_assumed", "replay_incomplete"} <= codes(apart)


def test_ten_years_show_little_of_one_pair_and_more_of_many():
    rng = np.random.default_rng(2)
    unrelated = [estimates(normals(rng, 0, 10))[0] for _ in range(200)]
    # The plain estimate has a standard deviation of a third.
    assert np.std(unrelated) < 0.24 and np.mean(np.equal(unrelated, 0)) > 0.6
    for correlation in (0, 0.5):
        means = [np.mean(estimates(normals(rng, correlation, 10, 15))) for _ in range(80)]
        assert np.mean(means) == pytest.approx(correlation, abs=0.07)


def test_years_that_pay_nothing_do_not_weaken_the_correlation():
    series = np.maximum(normals(np.random.default_rng(3), 0.6, 5000), 1.2)
    assert np.corrcoef(series)[0, 1] < 0.45
    assert estimates(series)[0] == pytest.approx(0.6, abs=0.05)


def test_a_winter_is_compared_with_the_year_that_it_mostly_lies_in():
    years, ranks = np.arange(1980, 2020), np.random.default_rng(4).permutation(40)
    winter, spring = History("calendar", 11, years, ranks), History("calendar", 1, years + 1, ranks)
    assert winter.overlap(spring).observed == spring.overlap(winter).observed == 1


def test_a_pair_with_no_shared_years_is_tied_through_a_third():
    root = loadings(np.array([[1, 0.9, np.nan], [0.9, 1, 0.8], [np.nan, 0.8, 1]]), 0)
    assert (root @ root.T)[0] == pytest.approx([1, 0.9, 0.72])


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("paying_from", [-9, 1.2])
def test_a_higher_assumption_never_lowers_the_correlation(seed, paying_from):
    series = np.maximum(normals(np.random.default_rng(seed), 0.3 * (seed % 2), 58), paying_from)
    pair = Overlap.of(*(Scores.of(np.unique(one, return_inverse=True)[1]) for one in series))
    used = [credible([pair], 2, assumed)[0] for assumed in np.linspace(0, 1, 21)]
    assert used[-1] >= used[0] - 1e-9 and np.diff(used).min() > -0.05


def test_covers_that_seldom_pay_show_little_and_a_stress_says_what_it_left():
    quiet = np.zeros((2, 58))
    quiet[0, [3, 20, 41]] = quiet[1, [9, 30, 50]] = [1, 2, 3]
    lines = station("a", quiet[0]), station("b", quiet[1])
    plain, stressed = roll(*lines), roll(*lines, correlation=1)
    assert "short_overlap" in codes(plain) and "correlation_assumed" not in codes(plain)
    assert stressed.result.cvar > plain.result.cvar and "correlation_assumed" in codes(stressed)
