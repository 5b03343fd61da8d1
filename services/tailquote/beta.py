"""The Beta law of a damage ratio, from the mean and deviation that a catastrophe model gives."""

import numpy as np
from numpy.typing import ArrayLike

from tailquote.records import Floats

# Past this the deviation is about a millionth of the mean, and the Beta functions lose digits.
LARGEST_SHAPE = 1e12


def beta_shapes(mean: ArrayLike, deviation: ArrayLike) -> tuple[Floats, Floats]:
    """α = kμ and β = k(1 − μ), where k = μ(1 − μ) ÷ σ² − 1, for a ratio between 0 and 1.

    Both are infinite where the ratio is certain, and NaN where no Beta law has that mean and
    deviation: a mean outside [0, 1], or σ² ≥ μ(1 − μ).

    >>> beta_shapes([0.5, 0.5, 0.5], [0.25, 0, 0.5])[0]
    array([1.5, inf, nan])
    """
    mu, sigma = np.asarray(mean, dtype=np.float64), np.asarray(deviation, dtype=np.float64)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        size = (mu / sigma) * ((1 - mu) / sigma) - 1
        alpha, beta = size * mu, size * (1 - mu)
    certain = (sigma == 0) | (np.minimum(alpha, beta) > LARGEST_SHAPE)
    possible = (mu >= 0) & (mu <= 1) & (sigma >= 0) & (certain | (size > 0))
    return (
        np.where(possible, np.where(certain, np.inf, alpha), np.nan),
        np.where(possible, np.where(certain, np.inf, beta), np.nan),
    )


def loss_shapes(losses: Floats, deviations: Floats, exposures: Floats) -> tuple[Floats, Floats]:
    """`beta_shapes` of each loss ÷ its exposure. A loss with no deviation is certain."""
    # With no exposure the loss is zero, and any deviation at all is too much.
    scale = np.where(exposures > 0, exposures, 1.0)
    with np.errstate(over="ignore"):
        return beta_shapes(np.minimum(losses / scale, 1), deviations / scale)
