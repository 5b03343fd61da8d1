"""The global search for θ: many starts, a race between the best of them, then one polish."""

from dataclasses import dataclass, replace

import numpy as np

from tailquote.hybrid.criterion import Criterion
from tailquote.hybrid.evolution import Cloud, evolve
from tailquote.hybrid.formula import ROUNDING
from tailquote.hybrid.space import Space
from tailquote.records import Floats

# Of payouts that score the same, the cheaper and the gentler wins, so that the answer is unique.
TIE_BREAK = 1e-10
# Below every certainty equivalent: any payout within the budget beats any other.
REFUSED = -1e3


@dataclass(frozen=True)
class Effort:
    starts: int
    """For each coefficient that is searched."""
    heats: tuple[tuple[int, int], ...]
    """How many clouds stay in the race, and for how many generations."""
    rows: int
    """The race is run on at most so many rows."""
    polish: bool
    """Whether its winner is then polished on all of them."""


THOROUGH = Effort(starts=160, heats=((8, 4), (3, 5), (1, 100)), rows=5000, polish=True)
QUICK = Effort(starts=48, heats=((2, 4), (1, 6)), rows=1000, polish=False)


@dataclass(frozen=True)
class Problem:
    """The criterion as a function of standardised points, with the constraints in its score."""

    criterion: Criterion
    space: Space
    budget: float | None
    """Per event, in multiples of the threshold."""
    must_fire: bool

    @property
    def spends_budget(self) -> bool:
        """Premium and criterion both rise with the intercept, so the budget fixes it."""
        return bool(self.budget) and self.space.intercept and self.criterion.spec.trigger == "loss"

    def __call__(self, points: Floats) -> tuple[Floats, Floats]:
        if self.spends_budget:
            points = np.vstack([self._spend(batch) for batch in self.criterion.batches(points)])
        values = self.criterion(self.space.thetas(points))
        excess = values.misfiring * self.must_fire
        if self.budget:
            # A hair under the budget, so that rounding cannot take the contract over it.
            excess += np.maximum(np.log(values.premium / self.budget) + ROUNDING / 10, 0)
        untidy = np.log1p(np.sum(points**2, axis=1)) + 10 * np.log(values.premium)
        scores = values.equivalent - TIE_BREAK * untidy
        return np.where(excess > 0, REFUSED * (1 + excess), scores), points

    def _spend(self, points: Floats) -> Floats:
        """Moves each intercept until the budget is spent, or until more would buy nothing.

        Newton's method inside a bracket. A step is exact unless a row meets its floor or cap.
        """
        criterion, rows = self.criterion, self.criterion.losses
        formula, spec = criterion.formula, criterion.spec
        assert self.budget is not None
        spare = self.budget * (1 - ROUNDING / 2) - criterion.small_premium
        target = max(spare / (1 + spec.index_loading) / rows.weight, len(rows))
        thetas = self.space.thetas(points)
        heights = formula.height(thetas @ rows.design)

        if more := criterion.index_rows:
            enough = (more.top - formula.height(thetas @ more.design)).max(axis=1)
        else:
            useful = rows.top if spec.reward_overpayment else formula.height_of(rows.loss)
            enough = (np.minimum(rows.top, useful) - heights).max(axis=1)
        low = -heights.max(axis=1)
        # A row whose cap allows it can spend the whole budget alone.
        alone = float(formula.height_of(target))
        high = np.minimum(enough, np.where(rows.top > alone, alone - heights, np.inf).min(axis=1))
        high = np.maximum(high, low)
        affordable = formula.multiple(heights + high[:, None], rows.top).sum(axis=1) <= target
        shifts = np.where(affordable, high, np.clip(0, low, high))

        unsolved = np.flatnonzero(~affordable)
        for _ in range(100):
            if not len(unsolved):
                break
            shift = shifts[unsolved]
            moved = heights[unsolved] + shift[:, None]
            paid = formula.multiple(moved, rows.top)
            gap = target - paid.sum(axis=1)
            free = (moved > 0) & (moved < rows.top)
            with np.errstate(divide="ignore", invalid="ignore"):
                if formula.is_exponential:
                    step = np.log1p(gap / np.einsum("ij,ij->i", paid, free))
                else:
                    step = gap / free.sum(axis=1)
            below = low[unsolved] = np.where(gap >= 0, shift, low[unsolved])
            above = high[unsolved] = np.where(gap < 0, shift, high[unsolved])
            guess = shift + step
            guess = np.where((guess > below) & (guess < above), guess, (below + above) / 2)
            going = np.abs(gap) > 1e-12 * target
            unsolved = unsolved[going]
            shifts[unsolved] = guess[going]
        shifts[unsolved] = low[unsolved]
        moved_points = points.copy()
        moved_points[:, 0] += shifts / self.space.span
        return moved_points


def search(
    criterion: Criterion, budget: float | None, seed: int, effort: Effort = THOROUGH
) -> Floats | None:
    """The best θ whose premium per event is within the budget; None where none is."""
    rough = criterion.thinned(effort.rows)
    space = Space.of(rough)
    limit = None if budget is None else budget / criterion.formula.threshold
    matching = criterion.spec.trigger == "index" and not criterion.spec.trigger_level
    for must_fire in (True, False) if matching else (False,):
        problem = Problem(rough, space, limit, must_fire)
        rng = np.random.default_rng(seed)
        winner = _race(problem, effort, rng)
        if effort.polish and rough is not criterion:
            problem = replace(problem, criterion=criterion)
            winner = _polish(problem, winner.best, rng)
        # A flat payout that is as good says plainly that the index is of no use.
        scores, flat = problem(space.level(np.array([0.0, _highest(problem)])))
        if scores.max() > max(winner.score - 10 * TIE_BREAK, REFUSED):
            return space.thetas(flat[int(scores[1] > scores[0])])
        if winner.score > REFUSED:
            return space.thetas(winner.best)
    return None


def _highest(problem: Problem) -> float:
    """The height, in spans, at which a flat payout meets every cap or covers every loss."""
    criterion = problem.criterion
    largest = criterion.formula.height_of(10 * max(criterion.largest_loss, 1))
    return (
        float(min((criterion.index_rows or criterion.losses).top.max(), largest))
        / problem.space.span
    )


def _sizes(problem: Problem) -> tuple[int, int]:
    """The coordinates that are searched, and the draws in a generation."""
    free = len(problem.space.origin) - problem.spends_budget
    return free, 16 + 6 * free


def _race(problem: Problem, effort: Effort, rng: np.random.Generator) -> Cloud:
    space = problem.space
    free, size = _sizes(problem)
    flat = space.level(_highest(problem) * np.append(0, np.geomspace(0.01, 1, 8)))
    scores, points = problem(
        np.vstack([flat, space.trend, space.starts(effort.starts * free, rng)])
    )
    clouds: list[Cloud] = []
    for at in np.argsort(-scores, kind="stable"):
        point, radius = points[at], 0.3 * (space.steepness(points[at]) + 0.3)
        if not any(
            abs(scores[at] - cloud.score) < 100 * TIE_BREAK
            or np.linalg.norm((point - cloud.centre)[-free:]) < 1.5 * radius
            for cloud in clouds
        ):
            clouds.append(Cloud.around(point, scores[at], radius, free))
            if len(clouds) == effort.heats[0][0]:
                break
    for count, generations in effort.heats:
        clouds = evolve(problem, clouds[:count], size, generations * max(free - 1, 1), rng)
    return clouds[0]


def _polish(problem: Problem, point: Floats, rng: np.random.Generator) -> Cloud:
    free, size = _sizes(problem)
    scores, points = problem(point[None])
    cloud = Cloud.around(points[0], scores[0], 0.03 * (problem.space.steepness(point) + 0.3), free)
    return evolve(problem, [cloud], size, 30 * free, rng)[0]
