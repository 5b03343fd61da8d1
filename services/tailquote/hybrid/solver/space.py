"""Standardised coordinates for θ, and a spread of payouts from which to search."""

from dataclasses import dataclass

import numpy as np

from tailquote.hybrid.solver.criterion import Criterion
from tailquote.records import Floats, Ints


@dataclass(frozen=True)
class Space:
    """θ = origin + point @ basis, such that a step of 1 moves the payout's height by about `span`.

    The index is whitened, so the search is the same whatever its units and correlations.
    """

    origin: Floats
    basis: Floats
    columns: Floats
    """Coordinates × rows: the height of a point is offset + point @ columns, in spans."""
    offset: float
    tops: Floats
    """On each row, the greatest height that is likely to be of use, in spans."""
    trend: Floats
    """The point that best follows the losses."""
    span: float
    intercept: bool
    centre: Floats
    """The mean of each index column, about which a slope turns; 0 with no intercept."""
    signs: Ints
    """The sign that each slope must have, or 0."""

    @classmethod
    def of(cls, criterion: Criterion) -> "Space":
        formula, rows = criterion.formula, criterion.losses
        design, intercept = rows.design, formula.payout.intercept
        # A column can be constant among the large losses and still matter to the two-step form.
        pool = design
        if criterion.index_rows:
            pool = np.hstack([design, criterion.index_rows.thinned(len(rows)).design])
        centre = pool[1:].mean(axis=1) if intercept else np.zeros(len(pool))
        whiten = _whitening(pool[int(intercept) :] - centre[:, None], pool[int(intercept) :])
        basis, origin = np.eye(len(design)), np.zeros(len(design))
        basis[int(intercept) :, int(intercept) :] = whiten
        if intercept:
            basis[1:, 0], origin[0] = -whiten @ centre, formula.floor

        large = rows.loss > 1
        heights = formula.height_of(np.maximum(rows.loss, 1))
        tops = np.minimum(rows.top, np.quantile(heights[large], 0.9) if large.any() else 1.0)
        span = max(float(tops.mean()), 1e-9)
        columns = basis @ design
        offset = 0.0 if intercept else -formula.floor / formula.unit / span
        trend = np.linalg.lstsq(columns.T, np.minimum(heights, tops) / span - offset)[0]
        scaled = basis * span * formula.unit
        signs = np.array(criterion.spec.signs)
        return cls(
            origin,
            scaled,
            columns,
            offset,
            tops / span,
            np.asarray(trend),
            span,
            intercept,
            centre,
            signs,
        )

    def thetas(self, points: Floats) -> Floats:
        """The θ of each point. A slope of the wrong sign is turned flat about its centre."""
        thetas = self.origin + points @ self.basis
        if self.signs.any():
            slopes = thetas[..., -len(self.signs) :]
            wrong = np.where(slopes * self.signs < 0, slopes, 0)
            slopes -= wrong
            thetas[..., 0] += wrong @ self.centre
        return thetas

    def steepness(self, point: Floats) -> float:
        """The standard deviation of the height over the rows, in spans."""
        return float(np.std(point @ self.columns))

    def level(self, heights: Floats) -> Floats:
        """The points that come nearest to paying the same on every row."""
        if self.intercept:
            return np.outer(heights, np.eye(len(self.origin))[0])
        ones = np.ones(self.columns.shape[1])
        return np.outer(heights - self.offset, np.linalg.lstsq(self.columns.T, ones)[0])

    def starts(self, count: int, rng: np.random.Generator) -> Floats:
        """Payouts from nearly flat to nearly a step, each between floor and cap on some row.

        Drawing θ from a box would put most of them on the plateaus at the floor and at the cap.
        """
        size, rows = self.columns.shape
        directions = rng.standard_normal((count, size))
        trend = self.trend.copy()
        if self.intercept:
            directions[:, 0] = trend[0] = 0
        # With many columns a random direction is never near the one that the losses take.
        directions[::3] += 2 * np.sqrt(size) * trend / max(float(np.linalg.norm(trend)), 1e-300)
        directions /= np.linalg.norm(directions, axis=1, keepdims=True)

        # Half turn about any row, and half about one of the few highest.
        ranks = np.where(
            rng.random(count) < 0.5, rows * rng.random(count), rows ** rng.random(count) - 1
        )
        along = directions @ self.columns
        pivots = np.sort(along, axis=1)[np.arange(count), -1 - ranks.astype(np.intp)]
        heights = rng.random(count) * self.tops[(along == pivots[:, None]).argmax(axis=1)]
        slopes = 10 ** rng.uniform(-1.3, 1.7, count)
        points = slopes[:, None] * directions + self.level(heights - slopes * pivots)
        if not self.intercept:
            # With no intercept, only the length of θ is sure to bring a row to a given height.
            rays = (np.arange(count) % 2 == 0) & (np.abs(pivots) > 1e-9)
            points[rays] = (
                directions[rays] * ((heights - self.offset)[rays] / pivots[rays])[:, None]
            )
        return points


def _whitening(centred: Floats, raw: Floats) -> Floats:
    """A symmetric W such that W @ centred has unit second moments; 0 where it does not vary."""
    sizes = np.sqrt(np.mean(centred**2, axis=1))
    sizes = np.where(sizes > 1e-13 * np.abs(raw).max(axis=1), sizes, np.inf)
    scaled = centred / sizes[:, None]
    variances, axes = np.linalg.eigh(scaled @ scaled.T / scaled.shape[1])
    roots = np.sqrt(np.where(variances > 1e-12, variances, np.inf))
    return np.asarray((axes / roots) @ axes.T / sizes)
