"""Chooses the table that best matches the losses."""

from dataclasses import replace

import numpy as np

from tailquote.index_trigger.fitting.objectives import Incumbent, LinearGap, Problem, SquaredGap
from tailquote.index_trigger.fitting.search import Effort, PointSearch
from tailquote.index_trigger.law.index_law import IndexLaw
from tailquote.index_trigger.spec import IndexTriggerSpec, TriggerFit
from tailquote.numerics.measures import cvar
from tailquote.payout_table import TableKind, TriggerSchedule
from tailquote.records import Floats

# The linear programmes place the points on this many rows, and set the amounts on this many.
SEARCH_ROWS = 1_000
AMOUNT_ROWS = 20_000
# Smaller shares than these are rounding: of an objective, of a table's rises, and of the budget.
_SQUARED_MARGIN, _LINEAR_MARGIN = 1e-11, 1e-10
_NO_RISE = 1e-9
_BUDGET_MARGIN = 1e-10
_LEAST_BUDGET = 1e-12


def fit_schedule(
    severity: Floats,
    loss: Floats,
    law: IndexLaw,
    fit: TriggerFit,
    spec: IndexTriggerSpec,
    events: float,
) -> TriggerSchedule:
    """The table with the least objective, within the budget under `law`.

    `loss` is the layer to match, and `events` turns a premium per event into one in the basis.
    """
    largest = float(loss.max())
    allowed = (fit.premium_budget or np.inf) / (events * (1 + spec.loading))
    if largest <= 0:
        return TriggerSchedule(kind=fit.kind, levels=[severity.max()], amounts=[0])
    order = np.lexsort((loss, severity))
    budget = float(_rounded(np.clip(allowed / largest, _LEAST_BUDGET, 1)))
    weights = np.full(len(loss), 1 / len(loss))
    scaled = _rounded(loss[order] / largest)
    problem = Problem(fit.kind, severity[order], scaled, weights, law, budget)

    margin = _SQUARED_MARGIN * float(weights @ scaled**2)
    search = PointSearch(
        SquaredGap(problem), fit.point_count, Effort(grid=500, exchange=30, nudge=10), margin
    )
    search.run()
    levels, rises = search.levels, search.rises
    if fit.objective != "squared_gap":
        coarse, fine = (
            LinearGap(_thinned(problem, rows), fit, spec.loading, spec.tail_share)
            for rows in (SEARCH_ROWS, AMOUNT_ROWS)
        )
        tables = int(np.clip(40_000 / len(loss), 60, 400))
        effort = Effort(grid=tables, exchange=max(tables // 8, 12), nudge=max(tables // 16, 6))
        search = PointSearch(
            coarse, fit.point_count, effort, _LINEAR_MARGIN * float(weights @ scaled)
        )
        search.run(levels)
        levels = search.levels
        rises = next(fine.contenders(levels[None], Incumbent())).rises

    rises = np.where(rises > _NO_RISE * min(rises.sum(), 1), rises, 0)
    amounts = [min(float(f"{amount:.9g}"), largest) for amount in np.cumsum(rises) * largest]
    schedule = _plainest(fit.kind, levels, np.array(amounts))
    cost = law.expected_payout(schedule)
    if cost > allowed * (1 - _BUDGET_MARGIN):
        # Solvers meet a constraint only to their tolerance, and a budget is a promise.
        return schedule.replace(amounts=schedule.amounts * (allowed / cost * (1 - _BUDGET_MARGIN)))
    return schedule


def objective_value(
    loss: Floats, payout: Floats, premium: float, fit: TriggerFit, tail_share: float
) -> float:
    """What the fit minimises, per row."""
    gap = loss - payout
    if fit.objective == "squared_gap":
        return float(np.mean(gap**2))
    if fit.objective == "cvar":
        return float(cvar(gap, tail_share)) + premium
    return float(np.maximum(fit.shortfall_weight * gap, -fit.overpayment_weight * gap).mean())


def _rounded(values: Floats) -> Floats:
    """To ten digits, so that the rounding of a change of unit cannot break a tie another way."""
    mantissas, exponents = np.frexp(values)
    return np.asarray(np.ldexp(np.round(mantissas * 2.0**34), exponents - 34))


def _thinned(problem: Problem, rows: int) -> Problem:
    """A systematic sample along the severity that favours large losses, weighted to make up."""
    if len(problem.loss) <= rows:
        return problem
    chances = np.minimum(rows * problem.weights * (1 + problem.loss / problem.loss.mean()) / 2, 1)
    keep = np.diff(np.floor(np.cumsum(chances) + 0.5), prepend=0) > 0
    weights = 1 / chances[keep]
    severity, loss = problem.severity[keep], problem.loss[keep]
    return replace(problem, severity=severity, loss=loss, weights=weights / weights.sum())


def _plainest(kind: TableKind, levels: Floats, amounts: Floats) -> TriggerSchedule:
    """The same payouts, without the points that change nothing."""
    needed = np.diff(amounts, prepend=0.0) > 0
    if kind == "linear":
        needed[:-1] |= needed[1:]
    if not needed.any():
        needed[-1] = True
    return TriggerSchedule(kind=kind, levels=levels[needed], amounts=amounts[needed])
