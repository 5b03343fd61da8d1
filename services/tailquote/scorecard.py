"""How well an index cover follows the loss that it stands in for, measured one way for all."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import stdtrit

from tailquote.contract import Subject
from tailquote.errors import Notice, TailquoteError
from tailquote.figures import Axis, Figure, Series
from tailquote.layer import Layer
from tailquote.method import Progress, no_progress
from tailquote.numerics.measures import cvar, retention_with_mean
from tailquote.numerics.resampling import FOLDS, splits
from tailquote.records import Bools, Floats, Ints, NonNegative, Positive, Record

TAIL_SHARE = 0.1
WORST_ROWS = 5
# Each of two falls is tested at this level, so chance passes one of them one time in twenty.
_CLEAR_BENEFIT = 0.975
# A fall below this share of the uninsured risk is no fall, and this share of an amount is rounding.
_NO_FALL, _ROUNDING = 1e-9, 1e-12

Refit = Callable[[Ints, Ints], tuple[Floats, ArrayLike]]
"""Fits on the first rows; gives the second rows' payouts, and their premium or premiums."""


class CoveredLayer(Record):
    """The part of each loss that the cover stands in for."""

    attachment: NonNegative = 0
    """The loss at which the layer starts, in the data's unit."""
    limit: Positive | None = None
    """The width of the layer, in the data's unit; none by default."""

    @classmethod
    def of_subject(cls, subject: Subject | None) -> "CoveredLayer":
        """A contract's own layer; the whole loss where it has none."""
        return cls(attachment=subject.attachment, limit=subject.limit) if subject else cls()

    def of(self, losses: Floats) -> Floats:
        return Layer(self.attachment, self.limit or np.inf).recover(losses)


class ScoredRow(Record):
    """A row on which the cover went wrong."""

    row: int
    """Counted from 1."""
    loss: float
    """The part that the cover stands in for."""
    payout: float


class Mismatch(Record):
    """Rows with a loss and no payout, or the reverse."""

    count: int
    rate: float | None
    """Misses ÷ rows with a loss, or false alarms ÷ rows with a payout."""
    worst: tuple[ScoredRow, ...]
    """The largest first."""


class Reduction(Record):
    """A risk measure of the loss, and of the loss net of payout and premium."""

    uninsured: float
    insured: float
    fall: float
    """Uninsured − insured; below 0 where the cover makes it worse."""
    share_of_indemnity: float | None
    """The fall ÷ that from perfect indemnity at the same price; null where that gives none."""


class Score(Record):
    """Payouts against the loss that they are meant to cover. Amounts are per row."""

    mean_loss: float
    mean_payout: float
    mean_premium: float
    misses: Mismatch
    """A loss, and no payout."""
    false_alarms: Mismatch
    """A payout, and no loss."""
    mean_shortfall: float
    """The mean of (loss − payout)+."""
    mean_overpayment: float
    """The mean of (payout − loss)+."""
    variance: Reduction
    cvar: Reduction


class Scorecard(Record):
    """Whether a cover pays when it should."""

    tail_share: float
    """The share of worst rows that the CVaR averages."""
    in_sample: Score
    """The contract as it stands, on all the rows."""
    cross_validated: Score | None
    """Each row scored by a refit that did not see it; null where no refit was possible."""
    folds: int | None

    @classmethod
    def without_refit(cls, in_sample: Score, tail_share: float) -> "Scorecard":
        return cls(tail_share=tail_share, in_sample=in_sample, cross_validated=None, folds=None)


def score(
    loss: Floats, payout: Floats, premium: ArrayLike, *, rows: Ints, tail_share: float = TAIL_SHARE
) -> Score:
    """Scores payouts against `loss`, the part of the loss that they are meant to cover.

    Perfect indemnity at the same price is the stop-loss (loss − d)+ with the same mean payout
    and premiums: of all covers with that mean, it lowers variance and CVaR most (Arrow, 1963).

    >>> loss, payout = np.array([0.0, 0, 10, 30]), np.array([0.0, 10, 0, 10])
    >>> card = score(loss, payout, 5, rows=np.arange(1, 5), tail_share=0.25)
    >>> card.misses.count, card.mean_shortfall, card.cvar.fall, card.cvar.share_of_indemnity
    (1, 7.5, 5.0, 0.3333333333333333)
    """
    gap = loss - payout
    net = gap + np.asarray(premium)
    retained = np.minimum(loss, retention_with_mean(loss, float(payout.mean())))
    # The last term is 0, unless a swap's mean payout is below 0.
    best = retained + np.asarray(premium) + (gap.mean() - retained.mean())

    def mismatch(wrong: Bools, among: Bools) -> Mismatch:
        at = np.flatnonzero(wrong & among)
        worst = at[np.argsort(-np.abs(gap[at]), kind="stable")[:WORST_ROWS]]
        return Mismatch(
            count=len(at),
            rate=len(at) / int(among.sum()) if among.any() else None,
            worst=tuple(ScoredRow(row=rows[i], loss=loss[i], payout=payout[i]) for i in worst),
        )

    def reduction(measure: Callable[[Floats], Any], rounding: float) -> Reduction:
        before, after, ideal = (float(measure(values)) for values in (loss, net, best))
        helps = before - ideal > max(_NO_FALL * before, rounding)
        return Reduction(
            uninsured=before,
            insured=after,
            fall=before - after,
            share_of_indemnity=(before - after) / (before - ideal) if helps else None,
        )

    rounding = _ROUNDING * float(max(np.abs(loss).max(), np.abs(payout).max()))
    return Score(
        mean_loss=float(loss.mean()),
        mean_payout=float(payout.mean()),
        mean_premium=float(np.mean(np.asarray(premium))),
        misses=mismatch(payout <= 0, loss > 0),
        false_alarms=mismatch(loss <= 0, payout > 0),
        mean_shortfall=float(np.maximum(gap, 0).mean()),
        mean_overpayment=float(np.maximum(-gap, 0).mean()),
        variance=reduction(np.var, rounding**2),
        cvar=reduction(lambda values: cvar(values, tail_share), rounding),
    )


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
    """The score in sample and cross-validated. `keys` are the periods, or else `row_keys`."""
    in_sample = score(loss, payout, premium, rows=rows, tail_share=tail_share)
    card = Scorecard.without_refit(in_sample, tail_share)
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
    card = card.replace(cross_validated=held_out, folds=done)
    if all(one.fall <= _NO_FALL * one.uninsured for one in (held_out.variance, held_out.cvar)):
        return card, (_NO_BENEFIT,)
    clear = _clear_benefit(loss, loss - paid + charged, keys, tail_share)
    return card, () if clear else (_UNCLEAR_BENEFIT,)


def cvar_terms(values: Floats, tail_share: float) -> Floats:
    """VaR + (x − VaR)+ ÷ tail share for each x. Their mean is the CVaR, and has its error."""
    at_risk = np.quantile(values, 1 - tail_share, method="inverted_cdf")
    return np.asarray(at_risk + np.maximum(values - at_risk, 0) / tail_share)


def _clear_benefit(loss: Floats, net: Floats, keys: NDArray[Any], tail_share: float) -> bool:
    """Whether either fall stands out from its standard error, with periods as the unit.

    Each measure is the mean of a term a row: (x − mean)², or its `cvar_terms`.
    """

    def terms(values: Floats) -> Floats:
        return np.stack([(values - values.mean()) ** 2, cvar_terms(values, tail_share)])

    distinct, group = np.unique(keys, return_inverse=True)
    units = len(distinct)
    # Only the units in its tail tell of a CVaR's error.
    freedoms = (units - 1, max(units * tail_share, 1))
    for falls, freedom in zip(terms(loss) - terms(net), freedoms, strict=True):
        spread = np.linalg.norm(np.bincount(group, weights=falls - falls.mean()))
        if falls.sum() > stdtrit(freedom, _CLEAR_BENEFIT) * spread * np.sqrt(units / (units - 1)):
            return True
    return False


_NO_BENEFIT = Notice(
    code="no_benefit_out_of_sample",
    message="On rows that the fit did not see, this cover lowers neither the variance nor the "
    "CVaR of the net loss. The data do not show that it protects.",
)
_UNCLEAR_BENEFIT = Notice(
    code="benefit_within_noise",
    message="On rows that the fit did not see, the fall in the variance and in the CVaR of the "
    "net loss is small enough to be chance. The data are too few, or the index too weak, to show "
    "that this cover protects.",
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
    start = float(loss.min()) if log else 0.0
    end = float(min(loss.max(), 1.5 * payout.max()))
    ends = [start, end if end > start else float(loss.max())]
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
