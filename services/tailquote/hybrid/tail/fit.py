"""Maximum likelihood for the tail models."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit, log_expit

from tailquote.errors import FitError
from tailquote.hybrid.spec import TailModel
from tailquote.hybrid.tail.models import HybridExceedanceTail, HybridGpdTail, HybridParetoTail, Tail
from tailquote.hybrid.tail.tree import fit_tree
from tailquote.records import Floats

# Too small to move an estimate that exists. It keeps one finite where an index separates large
# losses from small ones, or does not vary among the large ones.
RIDGE = 1e-6
LOG_TAIL_INDEX_LIMITS = (-20.0, 5.0)
MOST_STEPS = 300

Likelihood = Callable[[Floats], tuple[float, Floats, Floats]]
"""Parameters → the log-likelihood, its gradient and its Hessian."""


def fit_tail(
    model: TailModel,
    loss: Floats,
    index: Floats,
    threshold: float,
    minimum: float | None = None,
    signs: ArrayLike = 0,
) -> Tail:
    """The tail of the loss given the index, which is rows × columns.

    Where a column's sign is 1 the tail index may only rise with it, and where it is −1 only fall.
    A column on which the fit goes the wrong way is left out of the tail index.
    """
    if model == "tree":
        return fit_tree(loss, index, threshold)
    used = np.ones(index.shape[1], dtype=bool)
    while True:
        tail = _fit_regression(model, loss, index, np.where(used, index, 0), threshold, minimum)
        # The tail index is exp(−a − b·w), so it falls with a column whose b is above 0.
        wrong = np.multiply(signs, tail.coefficients[1:]) > 0
        if not wrong.any():
            return tail
        used &= ~wrong


def _fit_regression(
    model: TailModel,
    loss: Floats,
    index: Floats,
    shaping: Floats,
    threshold: float,
    minimum: float | None,
) -> HybridExceedanceTail | HybridParetoTail | HybridGpdTail:
    """`shaping` is the index, with 0 in each column that the tail index may not follow."""
    if model == "gpd":
        return _fit_gpd(loss, shaping)
    if model == "pareto":
        minimum = minimum or float(loss[loss > 0].min())
        inside = loss >= minimum
        coefficients, likelihood = _pareto_regression(loss[inside], shaping[inside], minimum)
        return HybridParetoTail(
            log_likelihood=likelihood,
            tail_index_range=_tail_index_range(coefficients, index),
            coefficients=tuple(coefficients),
            minimum=minimum,
            share=float(inside.mean()),
        )
    large = loss > threshold
    coefficients, likelihood = _pareto_regression(loss[large], shaping[large], threshold)
    odds, odds_likelihood = _logistic_regression(np.where(large, 1.0, -1.0), index)
    return HybridExceedanceTail(
        log_likelihood=likelihood + odds_likelihood,
        tail_index_range=_tail_index_range(coefficients, index),
        coefficients=tuple(coefficients),
        exceedance_coefficients=tuple(odds),
    )


def _tail_index_range(coefficients: Floats, index: Floats) -> tuple[float, float]:
    logs = -coefficients[0] - index @ coefficients[1:]
    low, high = np.exp(np.clip([logs.min(), logs.max()], *LOG_TAIL_INDEX_LIMITS))
    return float(low), float(high)


def _standardised(index: Floats) -> tuple[Floats, Floats]:
    """The design, a constant first, and the matrix that puts its coefficients in data units."""
    centre = index.mean(axis=0)
    spread = np.where(np.ptp(index, axis=0) > 0, index.std(axis=0), np.inf)
    restore = np.diag(np.append(1.0, 1 / spread))
    restore[0, 1:] = -centre / spread
    return np.vstack([np.ones(len(index)), ((index - centre) / spread).T]), restore


def _pareto_regression(loss: Floats, index: Floats, minimum: float) -> tuple[Floats, float]:
    """ln(Y ÷ minimum) is exponential with the rate 1/γ(w) = exp(a + b·w)."""
    design, restore = _standardised(index)
    logs = np.log(loss / minimum)

    def likelihood(point: Floats) -> tuple[float, Floats, Floats]:
        log_rate = point @ design
        hazard = np.exp(log_rate) * logs
        return (
            float(np.sum(log_rate - hazard)),
            design @ (1 - hazard),
            -(design * hazard) @ design.T,
        )

    start = np.zeros(len(design))
    start[0] = -np.log(logs.mean())
    point, value = _maximise(likelihood, start)
    return restore @ point, value - float(np.log(loss).sum())


def _logistic_regression(signs: Floats, index: Floats) -> tuple[Floats, float]:
    design, restore = _standardised(index)

    def likelihood(point: Floats) -> tuple[float, Floats, Floats]:
        margin = signs * (point @ design)
        wrong = expit(-margin)
        curvature = -(design * (wrong * (1 - wrong))) @ design.T
        return float(log_expit(margin).sum()), design @ (signs * wrong), curvature

    point, value = _maximise(likelihood, np.zeros(len(design)))
    return restore @ point, value


def _fit_gpd(loss: Floats, index: Floats) -> HybridGpdTail:
    """The parameters are those of ln γ(w), then the logarithm of the scale."""
    positive = loss > 0
    design, restore = _standardised(index[positive])
    median = float(np.median(loss[positive]))
    sizes = loss[positive] / median

    def likelihood(point: Floats) -> tuple[float, Floats, Floats]:
        shape = np.exp(point[:-1] @ design)
        x = shape * sizes * np.exp(-point[-1])
        log, share = np.log1p(x), x / (1 + x)
        pull = share + share / shape
        bend = pull / (1 + x)
        hessian = np.empty((len(point), len(point)))
        hessian[:-1, :-1] = (design * ((2 * share - log) / shape - bend)) @ design.T
        hessian[-1, :-1] = hessian[:-1, -1] = design @ (bend - share / shape)
        hessian[-1, -1] = -bend.sum()
        gradient = np.append(design @ (log / shape - pull), np.sum(pull - 1))
        return float(-np.sum(point[-1] + log + log / shape)), gradient, hessian

    point, value = _maximise(likelihood, np.zeros(len(design) + 1))
    coefficients = -restore @ point[:-1]
    return HybridGpdTail(
        log_likelihood=value - len(sizes) * np.log(median),
        tail_index_range=_tail_index_range(coefficients, index),
        coefficients=tuple(coefficients),
        scale=median * np.exp(point[-1]),
        share=float(positive.mean()),
    )


def _maximise(likelihood: Likelihood, start: Floats) -> tuple[Floats, float]:
    """Newton's method, to full precision, so that the fit is the same in any money unit."""

    def penalised(point: Floats) -> tuple[float, Floats, Floats]:
        with np.errstate(all="ignore"):
            value, gradient, hessian = likelihood(point)
        usable = np.isfinite(value) and np.isfinite(hessian).all()
        return (
            value - RIDGE * float(point @ point) / 2 if usable else -np.inf,
            gradient - RIDGE * point,
            hessian - RIDGE * np.eye(len(point)),
        )

    point = start
    value, gradient, hessian = penalised(point)
    for _ in range(MOST_STEPS):
        if value == -np.inf:
            break
        # Absolute curvatures still point uphill where the likelihood is not concave.
        curvatures, axes = np.linalg.eigh(hessian)
        step = axes @ (axes.T @ gradient / np.maximum(np.abs(curvatures), RIDGE))
        if gradient @ step < 1e-14:
            return point + step, value + RIDGE * float(point @ point) / 2
        while (trial := penalised(point + step))[0] < value - 1e-12 * (1 + abs(value)):
            step /= 2
        point = point + step
        value, gradient, hessian = trial
    raise FitError(
        "tail_fit_failed",
        "The tail's likelihood has no maximum on these rows. Choose another `tail_model`, or "
        "fewer `index` columns.",
        field="tail_model",
    )
