"""Fits predictor, contracts and baselines on some periods, and pays them on others."""

from dataclasses import dataclass

import numpy as np

from tailquote.errors import Notice
from tailquote.method import Progress, no_progress
from tailquote.records import Floats, Ints
from tailquote.scorecard import Scorecard, scorecard
from tailquote.zones.baseline import at_cost, baseline
from tailquote.zones.inputs import Panel
from tailquote.zones.predictor import Predictor
from tailquote.zones.result import ZoneComparison, ZoneCoverScore
from tailquote.zones.solver.problem import Design, Outcome, Problem
from tailquote.zones.solver.solve import Solution, Solver, solve
from tailquote.zones.spec import ZoneIndexSpec

COVERS = ("contract", "baseline", "baseline_at_equal_cost")


@dataclass(frozen=True)
class Fit:
    predictor: Predictor
    problem: Problem
    solution: Solution
    designs: dict[str, Design]
    """One for each of `COVERS`."""


@dataclass(frozen=True)
class Ledger:
    """What a cover paid, in the unit of the loss, and charged, in money: zones × periods."""

    payouts: Floats
    premiums: Floats


def fit(
    panel: Panel,
    spec: ZoneIndexSpec,
    periods: Ints | slice,
    solver: Solver,
    progress: Progress = no_progress,
) -> Fit:
    losses, index = panel.losses[:, periods], panel.index[:, periods]
    if spec.prediction:
        predictor = Predictor(np.zeros(len(losses)), np.ones((len(losses), 1)))
    else:
        predictor = Predictor.fit(index, losses)
    problem = Problem(
        # Picking periods leaves a matrix in column order, which is slow along its rows.
        losses=np.ascontiguousarray(losses),
        predicted=np.ascontiguousarray(predictor(index)),
        exposures=panel.exposures,
        ceilings=panel.ceilings,
        caps=panel.caps,
        budget=spec.budget,
        tail_share=spec.tail_share,
        capital_tail_share=spec.capital_tail_share,
        cost_of_capital=spec.cost_of_capital,
    )
    solution = solve(problem, solver=solver, refine=spec.refine, progress=progress)
    usual = baseline(problem)
    matched = at_cost(problem, usual, float(problem.outcome(solution.design).premiums.sum()))
    designs = dict(zip(COVERS, (solution.design, usual, matched), strict=True))
    return Fit(predictor, problem, solution, designs)


def cross_validate(
    panel: Panel, spec: ZoneIndexSpec, outcome: Outcome, progress: Progress
) -> tuple[Scorecard, dict[str, Ledger], tuple[Notice, ...]]:
    """The scorecard, and each cover's ledger when every period is left out of its own fit."""
    zones, periods = shape = panel.losses.shape
    ledgers = {cover: Ledger(np.zeros(shape), np.zeros(shape)) for cover in COVERS}

    def refit(train: Ints, test: Ints) -> tuple[Floats, Floats]:
        # Rows run zone after zone, so those of the first zone are the periods themselves.
        seen, unseen = train[train < periods], test[test < periods]
        fitted = fit(panel, spec, seen, "cutting_planes")
        predicted = fitted.predictor(panel.index[:, unseen])
        for cover, design in fitted.designs.items():
            ledgers[cover].payouts[:, unseen] = design.payouts(predicted, panel.ceilings)
            ledgers[cover].premiums[:, unseen] = fitted.problem.outcome(design).premiums[:, None]
        own = ledgers["contract"]
        charged = own.premiums[:, unseen] / panel.exposures[:, None]
        return own.payouts[:, unseen].ravel(), charged.ravel()

    card, warnings = scorecard(
        panel.losses.ravel(),
        outcome.payouts.ravel(),
        np.repeat(outcome.premiums / panel.exposures, periods),
        rows=panel.rows.ravel(),
        refit=refit,
        keys=np.tile(np.arange(periods), zones),
        rng=np.random.default_rng(spec.seed),
        folds=min(spec.folds, periods),
        tail_share=spec.tail_share,
        progress=progress,
    )
    return card, ledgers if card.cross_validated else {}, warnings


def compare(problem: Problem, ledgers: dict[str, Ledger]) -> ZoneComparison:
    def score(ledger: Ledger) -> ZoneCoverScore:
        cvars = problem.cvars(ledger.payouts, ledger.premiums)
        return ZoneCoverScore(
            worst_cvar=cvars.max(),
            mean_cvar=cvars.mean(),
            total_premium=ledger.premiums.mean(axis=1).sum(),
            expected_payout=problem.exposures @ ledger.payouts.mean(axis=1),
        )

    nothing = np.zeros((len(problem.losses), 1))
    scores = {cover: score(ledger) for cover, ledger in ledgers.items()}
    return ZoneComparison(no_cover=score(Ledger(nothing, nothing)), **scores)
