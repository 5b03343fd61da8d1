"""Predicts each zone's loss from its index."""

from dataclasses import dataclass

import numpy as np

from tailquote.records import Bools, Floats

# A column whose spread is this share of its size, or less, varies only by rounding.
_CONSTANT = 1e-12
_COLLINEAR = 1e-9


@dataclass(frozen=True)
class Predictor:
    """Each zone's predicted loss ℓ̂: a constant + coefficients · index.

    `index` is zones × periods × columns. `losses` is zones × periods, and so is `known`, which
    marks where both were seen.
    """

    constants: Floats
    coefficients: Floats
    """Zones × index columns."""

    @classmethod
    def fit(cls, index: Floats, losses: Floats, known: Bools) -> "Predictor":
        """Fits each zone by least squares, leaving out a column that is constant there."""
        constants, coefficients = np.zeros(len(index)), np.zeros((len(index), index.shape[2]))
        for zone in np.flatnonzero(known.any(axis=1)):
            columns, loss = index[zone, known[zone]], losses[zone, known[zone]]
            centres = columns.mean(axis=0)
            sizes = np.abs(columns).max(axis=0)
            if np.ptp(loss) > 0:
                coefficients[zone] = _slopes(columns - centres, loss - loss.mean(), sizes)
            constants[zone] = loss.mean() - centres @ coefficients[zone]
        return cls(constants, coefficients)

    @classmethod
    def common(cls, index: Floats, losses: Floats, known: Bools, ceilings: Floats) -> "Predictor":
        """One regression for all zones, on each loss as a share of its zone's ceiling.

        The coefficients come from how each zone varies about its own means, so that a wet zone
        and a dry one can share them. Each zone keeps as much of its own level as is credible.
        """
        rates, counts = losses / ceilings[:, None], np.maximum(known.sum(axis=1), 1)
        index = np.where(known[:, :, None], index, 0)
        centred = index - (index.sum(axis=1) / counts[:, None])[:, None]
        slopes = _slopes(centred[known], rates[known], np.abs(index).max(axis=(0, 1)))
        levels = credible_means(rates - index @ slopes, known)
        return cls(levels * ceilings, np.outer(ceilings, slopes))

    def blended(self, other: "Predictor", weights: Floats) -> "Predictor":
        """The predictor that lies, in each zone, the share `weights` of the way to `other`."""
        return Predictor(
            self.constants + weights * (other.constants - self.constants),
            self.coefficients + weights[:, None] * (other.coefficients - self.coefficients),
        )

    def __call__(self, index: Floats) -> Floats:
        """Zones × periods, with a stand-in where a zone has no index."""
        terms: Floats = (index * self.coefficients[:, None, :]).sum(axis=2)
        return _filled(self.constants[:, None] + terms)


def _slopes(centred: Floats, losses: Floats, sizes: Floats) -> Floats:
    """The least-squares slopes on columns that have a mean of zero: rows × columns."""
    slopes, spreads = np.zeros(len(sizes)), centred.std(axis=0)
    varies = spreads > _CONSTANT * sizes
    if varies.any():
        scores = centred[:, varies] / spreads[varies]
        slopes[varies] = np.linalg.lstsq(scores, losses, rcond=_COLLINEAR)[0] / spreads[varies]
    return slopes


def credible_means(values: Floats, known: Bools) -> Floats:
    """Each zone's mean, drawn towards that of all zones by Bühlmann and Straub's credibility.

    Zones whose means differ by no more than chance all get the common mean.
    """
    counts, common = known.sum(axis=1), float(values[known].mean())
    means = np.where(known, values, 0).sum(axis=1) / np.maximum(counts, 1)
    zones, total = np.count_nonzero(counts), counts.sum()
    if zones < 2 or total == zones:
        return np.full(len(values), common)
    within = ((values - means[:, None])[known] ** 2).sum() / (total - zones)
    spread = counts @ (means - common) ** 2 - (zones - 1) * within
    between = spread / (total - counts @ counts / total)
    if between <= 0:
        return np.full(len(values), common)
    credibility = np.divide(
        counts * between, counts * between + within, np.zeros(len(counts)), where=counts > 0
    )
    return np.asarray(common + credibility * (means - common))


def _filled(predicted: Floats) -> Floats:
    """Gives a zone, where it has no index, a period as bad by its standards as the others had.

    The price needs every zone's payout in every period. A gap taken as zero, or as an average
    period, would leave out part of a drought that the other zones saw.
    """
    seen = ~np.isnan(predicted)
    if seen.all():
        return predicted
    severities = np.full(predicted.shape, np.nan)
    for severity, values, own in zip(severities, predicted, seen, strict=True):
        if own.any() and np.ptp(values[own]) > 0:
            severity[own] = _percentiles(values[own])
    counts = (~np.isnan(severities)).sum(axis=0)
    means = np.where(counts, np.nansum(severities, axis=0) / np.maximum(counts, 1), 0.5)
    # Ranked again, as a mean of percentiles crowds towards the middle and would seldom pay.
    periods, filled = _percentiles(means.round(12)), np.nan_to_num(predicted)
    for values, own in zip(filled, seen, strict=True):
        if own.any() and not own.all():
            values[~own] = np.quantile(values[own], periods[~own], method="hazen")
    return filled


def _percentiles(values: Floats) -> Floats:
    """From 0 to 1, with equal values at the middle of their run."""
    _, places, counts = np.unique(values, return_inverse=True, return_counts=True)
    return np.asarray((counts.cumsum() - counts / 2)[places] / len(values))
