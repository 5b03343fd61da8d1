"""The estimate of the loss from the index by a copula with fitted margins."""

import numpy as np
from scipy.special import logsumexp, ndtr, ndtri

from tailquote.copulas import COPULA_FAMILIES, CopulaFit, fit_copula
from tailquote.records import Floats, Record
from tailquote.ruin.estimators.curves import RuinSchedule
from tailquote.ruin.estimators.margins import LARGEST_SCORE, RuinMargin, fit_margins
from tailquote.ruin.estimators.regression import rises_with_loss, spread_out
from tailquote.ruin.inputs import Events, check_margins

MOST_ROWS = 5000
_KNOTS = 200
_NODES = 500


class RuinJointFit(Record):
    """The copula route's model, and the rivals that it beat."""

    copula: CopulaFit
    """Of the loss and the index, with the index reflected where it falls as losses rise."""
    loss_margin: RuinMargin
    index_margin: RuinMargin
    loss_margin_gap: float
    """The largest gap between the fitted and the observed distribution functions."""
    index_margin_gap: float
    copulas: tuple[CopulaFit, ...]
    """Every family, the best first."""
    loss_margins: tuple[RuinMargin, ...]
    index_margins: tuple[RuinMargin, ...]


class CopulaEstimator:
    """Integrates the loss against its law given the index, at knots across the observed range.

    The loss is cut off at the largest observed, as it is in the rows that give the rates. A heavy
    margin would otherwise have no E[exp(aZ)], and often no mean.
    """

    def __init__(self, events: Events) -> None:
        loss, index = events.loss, events.index[:, 0]
        check_margins(loss, index)
        sign = 1 if rises_with_loss(events) else -1
        self.fit = _fit(loss, index, sign)
        margin, copula = self.fit.loss_margin, self.fit.copula.copula
        levels = np.unique(index)
        self._knots = levels[spread_out(len(levels), _KNOTS)]
        given = sign * self.fit.index_margin.scores(self._knots)[:, None]

        # The midpoint rule in the loss's normal score, with one more node for the atom at zero.
        floor = max(float(ndtri(margin.zero_probability)), -LARGEST_SCORE - 1)
        edges, step = np.linspace(floor, LARGEST_SCORE + 1, _NODES + 1, retstep=True)
        nodes = edges[1:] - step / 2
        cells = copula.log_density(given, nodes) - nodes**2 / 2 + np.log(step / np.sqrt(2 * np.pi))
        masses = np.hstack([copula.log_conditional(given, floor), cells])
        self._log_weights = masses - logsumexp(masses, axis=1, keepdims=True)
        self._losses = np.append(0.0, np.minimum(margin.quantiles(nodes), loss.max()))

    def __call__(self, risk_aversion: float) -> RuinSchedule:
        if risk_aversion:
            exponents = self._log_weights + risk_aversion * self._losses
            top = exponents.max(axis=1)
            estimates = (top + np.log(np.exp(exponents - top[:, None]).sum(axis=1))) / risk_aversion
        else:
            estimates = np.exp(self._log_weights) @ self._losses
        return RuinSchedule(index=self._knots, estimates=estimates)


def _fit(loss: Floats, index: Floats, sign: int) -> RuinJointFit:
    """Margins first, and then the copula of their probabilities."""
    loss_margins = fit_margins(loss, may_be_normal=False)
    index_margins = fit_margins(index, may_be_normal=True)
    loss_margin = loss_margins[0]
    loss_scores, index_scores = loss_margin.scores(loss), index_margins[0].scores(index)

    # Rows are sorted by index, so an even spread of them is a stratified sample.
    size = min(len(loss), MOST_ROWS)
    some = ((np.arange(size) + 0.5) * len(loss) / size).astype(np.intp)
    zero = loss[some] == 0
    y = np.where(zero, ndtri(loss_margin.zero_probability), loss_scores[some])
    fits = [
        fit_copula(name, sign * index_scores[some], y, censored=zero) for name in COPULA_FAMILIES
    ]
    fits.sort(key=lambda fit: fit.aic)
    return RuinJointFit(
        copula=fits[0],
        loss_margin=loss_margin,
        index_margin=index_margins[0],
        loss_margin_gap=_gap(loss_scores),
        index_margin_gap=_gap(index_scores),
        copulas=tuple(fits),
        loss_margins=tuple(loss_margins),
        index_margins=tuple(index_margins),
    )


def _gap(scores: Floats) -> float:
    """Kolmogorov's distance, taken at the middle of each run of ties."""
    levels, counts = np.unique(scores, return_counts=True)
    return float(np.abs(ndtr(levels) - (np.cumsum(counts) - counts / 2) / len(scores)).max())
