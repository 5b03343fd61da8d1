"""Predicts each zone's loss from its index."""

from dataclasses import dataclass

import numpy as np

from tailquote.records import Floats

# A column whose spread is this share of its size, or less, varies only by rounding.
_CONSTANT = 1e-12
_COLLINEAR = 1e-9


@dataclass(frozen=True)
class Predictor:
    """Each zone's predicted loss ℓ̂: a constant + coefficients · index."""

    constants: Floats
    coefficients: Floats
    """Zones × index columns."""

    @classmethod
    def fit(cls, index: Floats, losses: Floats) -> "Predictor":
        """Fits each zone by least squares, leaving out a column that is constant there.

        `index` is zones × periods × columns, and `losses` is zones × periods.
        """
        coefficients = np.zeros((len(index), index.shape[2]))
        for own, columns, loss in zip(coefficients, index, losses, strict=True):
            spreads = columns.std(axis=0)
            varies = spreads > _CONSTANT * np.abs(columns).max(axis=0)
            if varies.any() and np.ptp(loss) > 0:
                scores = (columns - columns.mean(axis=0))[:, varies] / spreads[varies]
                fitted = np.linalg.lstsq(scores, loss - loss.mean(), rcond=_COLLINEAR)[0]
                own[varies] = fitted / spreads[varies]
        return cls(losses.mean(axis=1) - (coefficients * index.mean(axis=1)).sum(1), coefficients)

    def __call__(self, index: Floats) -> Floats:
        terms: Floats = (index * self.coefficients[:, None, :]).sum(axis=2)
        return self.constants[:, None] + terms
