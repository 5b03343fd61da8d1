"""The linear programme written out in full, with a variable for each zone and period."""

import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np

from tailquote.errors import FitError
from tailquote.records import Bools
from tailquote.zones.solver.cutting_planes import TIE_BREAK
from tailquote.zones.solver.master import TOLERANCE
from tailquote.zones.solver.problem import Design, Problem, Stage

# The simplex method gives exact vertices; past this many rows it is too slow.
SIMPLEX_ROWS = 2000
_HIGHS_OPTIONS = {
    "primal_feasibility_tolerance": 1e-9,
    "dual_feasibility_tolerance": 1e-9,
    "small_matrix_value": 1e-12,
}


def cvxpy_stages(problem: Problem, solver: str | None = None) -> Iterator[Stage]:
    """Each optimum in turn, with the earlier ones held: worst CVaR, their sum, premium.

    Equations 6-11 of Velarde Morales (2022), or 1-5 with a budget, on a standardised problem.
    """
    import cvxpy as cp

    zones, periods = problem.losses.shape
    exposures = problem.exposures

    def cvar(rows: Any, share: float, known: Bools | None = None) -> Any:
        quantile = cp.Variable((rows.shape[0], 1))
        excesses = cp.pos(rows - quantile)
        if known is None:
            return quantile[:, 0] + cp.sum(excesses, axis=1) / (share * periods)
        weights = known / (share * known.sum(axis=1, keepdims=True))
        return quantile[:, 0] + cp.sum(cp.multiply(weights, excesses), axis=1)

    slopes, intercepts = cp.Variable((zones, 1), nonneg=True), cp.Variable((zones, 1))
    costing, helping = cp.Variable((zones, periods), nonneg=True), cp.Variable((zones, periods))
    capital, cvars = cp.Variable(), cp.Variable(zones)
    lines = cp.multiply(slopes, problem.predicted) + intercepts
    if problem.covered is not None:
        lines = cp.multiply(problem.covered, lines)
    tail = cvar(exposures[None, :] @ costing, problem.capital_tail_share)
    prices = cp.sum(costing, axis=1) / periods + problem.capital_charges / exposures * capital
    premiums = cp.multiply(exposures, prices)
    constraints = [
        costing >= lines,
        helping <= lines,
        helping <= problem.ceilings[:, None],
        capital >= tail - cp.sum(exposures @ helping) / periods,
        cvars >= cvar(problem.losses - helping, problem.tail_share, problem.known),
    ]
    if (capped := np.isfinite(problem.caps)).any():
        constraints.append(prices[capped] <= (problem.caps * problem.ceilings)[capped])
    if problem.budget is not None:
        constraints.append(cp.sum(premiums) <= problem.budget)
    net = cp.multiply(exposures, cvars) + problem.premium_borne * premiums
    premium = cp.sum(premiums) + TIE_BREAK * (cp.sum(slopes) + cp.sum(costing) / periods)

    solver = solver or ("HIGHS" if zones * periods <= SIMPLEX_ROWS else "CLARABEL")
    options = _HIGHS_OPTIONS if solver == "HIGHS" else {}
    least = TOLERANCE / 2 if solver == "HIGHS" else 50 * TOLERANCE
    held: list[tuple[Any, float]] = []

    def minimise(objective: Any) -> float:
        # An optimum is known only to the tolerance, so holding it can leave no room at all.
        for slack in (least, 10 * least, 100 * least) if held else (0,):
            holds = [earlier <= value + slack for earlier, value in held]
            programme = cp.Problem(cp.Minimize(objective), constraints + holds)
            try:
                with warnings.catch_warnings(action="ignore"):
                    programme.solve(solver=solver, canon_backend="SCIPY", **options)
            except cp.SolverError:
                continue
            if programme.status == cp.OPTIMAL:
                return float(programme.value)
        raise FitError(
            "solver_failed",
            f'cvxpy could not solve the programme with {solver}. Set `solver` to "cutting_planes".',
            field="solver",
        )

    for objective in (cp.max(net), cp.sum(net), premium):
        optimum = minimise(objective)
        held.append((objective, optimum))
        yield Stage(optimum, Design(np.maximum(slopes.value[:, 0], 0), intercepts.value[:, 0]))
