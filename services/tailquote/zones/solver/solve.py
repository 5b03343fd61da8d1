"""From a problem to the contracts that solve it."""

from dataclasses import dataclass
from typing import Literal

from tailquote.errors import FitError
from tailquote.method import Progress, no_progress
from tailquote.zones.solver.cutting_planes import CuttingPlanes
from tailquote.zones.solver.fair import acceptable, zone_by_zone
from tailquote.zones.solver.problem import Design, Problem
from tailquote.zones.solver.programme import cvxpy_stages
from tailquote.zones.solver.refinement import refined, refined_quickly

Solver = Literal["cutting_planes", "cvxpy"]


@dataclass(frozen=True)
class Solution:
    programme_value: float
    """The linear programme's optimum, in money."""
    unrefined: Design
    design: Design


def solve(
    problem: Problem,
    *,
    solver: Solver = "cutting_planes",
    refine: bool = True,
    progress: Progress = no_progress,
) -> Solution:
    """The programme in its three stages, and then the refinement."""
    standard, restore, _ = problem.standardised()
    stages = cvxpy_stages(standard) if solver == "cvxpy" else CuttingPlanes(standard).stages()
    worst, _, cheapest = stages
    start = standard.tidied(cheapest.design)
    final = refined(standard, start, progress) if refine else start
    return Solution(max(worst.optimum, 0.0) * problem.largest_loss, restore(start), restore(final))


def solve_quickly(problem: Problem) -> Design:
    """Nearly the design of `solve` on a long panel, in about a third of the time."""
    standard, restore, _ = problem.standardised()
    try:
        return restore(refined_quickly(standard))
    except FitError:
        return solve(problem).design


def solve_zone_by_zone(problem: Problem) -> Design:
    """The contract that is best for each zone itself."""
    standard, restore, _ = problem.standardised()
    return restore(acceptable(standard, zone_by_zone(standard)))


def made_acceptable(problem: Problem, design: Design) -> Design:
    """`acceptable`, for a problem and a design in the data's units."""
    standard, restore, convert = problem.standardised()
    return restore(acceptable(standard, convert(design)))
