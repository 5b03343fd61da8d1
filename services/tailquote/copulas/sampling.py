"""Draws from the Gaussian copula, in any number of dimensions."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from tailquote.errors import InputError
from tailquote.records import Floats


def sample_gaussian(correlation: ArrayLike, size: int, rng: np.random.Generator) -> Floats:
    """Draws `size` rows of uniforms, with a column for each row of the correlation matrix.

    >>> sample_gaussian([[1, -0.5], [-0.5, 1]], 4, np.random.default_rng(0)).shape
    (4, 2)
    """
    matrix = np.asarray(correlation, dtype=np.float64)
    variances, axes = np.linalg.eigh(matrix)
    if variances[0] < -1e-10 or not np.allclose(matrix, matrix.T) or (np.diag(matrix) != 1).any():
        raise InputError(
            "impossible_correlation",
            "No variables have these correlations: the matrix must be symmetric and positive "
            "semi-definite, with ones on its diagonal. Move the correlations towards 0.",
        )
    # The symmetric root is unique, so a seed gives the same draws on every LAPACK.
    root = (axes * np.sqrt(np.maximum(variances, 0))) @ axes.T
    scores = rng.standard_normal((size, len(matrix))) @ root
    # Never exactly 0 or 1, so that any quantile function of a draw is finite.
    return np.asarray(np.clip(ndtr(scores), 1e-16, 1 - 1e-16))
