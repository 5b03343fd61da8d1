"""Weighs every family at every threshold on the same losses, and draws laws from the result."""

from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.special import gammaincinv, logsumexp, ndtri, softmax

from tailquote.records import Floats, Ints
from tailquote.tails.averaged.claims import Claims
from tailquote.tails.averaged.draws import TailDraws
from tailquote.tails.averaged.families import FAMILIES, FamilyFit, fit_families, slope_evidence

_MOST_PIECES = 48
# From this shape on, a Gamma variable is the cube of a normal one to well within a percent.
_NEARLY_NORMAL = 4
_LEAST_SPREAD = 0.01


class Uniforms(NamedTuple):
    """Evenly spread numbers between 0 and 1, with one entry a draw for each thing to be drawn."""

    model: Floats
    slope: Floats
    level: Floats
    """This and the next are left for the frequency."""
    variation: Floats
    pieces: Floats
    """A row for each piece."""


@cache
def _uniforms(count: int) -> Uniforms:
    """Sobol points under one fixed scrambling, so that no figure depends on a seed."""
    from scipy.stats import qmc

    points = qmc.Sobol(4 + _MOST_PIECES, rng=0).random(count).T
    model, slope, level, variation = points[:4]
    return Uniforms(model, slope, level, variation, points[4:])


@dataclass(frozen=True)
class TailPosterior:
    """Every family has the same number of draws, so that even an unlikely one has its own price."""

    draws: TailDraws
    log_weights: Floats
    uniforms: Uniforms

    def thinned(self, weights: Floats, factors: Floats, count: int) -> Ints:
        """The positions of `count` equally likely draws, spread evenly from cheap to dear.

        `weights` add up to 1, and `factors` are the draws' multiples of the frequency.
        """
        draws = self.draws
        beyond_the_data = draws.knots[-1:] * np.exp(3 * draws.spread)
        order = np.argsort(np.log(factors) - draws.hazards(beyond_the_data)[0])
        return order[pick(weights[order], (np.arange(count) + 0.5) / count)]


def pick(weights: Floats, uniforms: Floats) -> Ints:
    """For each uniform, a position drawn in proportion to the weights."""
    reached = np.cumsum(weights)
    return np.asarray(reached[:-1].searchsorted(uniforms * reached[-1], side="right"))


def average_tail(
    claims: Claims, lowest_floor: float = 0, *, draws_each: int = 2048
) -> TailPosterior:
    """The posterior of the law of a loss, given that it passes the lowest reporting threshold.

    A model is a family and a threshold, and all have the same prior weight. Below its threshold a
    model has a Pareto piece between each two lower thresholds, so every model accounts for the
    same losses and their evidence can be compared. `draws_each` is a power of two.

    >>> losses = ((np.arange(1000) + 0.5) / 1000) ** -0.5
    >>> posterior = average_tail(Claims.of(losses, np.zeros(1000), np.zeros(1000, dtype=bool)))
    >>> chances = np.exp(-posterior.draws.hazards(np.array([2.0, 10.0])))
    >>> (chances @ softmax(posterior.log_weights)).round(2).tolist()
    [0.25, 0.01]
    """
    knots, first = claims.knots(lowest_floor)
    seen, lengths = claims.piece_counts(knots)
    from_pieces = np.append(0.0, np.cumsum(slope_evidence(seen[first:], lengths[first:])))
    fits = [fit_families(claims, threshold) for threshold in knots[first:]]

    uniforms = _uniforms(draws_each * len(FAMILIES))
    drawn, thresholds, log_weights = [], [], []
    for by_threshold, choices in zip(
        zip(*fits, strict=True), np.split(uniforms.model, len(FAMILIES)), strict=True
    ):
        every = FamilyFit(*map(np.concatenate, zip(*by_threshold, strict=True)))
        threshold = np.arange(len(fits)).repeat(len(every.curvatures) // len(fits))
        evidence = every.log_evidence + from_pieces[threshold]
        chosen = pick(softmax(evidence), choices)
        drawn.append(FamilyFit(*(field[chosen] for field in every)))
        thresholds.append(first + threshold[chosen])
        log_weights.append(logsumexp(evidence))
    models = FamilyFit(*map(np.concatenate, zip(*drawn, strict=True)))

    # The prior serves to weigh the models. A piece's own height is left to its losses.
    pieces = [
        _gamma(count, row) * (width / length if length else 0.0)
        for count, length, width, row in zip(
            seen, lengths, np.diff(np.log(knots)), uniforms.pieces, strict=False
        )
    ]
    tail = claims.losses[claims.losses >= knots[first]]
    draws = TailDraws(
        knots=knots,
        first_threshold=first,
        spread=max(float(np.log(tail / knots[first]).mean()), _LEAST_SPREAD),
        piece_hazards=np.ravel(pieces),
        families=np.arange(len(FAMILIES)).repeat(draws_each),
        thresholds=np.concatenate(thresholds),
        slopes=gammaincinv(models.shapes, uniforms.slope) / models.rates,
        curvatures=models.curvatures,
    )
    return TailPosterior(draws, np.repeat(log_weights, draws_each), uniforms)


def _gamma(shape: float, uniforms: Floats) -> Floats:
    """Quantiles of a Gamma law of rate 1, by Wilson and Hilferty's cube where that is close."""
    if shape < _NEARLY_NORMAL:
        return np.asarray(gammaincinv(shape, uniforms) if shape else np.zeros_like(uniforms))
    root = 1 - 1 / (9 * shape) + ndtri(uniforms) / (3 * np.sqrt(shape))
    return np.asarray(shape * np.maximum(root, 0) ** 3)
