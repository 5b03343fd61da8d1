"""A local search that needs no gradient and asks for many points at a time."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from tailquote.records import Floats

Objective = Callable[[Floats], tuple[Floats, Floats]]
"""Points → their scores, and the points with any coordinate that the objective sets itself."""

ELITE_SHARE = 0.2
# Scores that differ by less than this are the same.
TOLERANCE = 1e-9


@dataclass
class Cloud:
    """A normal law that moves and shrinks towards a peak: CMA-ES with its rank-μ update alone.

    The spread of the best draws is taken about the old centre, so the cloud stretches along a
    slope or a ridge and does not stall on a kink.
    """

    centre: Floats
    covariance: Floats
    """Of the last coordinates; any before them are left to the objective."""
    best: Floats
    score: float
    settled: bool = False

    @classmethod
    def around(cls, point: Floats, score: float, radius: float, free: int) -> "Cloud":
        return cls(point, radius**2 * np.eye(free), point, score)

    def draw(self, size: int, rng: np.random.Generator) -> Floats:
        free = len(self.covariance)
        jitter = 1e-13 * self.covariance.trace() * np.eye(free)
        root = np.linalg.cholesky(self.covariance + jitter)
        steps = rng.standard_normal((size // 2, free)) @ root.T
        points = np.repeat(self.centre[None], size, axis=0)
        points[:, -free:] += np.concatenate([steps, -steps])
        return points

    def learn(self, points: Floats, scores: Floats) -> None:
        order = np.argsort(-scores, kind="stable")
        if scores[order[0]] > self.score:
            self.best, self.score = points[order[0]], float(scores[order[0]])
        free, count = len(self.covariance), int(ELITE_SHARE * len(points))
        elite = points[order[:count]]
        if self.score > scores[order[0]]:
            # The best point so far pulls too, or a narrow peak would be lost.
            elite = np.vstack([self.best, elite[:-1]])
        weights = _weights(count)
        steps = (elite - self.centre)[:, -free:]
        rate = min(0.7, 1.5 * count / (free * (free + 1) + count))
        self.covariance = (1 - rate) * self.covariance + rate * (steps.T * weights) @ steps
        self.centre = weights @ elite
        flat = self.score - scores[order[count]] < TOLERANCE
        self.settled = flat or np.trace(self.covariance) < 1e-18 * (1 + self.centre @ self.centre)


@cache
def _weights(count: int) -> Floats:
    weights: Floats = np.log(count + 0.5) - np.log(np.arange(1, count + 1))
    return weights / float(weights.sum())


def distinct(clouds: list[Cloud]) -> list[Cloud]:
    """Less each cloud that has come to the peak which an earlier one is climbing."""
    kept: list[Cloud] = []
    for cloud in clouds:
        free = len(cloud.covariance)
        if not any(
            np.sum((cloud.best - other.best)[-free:] ** 2) < np.trace(other.covariance) / free
            for other in kept
        ):
            kept.append(cloud)
    return kept


def evolve(
    objective: Objective, clouds: list[Cloud], size: int, generations: int, rng: np.random.Generator
) -> list[Cloud]:
    """Moves the clouds side by side, and returns them with the best first."""
    for _ in range(generations):
        if not (moving := [cloud for cloud in clouds if not cloud.settled]):
            break
        scores, points = objective(np.vstack([cloud.draw(size, rng) for cloud in moving]))
        for at, cloud in enumerate(moving):
            own = slice(at * size, (at + 1) * size)
            cloud.learn(points[own], scores[own])
    return sorted(clouds, key=lambda cloud: -cloud.score)
