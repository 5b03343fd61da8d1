"""Fits the contracts and their baselines on some periods, and pays them on others."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from tailquote.errors import Notice
from tailquote.method import Progress, no_progress
from tailquote.records import Floats, Ints
from tailquote.scorecard import Scorecard, scorecard
from tailquote.zones.baseline import at_cost, baseline
from tailquote.zones.history import Cover, History, Ledger
from tailquote.zones.inputs import Panel
from tailquote.zones.pooling import choose_weight, common_cover, pooled
from tailquote.zones.result import ZoneComparison, ZoneCoverScore
from tailquote.zones.solver.problem import Problem
from tailquote.zones.solver.refinement import is_long
from tailquote.zones.solver.solve import Solution, Solver, solve, solve_quickly, solve_zone_by_zone
from tailquote.zones.spec import ZoneIndexSpec

COVERS = ("contract", "baseline", "baseline_at_equal_cost")
ROUNDING = 1e-6


class Fit:
    """The contracts that a history's objective asks for. Each part is fitted when first read."""

    def __init__(
        self,
        history: History,
        seed: int,
        *,
        solver: Solver = "cutting_planes",
        quick: bool = False,
        progress: Progress = no_progress,
    ) -> None:
        self._history, self._objective, self._seed = history, history.objective, seed
        self._solver, self._quick, self._progress = solver, quick, progress
        self._predictor = history.predictor()
        self._problem = history.problem(self._predictor)

    @cached_property
    def weight(self) -> float | None:
        """Of the pooling; None without it."""
        if not self._objective.pooling:
            return None
        given = self._objective.pooling_weight
        return choose_weight(self._history, self._seed) if given is None else given

    @cached_property
    def contract(self) -> Cover:
        if not self.weight:
            return self._own()
        common = common_cover(self._history)
        return (
            common if self.weight == 1 else pooled(self._history, self._own(), common, self.weight)
        )

    @cached_property
    def baseline(self) -> Cover:
        """On each zone's own regression, so that pooling does not move the yardstick."""
        return Cover(self._predictor, self._problem, baseline(self._problem))

    @cached_property
    def covers(self) -> dict[str, Cover]:
        """One for each of `COVERS`."""
        cost = float(self.contract.outcome.premiums.sum())
        matched = replace(self.baseline, design=at_cost(self._problem, self.baseline.design, cost))
        return dict(zip(COVERS, (self.contract, self.baseline, matched), strict=True))

    @cached_property
    def programme(self) -> Cover:
        """The linear programme's own contracts, which serve the worst zone first."""
        return Cover(self._predictor, self._shared_by_sums, self.solution.unrefined)

    @cached_property
    def solution(self) -> Solution:
        objective = self._objective
        is_used = objective.fairness == "worst_zone" and self.weight != 1
        return solve(
            self._shared_by_sums,
            solver=self._solver,
            refine=objective.refine and is_used,
            progress=self._progress,
        )

    @property
    def _shared_by_sums(self) -> Problem:
        return replace(self._problem, own_capital=False)

    def _own(self) -> Cover:
        if self._objective.fairness == "every_zone":
            design = solve_zone_by_zone(self._problem)
        elif self._quick and self._objective.refine and is_long(self._problem):
            design = solve_quickly(self._problem)
        else:
            design = self.solution.design
        return Cover(self._predictor, self._problem, design)


def cross_validate(
    panel: Panel, spec: ZoneIndexSpec, fitted: Cover, progress: Progress
) -> tuple[Scorecard, dict[str, Ledger], tuple[Notice, ...]]:
    """The scorecard, and each cover's ledger when every period is left out of its own fit.

    Each fold chooses its own pooling weight, so that the choice does not flatter the score.
    """
    history = panel.history
    ledgers = {cover: Ledger.empty(history) for cover in COVERS}
    # The scorecard has one row for each zone and period whose loss is known.
    zone, period = np.nonzero(history.known)
    # A period with an index and no loss in any zone is in no fold, and each refit enters it.
    unscored = np.flatnonzero(~history.known.any(axis=0))

    def refit(train: Ints, test: Ints) -> tuple[Floats, Floats]:
        held_out = np.bincount(period[test], minlength=history.period_count) > 0
        fit = Fit(history.take(np.flatnonzero(~held_out)), spec.seed, quick=spec.quick_folds)
        for name, cover in fit.covers.items():
            ledgers[name].enter(cover, history, np.union1d(np.flatnonzero(held_out), unscored))
        own, cells = ledgers["contract"], (zone[test], period[test])
        return own.payouts[cells], own.premiums[cells] / history.exposures[zone[test]]

    card, warnings = scorecard(
        history.losses[history.known],
        fitted.outcome.payouts[history.known],
        (fitted.outcome.premiums / history.exposures)[zone],
        rows=panel.rows[history.known],
        refit=refit,
        keys=period,
        rng=np.random.default_rng(spec.seed),
        folds=min(spec.folds, history.period_count - len(unscored)),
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
            mean_gain=problem.relative_gains(cvars).mean(),
            zones_worse_off=np.count_nonzero(cvars > problem.uninsured * (1 + ROUNDING)),
            total_premium=ledger.premiums.mean(axis=1).sum(),
            expected_payout=problem.exposures @ ledger.payouts.mean(axis=1),
        )

    nothing = np.zeros((len(problem.losses), 1))
    scores = {cover: score(ledger) for cover, ledger in ledgers.items()}
    return ZoneComparison(no_cover=score(Ledger(nothing, nothing)), **scores)
