"""The global search for θ: many starts, a race between the best of them, then one polish."""

from dataclasses import dataclass, replace

import numpy as np

from tailquote.hybrid.formula import ROUNDING
from tailquote.hybrid.solver.budget import FEW_STEPS, MOST_STEPS, spending_shifts
from tailquote.hybrid.solver.criterion import Criterion
from tailquote.hybrid.solver.evolution import Cloud, distinct, evolve
from tailquote.hybrid.solver.space import Space
from tailquote.records import Floats

# Of payouts that score the same, the cheaper and the gentler wins, so that the answer is unique.
TIE_BREAK = 1e-10
# Below every certainty equivalent: any payout within the budget beats any other.
REFUSED = -1e3
# A small change in the level of a payout, in spans.
_NUDGE = 1e-3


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


THOROUGH = Effort(starts=96, heats=((6, 2), (3, 2), (2, 2), (1, 100)), rows=5000, polish=True)
QUICK = Effort(starts=48, heats=((2, 4), (1, 6)), rows=1000, polish=False)


@dataclass(frozen=True)
class Problem:
    """The criterion as a function of standardised points, with the constraints in its score."""

    criterion: Criterion
    space: Space
    budget: float | None
    """Per event, in multiples of the threshold."""
    must_fire: bool
    steps: int = MOST_STEPS
    may_save: bool = False
    """Whether a payout may leave unspent a budget that it could use."""

    @property
    def spends_budget(self) -> bool:
        can_spend = self.space.intercept and self.criterion.spec.trigger == "loss"
        return can_spend and bool(self.budget) and not self.may_save

    def __call__(self, points: Floats) -> tuple[Floats, Floats]:
        """The score of each point, and the points with their level moved to spend the budget."""
        if self.budget and self.spends_budget:
            batches = self.criterion.batches(self.space.thetas(points))
            shifts = [spending_shifts(self.criterion, b, self.budget, self.steps) for b in batches]
            points = points + self.space.level(np.concatenate(shifts) / self.space.span)
        values = self.criterion(self.space.thetas(points))
        excess = values.misfiring if self.must_fire else np.zeros(len(points))
        if self.budget:
            # A hair under the budget, so that rounding cannot take the contract over it.
            excess += np.maximum(np.log(values.premium / self.budget) + ROUNDING / 10, 0)
        untidy = np.log1p(np.sum(points**2, axis=1)) + 10 * np.log(values.premium)
        scores = values.equivalent - TIE_BREAK * untidy
        return np.where(excess > 0, REFUSED * (1 + excess), scores), points


def search(
    criterion: Criterion, budget: float | None, seed: int, effort: Effort = THOROUGH
) -> Floats | None:
    """The best θ whose premium per event is within the budget; None where none is."""
    rough = criterion.thinned(effort.rows)
    space = Space.of(rough)
    limit = None if budget is None else budget / criterion.formula.threshold
    matching = criterion.spec.trigger == "index" and not criterion.spec.trigger_level
    for must_fire in (True, False) if matching else (False,):
        problem = Problem(criterion, space, limit, must_fire)
        winner = _climb(problem, rough, effort, seed)
        if _overspends(problem, winner):
            problem = replace(problem, may_save=True)
            winner = max(winner, _climb(problem, rough, effort, seed), key=lambda one: one.score)
        if not effort.polish:
            problem = replace(problem, criterion=rough)
        # A flat payout that is as good says plainly that the index is of no use.
        scores, flat = problem(space.level(np.array([0.0, _highest(problem)])))
        if scores.max() > max(winner.score - 10 * TIE_BREAK, REFUSED):
            return space.thetas(flat[scores.argmax()])
        if winner.score > REFUSED:
            return space.thetas(winner.best)
    return None


def _climb(problem: Problem, rough: Criterion, effort: Effort, seed: int) -> Cloud:
    """Races on the rough criterion, and polishes the winner on the problem's own."""
    rng = np.random.default_rng(seed)
    winner = _race(replace(problem, criterion=rough), effort, rng)
    if effort.polish and rough is not problem.criterion:
        return _polish(problem, winner.best, rng)
    return winner


def _overspends(problem: Problem, winner: Cloud) -> bool:
    """Whether a slightly lower payout is better. In money, unlike in shares, more can be worse."""
    if problem.criterion.spec.objective == "share" or not problem.spends_budget:
        return False
    nearby = winner.best + problem.space.level(np.array([0, -_NUDGE]))
    spent, saved = problem.criterion(problem.space.thetas(nearby)).equivalent
    return bool(saved > spent)


def _highest(problem: Problem) -> float:
    """The height, in spans, at which a flat payout meets every cap or covers every loss."""
    criterion = problem.criterion
    largest = criterion.formula.height_of(10 * max(criterion.largest_loss, 1))
    cap = (criterion.index_rows or criterion.losses).top.max()
    return float(min(cap, largest)) / problem.space.span


def _sizes(problem: Problem) -> tuple[int, int]:
    """The coordinates that are searched, and the draws in a generation."""
    free = len(problem.space.origin) - (1 if problem.spends_budget else 0)
    return free, 16 + 6 * free


def _race(problem: Problem, effort: Effort, rng: np.random.Generator) -> Cloud:
    """Starts a cloud at each of the best distinct points, and drops the worst after each heat."""
    space = problem.space
    free, size = _sizes(problem)
    # Few rows make a rough criterion and an index trigger a broken one, but few rows are cheap.
    roughness = 1000 if problem.criterion.spec.trigger == "loss" else 3000
    breadth = int(np.clip(roughness / problem.criterion.size, 1, 4)) if effort.polish else 1
    # Price aversion makes several peaks, and a budget seldom does.
    breadth *= 2 if effort.polish and not problem.budget else 1
    heats = [(count * breadth, generations) for count, generations in effort.heats]
    flat = space.level(_highest(problem) * np.append(0, np.geomspace(0.01, 1, 8)))
    scores, points = replace(problem, steps=FEW_STEPS)(
        np.vstack([flat, space.trend, space.starts(effort.starts * breadth * free, rng)])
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
            if len(clouds) == heats[0][0]:
                break
    for count, generations in heats:
        clouds = evolve(
            problem, distinct(clouds)[:count], size, generations * max(free - 1, 1), rng
        )
    return clouds[0]


def _polish(problem: Problem, point: Floats, rng: np.random.Generator) -> Cloud:
    free, size = _sizes(problem)
    scores, points = problem(point[None])
    cloud = Cloud.around(points[0], scores[0], 0.03 * (problem.space.steepness(point) + 0.3), free)
    return evolve(problem, [cloud], size, 30 * free, rng)[0]
