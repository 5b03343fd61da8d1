"""A regression tree on the tail likelihood, pruned by the Bayesian information criterion."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import xlogy

from tailquote.hybrid.tail.models import HybridTreeLeaf, HybridTreeTail
from tailquote.records import Floats, Ints, finite_or_none

LEAF_EXCEEDANCES = 20
DEEPEST = 5
# A split adds a chance, a tail index and the place of the cut.
SPLIT_PARAMETERS = 3


def fit_tree(loss: Floats, index: Floats, threshold: float) -> HybridTreeTail:
    """In each leaf, passing the threshold is a Bernoulli trial and the loss above it is Pareto.

    The tree is grown in full, and a branch is then cut off unless it raises the log-likelihood by
    1.5 ln(rows) for each leaf that it adds.
    """
    logs = np.log(np.maximum(loss / threshold, 1))
    price = SPLIT_PARAMETERS * np.log(len(loss)) / 2

    def grow(
        rows: Ints, low: Floats, high: Floats, depth: int
    ) -> tuple[float, list[HybridTreeLeaf]]:
        large, total = int(np.count_nonzero(logs[rows])), float(logs[rows].sum())
        alone = float(_likelihood(len(rows), large, total))
        if depth < DEEPEST and (split := _best_split(logs[rows], index[rows])):
            column, cut = split
            left, here = index[rows, column] <= cut, np.arange(len(low)) == column
            first, leaves = grow(rows[left], low, np.where(here, cut, high), depth + 1)
            second, others = grow(rows[~left], np.where(here, cut, low), high, depth + 1)
            if first + second - price * (len(leaves) + len(others) - 1) > alone:
                return first + second, leaves + others
        leaf = HybridTreeLeaf(
            above=tuple(map(finite_or_none, low)),
            up_to=tuple(map(finite_or_none, high)),
            rows=len(rows),
            exceedances=large,
            tail_index=total / large,
        )
        return alone, [leaf]

    unbounded = np.full(index.shape[1], np.inf)
    likelihood, leaves = grow(np.arange(len(loss)), -unbounded, unbounded, 0)
    shapes = [leaf.tail_index for leaf in leaves]
    return HybridTreeTail(
        log_likelihood=likelihood - float(np.log(loss[loss > threshold]).sum()),
        tail_index_range=(min(shapes), max(shapes)),
        leaves=tuple(leaves),
    )


def _likelihood(rows: ArrayLike, large: ArrayLike, total: ArrayLike) -> Floats:
    """A leaf's maximum, less the sum of ln Y, which no split changes."""
    small = np.subtract(rows, large)
    passing = xlogy(large, np.divide(large, rows)) + xlogy(small, small / rows)
    return np.asarray(passing - xlogy(large, np.divide(total, large)) - large)


def _best_split(logs: Floats, index: Floats) -> tuple[int, float] | None:
    """The column and the cut that raise the likelihood most; None where no cut is allowed."""
    best, split = -np.inf, None
    for column, values in enumerate(index.T):
        order = np.argsort(values)
        values, ordered = values[order], logs[order]
        large = np.cumsum(ordered > 0)
        below, above = np.cumsum(ordered), np.cumsum(ordered[::-1])[::-1]
        enough = np.minimum(large, large[-1] - large)[:-1] >= LEAF_EXCEEDANCES
        at = np.flatnonzero(enough & (np.diff(values) > 0))
        if not len(at):
            continue
        gains = _likelihood(at + 1, large[at], below[at])
        gains += _likelihood(len(logs) - at - 1, large[-1] - large[at], above[at + 1])
        # Two columns can make the same cut, and rounding must not choose between them.
        if gains.max() > best + 1e-7:
            best, last = gains.max(), at[gains.argmax()]
            middle = (values[last] + values[last + 1]) / 2
            split = column, float(middle if middle < values[last + 1] else values[last])
    return split
