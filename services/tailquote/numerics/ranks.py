"""Ranks of rows, and the correlation of ranks."""

import numpy as np

from tailquote.records import Floats, Ints


def row_keys(*columns: Floats) -> Ints:
    """A distinct key for each row, which follows its values and not its place in the file.

    The key is the row's position once the rows are sorted by the first column, then the second,
    and so on. The columns have the same length.

    >>> row_keys(np.array([5.0, 2.0, 5.0]), np.array([9.0, 7.0, 8.0])).tolist()
    [2, 0, 1]
    """
    keys = np.empty(len(columns[0]), dtype=np.intp)
    keys[np.lexsort(np.column_stack(columns).T[::-1])] = np.arange(len(keys))
    return keys


def rank_correlation(first: Floats, second: Floats) -> float:
    """Spearman's correlation of two arrays of the same length, or 0 if either is constant.

    Equal values share their mean rank. Between unrelated arrays of n values, the correlation has
    a standard deviation of 1 ÷ √(n − 1).

    >>> round(rank_correlation(np.array([1.0, 2, 3]), np.array([10.0, 1000, 20])), 6)
    0.5
    """
    x, y = _centred_ranks(first), _centred_ranks(second)
    spread = np.linalg.norm(x) * np.linalg.norm(y)
    return float(x @ y / spread) if spread else 0.0


def _centred_ranks(values: Floats) -> Floats:
    # SciPy has this, but importing `scipy.stats` would slow the start of every process.
    _, inverse, counts = np.unique(values, return_inverse=True, return_counts=True)
    return np.asarray((np.cumsum(counts) - (counts + len(values)) / 2)[inverse])
