"""How well an index cover follows the loss that it stands in for, measured one way for all."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tailquote.errors import Notice, TailquoteError
from tailquote.figures import Axis, Figure, Series
from tailquote.measures import cvar
from tailquote.method import Progress, no_progress
from tailquote.records import Bools, Floats, Ints, Record

FOLDS = 5
TAIL_SHARE = 0.1
WORST_ROWS = 5

Refit = Callable[[Ints, Ints], tuple[Floats, ArrayLike]]
"""Fits on the first rows; gives the second rows' payouts, and their premium or premiums."""


class ScoredRow(Record):
    row: int
    """Counted from 1."""
    loss: float
    payout: float


class Mismatch(Record):
    count: int
    rate: float | None
    """Misses ÷ rows with a loss, or false alarms ÷ rows with a payout."""
    worst: tuple[ScoredRow, ...]


class Reduction(Record):
    """A risk measure of the loss, and of the loss net of payout and premium."""

    uninsured: float
    insured: float
    fall: float
    share_of_indemnity: float | None
    """The fall ÷ that from perfect indemnity at the same price; null where that gives none."""


class Score(Record):
    misses: Mismatch
    """A loss, and no payout."""
    false_alarms: Mismatch
    """A payout, and no loss."""
    mean_shortfall: float
    mean_overpayment: float
    variance: Reduction
    cvar: Reduction


class Scorecard(Record):
    """All amounts are per row."""

    tail_share: float
    """The share of worst rows that the CVaR averages."""
    in_sample: Score
    cross_validated: Score | None
    """Each row scored by a refit that did not see it; null where no refit was possible."""
    folds: int | None


def score(
    loss: Floats, payout: Floats, premium: ArrayLike, *, rows: Ints, tail_share: float = TAIL_SHARE
) -> Score:
    """Scores payouts against `loss`, the part of the loss that they are meant to cover.

    Perfect indemnity at the same price is the stop-loss (loss − d)+ with the same mean payout
    and premium: of all covers with that mean, it lowers variance and CVaR most.
    """
    gap = loss - payout
    net = gap + np.asarray(premium)
    best = np.minimum(loss, _retention(loss, float(payout.mean()))) + np.mean(np.asarray(premium))

    def mismatch(wrong: Bools, among: Bools) -> Mismatch:
        at = np.flatnonzero(wrong & among)
        worst = at[np.argsort(-np.abs(gap[at]), kind="stable")[:WORST_ROWS]]
        return Mismatch(
            count=len(at),
            rate=len(at) / int(among.sum()) if among.any() else None,
            worst=tuple(ScoredRow(row=rows[i], loss=loss[i], payout=payout[i]) for i in worst),
        )

    def reduction(measure: Callable[[Floats], Any]) -> Reduction:
        before, after, ideal = (float(measure(values)) for values in (loss, net, best))
        helps = before - ideal > 1e-9 * abs(before)
        return Reduction(
            uninsured=before,
            insured=after,
            fall=before - after,
            share_of_indemnity=(before - after) / (before - ideal) if helps else None,
        )

    return Score(
        misses=mismatch(payout <= 0, loss > 0),
        false_alarms=mismatch(loss <= 0, payout > 0),
        mean_shortfall=float(np.maximum(gap, 0).mean()),
        mean_overpayment=float(np.maximum(-gap, 0).mean()),
        variance=reduction(np.var),
        cvar=reduction(lambda values: cvar(values, tail_share)),
    )


def _retention(loss: Floats, mean_payout: float) -> float:
    """The d at which E[(loss − d)+] is the mean payout."""
    largest = np.sort(loss)[::-1]
    candidates = (np.cumsum(largest) - mean_payout * len(loss)) / np.arange(1, len(loss) + 1)
    return float(candidates.max())


def splits(
    keys: NDArray[Any], rng: np.random.Generator, *, folds: int = FOLDS
) -> Iterator[tuple[Ints, Ints]]:
    """Training and test positions. Rows that share a key stay together.

    Keys are dealt in sorted order, so the folds do not depend on the order of the rows.
    """
    distinct, group = np.unique(keys, return_inverse=True)
    count = min(folds, len(distinct))
    fold = (rng.permutation(len(distinct)) % count)[group]
    for held_out in range(count):
        yield np.flatnonzero(fold != held_out), np.flatnonzero(fold == held_out)


def ranks(*columns: Floats) -> Ints:
    """A key for each row that follows its values and not its place in the file."""
    keys = np.empty(len(columns[0]), dtype=np.intp)
    keys[np.lexsort(np.column_stack(columns).T[::-1])] = np.arange(len(keys))
    return keys


def scorecard(
    loss: Floats,
    payout: Floats,
    premium: ArrayLike,
    *,
    rows: Ints,
    refit: Refit,
    keys: NDArray[Any],
    rng: np.random.Generator,
    folds: int = FOLDS,
    tail_share: float = TAIL_SHARE,
    progress: Progress = no_progress,
) -> tuple[Scorecard, tuple[Notice, ...]]:
    """The score in sample and cross-validated. `keys` are the periods, or else `ranks`."""
    in_sample = score(loss, payout, premium, rows=rows, tail_share=tail_share)
    card = Scorecard(tail_share=tail_share, in_sample=in_sample, cross_validated=None, folds=None)
    paid, charged = np.empty_like(loss), np.empty_like(loss)
    done = 0
    for train, test in splits(keys, rng, folds=folds):
        try:
            if not len(train):
                return card, (_not_validated("There is only one period."),)
            paid[test], charged[test] = refit(train, test)
        except TailquoteError as error:
            return card, (_not_validated(f"A refit on part of the rows failed: {error.detail}"),)
        done += 1
        progress(done / folds)
    held_out = score(loss, paid, charged, rows=rows, tail_share=tail_share)
    warnings = () if held_out.variance.fall > 0 or held_out.cvar.fall > 0 else (_NO_BENEFIT,)
    return card.replace(cross_validated=held_out, folds=done), warnings


_NO_BENEFIT = Notice(
    code="no_benefit_out_of_sample",
    message="On rows that the fit did not see, this cover lowers neither the variance nor the "
    "CVaR of the net loss. The data do not show that it protects.",
)


def _not_validated(reason: str) -> Notice:
    return Notice(
        code="not_cross_validated",
        message=f"The scorecard is in sample only, which flatters the cover. {reason}",
    )


def payout_against_loss(loss: Floats, payout: Floats, *, unit: str = "money") -> Figure:
    """The picture of basis risk, with misses and false alarms marked."""
    missed, alarmed = (loss > 0) & (payout <= 0), (loss <= 0) & (payout > 0)
    rest = ~(missed | alarmed)
    # Heavy-tailed amounts crowd into a corner of linear axes.
    log = bool(loss.min() > 0 and payout.min() > 0 and loss.max() > 100 * np.median(loss))
    ends = [float(loss.min()) if log else 0.0, float(min(loss.max(), 1.5 * payout.max()))]
    series = (
        Series.of("Payout equals loss", "line", ends, ends, tone="muted"),
        Series.of("Events", "points", loss[rest], payout[rest]),
        Series.of("Misses", "points", loss[missed], payout[missed], tone="alert"),
        Series.of("False alarms", "points", loss[alarmed], payout[alarmed]),
    )
    return Figure(
        name="payout_against_loss",
        title="Payout against loss",
        x=Axis(title="Loss to be covered", unit=unit, log=log),
        y=Axis(title="Payout", unit=unit, log=log),
        series=tuple(one for one in series if one.x),
        note="Points below the line are underpaid, and points above it overpaid.",
    )
