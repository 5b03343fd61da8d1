"""The scorecard and its risk measure, against hand calculations and linear programmes."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

from tailquote import FitError
from tailquote.numerics.measures import cvar
from tailquote.numerics.ranks import row_keys
from tailquote.numerics.resampling import splits
from tailquote.scorecard import payout_against_loss, score, scorecard


def scored(loss, payout, premium, **options):
    loss, payout = np.array(loss, dtype=float), np.array(payout, dtype=float)
    return score(loss, payout, premium, rows=np.arange(len(loss)) + 11, **options)


@settings(max_examples=60)
@given(st.lists(st.floats(-1e3, 1e3), min_size=1, max_size=30), st.floats(0.001, 1))
def test_cvar_is_the_minimum_in_rockafellar_and_uryasev(losses, share):
    values = np.array(losses)
    least = min(level + np.maximum(values - level, 0).mean() / share for level in values)
    assert cvar(values, share) == pytest.approx(least, abs=1e-7)


def test_cvar_runs_along_either_axis():
    values = np.array([[1.0, 5, 3, 7], [8, 2, 6, 4]])
    assert cvar(values, 0.5).tolist() == [6, 7]
    assert cvar(values, 0.5, axis=0).tolist() == [8, 5, 6, 7]


def test_every_figure_by_hand():
    card = scored([0, 0, 4, 10, 20, 50], [0, 6, 0, 0, 24, 30], 12, tail_share=1 / 3)
    assert (card.misses.count, card.misses.rate) == (2, 2 / 4)
    assert [(row.row, row.loss) for row in card.misses.worst] == [(14, 10), (13, 4)]
    assert (card.false_alarms.count, card.false_alarms.rate) == (1, 1 / 3)
    assert (card.mean_shortfall, card.mean_overpayment) == pytest.approx((34 / 6, 10 / 6))
    # Indemnity above a retention of 20/3 pays 60 in all, as this cover does.
    net, ideal = np.array([12, 6, 16, 22, 8, 32]), 12 + np.array([0, 0, 4, 20 / 3, 20 / 3, 20 / 3])
    before = np.var([0, 0, 4, 10, 20, 50])
    assert card.variance.fall == pytest.approx(before - net.var())
    assert card.variance.share_of_indemnity == pytest.approx(
        (before - net.var()) / (before - ideal.var())
    )
    assert (card.cvar.uninsured, card.cvar.insured, card.cvar.fall) == (35, 27, 8)
    assert card.cvar.share_of_indemnity == pytest.approx(8 / (35 - 12 - 20 / 3))


@pytest.mark.parametrize("seed", range(5))
def test_no_cover_at_the_same_price_beats_perfect_indemnity(seed):
    rng = np.random.default_rng(seed)
    loss = rng.gamma(0.8, 10, 40)
    payout = loss * rng.uniform(0, 0.8, 40)
    card = scored(loss, payout, 1.2 * payout.mean(), tail_share=0.2)
    # The least CVaR over every payout with this mean: variables are payouts, a level, excesses.
    best = linprog(
        [*np.zeros(40), 1, *np.full(40, 1 / 8)],
        A_ub=-np.column_stack([np.eye(40), np.ones(40), np.eye(40)]),
        b_ub=-loss,
        A_eq=[[*np.ones(40), *np.zeros(41)]],
        b_eq=[payout.sum()],
        bounds=[(0, None)] * 40 + [(None, None)] + [(0, None)] * 40,
    )
    ideal_fall = card.cvar.uninsured - best.fun - 1.2 * payout.mean()
    assert card.cvar.fall / card.cvar.share_of_indemnity == pytest.approx(ideal_fall)
    assert card.variance.share_of_indemnity < 1


@pytest.mark.parametrize("retention", [0, 7])
def test_indemnity_scores_one(retention):
    loss = np.random.default_rng(0).gamma(1, 10, 200)
    payout = np.maximum(loss - retention, 0)
    card = scored(loss, payout, 1.3 * payout.mean())
    assert (card.variance.share_of_indemnity, card.cvar.share_of_indemnity) == pytest.approx((1, 1))


@pytest.mark.parametrize(
    ("loss", "payout", "premium"),
    [
        ([1, 5, 9], [0, 0, 0], 0),
        ([0, 0, 0], [0, 0.1, 0.7], 0.8 / 3),
        ([0.1] * 7, [0.03] * 7, 0.03),
        ([1, 5, 9], [-4, -2, 0], -2),
    ],
)
def test_there_is_no_share_where_indemnity_gives_no_fall(loss, payout, premium):
    card = scored(loss, payout, premium)
    assert (card.variance.share_of_indemnity, card.cvar.share_of_indemnity) == (None, None)


def test_folds_hold_out_each_row_once_and_keep_periods_whole():
    keys = np.array(list("abcdefg") * 3, dtype=object)
    folds = list(splits(keys, np.random.default_rng(0)))
    assert sorted(np.concatenate([test for _, test in folds])) == list(range(21))
    assert len(folds) == 5
    assert not any(set(keys[train]) & set(keys[test]) for train, test in folds)


def test_folds_follow_values_and_not_row_order():
    rng = np.random.default_rng(0)
    index, loss, order = rng.integers(0, 4, (30, 2)), rng.random(30), rng.permutation(30)
    assert (row_keys(index[order], loss[order]) == row_keys(index, loss)[order]).all()


def validated(loss, refit, keys=None):
    keys = row_keys(loss) if keys is None else keys
    rows, rng = np.arange(len(loss)) + 1, np.random.default_rng(0)
    card, notices = scorecard(loss, loss, loss.mean(), rows=rows, refit=refit, keys=keys, rng=rng)
    return card, [notice.code for notice in notices]


def test_a_cover_that_only_remembers_its_rows_is_found_out():
    loss = np.random.default_rng(0).gamma(1, 1, 100)

    def refit(train, test):
        return np.full(len(test), loss[train].mean()), loss[train].mean()

    card, codes = validated(loss, refit)
    assert card.in_sample.variance.share_of_indemnity == pytest.approx(1)
    assert card.cross_validated.variance.fall == pytest.approx(0, abs=1e-12)
    assert (card.folds, codes) == (5, ["no_benefit_out_of_sample"])


def test_chance_is_seldom_taken_for_a_benefit_and_a_real_one_is_not_doubted():
    def warnings(seed, link):
        rng = np.random.default_rng(seed)
        loss = rng.gamma(2, 1, 200)
        payout = 0.05 * (link * loss + rng.gamma(2, 1, 200))
        return validated(loss, lambda train, test: (payout[test], payout[train].mean()))[1]

    assert sum(not warnings(seed, 0) for seed in range(100)) <= 5
    assert not any(warnings(seed, 1) for seed in range(20))


def test_a_failed_refit_or_a_single_period_leaves_the_score_in_sample():
    def refit(train, test):
        raise FitError("no_fit", "It failed.")

    for keys in (None, np.zeros(10)):
        card, codes = validated(np.arange(10.0), refit, keys)
        assert (card.cross_validated, codes) == (None, ["not_cross_validated"])


def test_the_chart_marks_misses_and_false_alarms():
    figure = payout_against_loss(np.array([0.0, 3, 5]), np.array([2.0, 0, 4]))
    drawn = {series.name: (series.x, series.y) for series in figure.series}
    assert drawn["Misses"] == ((3,), (0,))
    assert drawn["False alarms"] == ((0,), (2,))
