"""What a design is fitted on, and a design together with the predictor that it pays on."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from tailquote.records import Bools, Floats, Ints
from tailquote.zones.predictor import Predictor
from tailquote.zones.solver.problem import Design, Outcome, Problem
from tailquote.zones.spec import ZoneObjective


@dataclass(frozen=True, kw_only=True)
class History:
    """Matrices are zones × periods. Fields that `Problem` has too mean the same."""

    objective: ZoneObjective
    losses: Floats
    """0 where the loss is not known."""
    index: Floats
    """Zones × periods × columns; NaN where a zone has none."""
    known: Bools
    """Where both the loss and the index were seen."""
    covered: Bools | None = None
    exposures: Floats
    ceilings: Floats
    caps: Floats
    budget: float | None = None
    is_prediction: bool = False
    """The one index column is the predicted loss itself."""

    @property
    def period_count(self) -> int:
        return int(self.losses.shape[1])

    def take(self, periods: Ints) -> "History":
        return replace(
            self,
            losses=self.losses.take(periods, axis=1),
            index=self.index.take(periods, axis=1),
            known=self.known.take(periods, axis=1),
            covered=None if self.covered is None else self.covered.take(periods, axis=1),
        )

    def predictor(self, *, common: bool = False) -> Predictor:
        """Each zone's own regression, or the one that all zones share."""
        if self.is_prediction:
            return Predictor(np.zeros(len(self.losses)), np.ones((len(self.losses), 1)))
        if common:
            return Predictor.common(self.index, self.losses, self.known, self.ceilings)
        return Predictor.fit(self.index, self.losses, self.known)

    def problem(self, predictor: Predictor) -> Problem:
        objective = self.objective
        # A fold can hold all of a short zone's periods. The zone then counts as having no losses.
        known = self.known | ~self.known.any(axis=1, keepdims=True)
        return Problem(
            losses=self.losses,
            predicted=predictor(self.index),
            exposures=self.exposures,
            ceilings=self.ceilings,
            caps=self.caps,
            budget=self.budget,
            tail_share=objective.tail_share,
            capital_tail_share=objective.capital_tail_share,
            cost_of_capital=objective.cost_of_capital,
            known=None if known.all() else known,
            covered=self.covered,
            own_capital=objective.fairness == "every_zone",
        )


@dataclass(frozen=True)
class Cover:
    """A contract for each zone. `problem` holds its predictions on the periods it was fitted on."""

    predictor: Predictor
    problem: Problem
    design: Design

    @cached_property
    def outcome(self) -> Outcome:
        return self.problem.outcome(self.design)

    def payouts(self, history: History, periods: Ints) -> Floats:
        """What it pays in some periods of a history, seen or not: zones × those periods."""
        if history.known.all():
            return history.take(periods).problem(self.predictor).payouts(self.design)
        # What stands in for a missing index depends on how the period ranks among them all.
        return history.problem(self.predictor).payouts(self.design)[:, periods]


@dataclass(frozen=True)
class Ledger:
    """What a cover paid, in the unit of the loss, and charged, in money: zones × periods."""

    payouts: Floats
    premiums: Floats

    @classmethod
    def empty(cls, history: History) -> "Ledger":
        return cls(np.zeros(history.losses.shape), np.zeros(history.losses.shape))

    def enter(self, cover: Cover, history: History, periods: Ints) -> None:
        self.payouts[:, periods] = cover.payouts(history, periods)
        self.premiums[:, periods] = cover.outcome.premiums[:, None]
