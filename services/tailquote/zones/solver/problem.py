"""The design problem as arrays, and what a design really pays, costs and leaves uncovered."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from tailquote.numerics.measures import cvar
from tailquote.records import Floats

# Shares of a zone's largest loss. A contract that never pays more than DUST is no contract.
DUST = 1e-5
TRACE = 1e-8
# Values that differ by less than this share of their size are taken to be equal.
ROUNDING = 1e-9


@dataclass(frozen=True)
class Design:
    """Each zone pays clip(slope × predicted loss + intercept, 0, its ceiling)."""

    slopes: Floats
    intercepts: Floats

    def lines(self, predicted: Floats) -> Floats:
        """The payouts before clipping, zones × periods."""
        return self.slopes[:, None] * predicted + self.intercepts[:, None]

    def payouts(self, predicted: Floats, ceilings: Floats) -> Floats:
        return np.clip(self.lines(predicted), 0, ceilings[:, None])

    def scaled(self, factor: float | Floats) -> "Design":
        # Adding 0 turns −0.0 into 0.0.
        return Design(self.slopes * factor + 0.0, self.intercepts * factor + 0.0)


class Stage(NamedTuple):
    """The least value of one objective, and a design that reaches it."""

    optimum: float
    design: Design


@dataclass(frozen=True)
class Outcome:
    """A design on the problem's own periods. All but `payouts` are money."""

    payouts: Floats
    expected: Floats
    capital: float
    premiums: Floats
    cvars: Floats

    @property
    def objectives(self) -> tuple[float, float, float]:
        """What the three stages minimise, in their order."""
        return float(self.cvars.max()), float(self.cvars.sum()), float(self.premiums.sum())


@dataclass(frozen=True, kw_only=True)
class Problem:
    """What a design is chosen for. Matrices are zones × periods, in the unit of the loss."""

    losses: Floats
    predicted: Floats
    exposures: Floats
    """Money per unit of loss: the sum insured for a loss rate, 1 for a loss value."""
    ceilings: Floats
    """The largest payout: 1 for a loss rate."""
    caps: Floats
    """The highest premium rate; infinite where there is none."""
    budget: float | None
    """Set in the loss-value model, where it pays the premiums and the zones do not."""
    tail_share: float
    capital_tail_share: float
    cost_of_capital: float

    @cached_property
    def sums(self) -> Floats:
        return self.exposures * self.ceilings

    @cached_property
    def capital_charges(self) -> Floats:
        """What one unit of capital adds to each zone's premium: c × s ÷ Σ s."""
        return self.cost_of_capital * self.sums / float(self.sums.sum())

    @cached_property
    def largest_loss(self) -> float:
        """In money, which is 1 once standardised. With no loss at all, the largest sum."""
        return float((self.exposures * self.losses.max(axis=1)).max() or self.sums.max())

    @property
    def premium_borne(self) -> float:
        """The part of its premium that counts in a zone's CVaR."""
        return 1.0 if self.budget is None else 0.0

    def capital(self, totals: Floats) -> Floats:
        """K = CVaR of the total payout − its mean, along the last axis."""
        spread = cvar(totals, self.capital_tail_share) - totals.mean(axis=-1)
        return np.asarray(np.maximum(spread, 0))

    def cvars(self, payouts: Floats | float, premiums: Floats | float) -> Floats:
        """Each zone's CVaR of the net loss. `premiums` are money, and may vary by period."""
        net = self.exposures[:, None] * (self.losses - payouts) + self.premium_borne * premiums
        return cvar(net, self.tail_share)

    def outcome(self, design: Design) -> Outcome:
        payouts = design.payouts(self.predicted, self.ceilings)
        expected = self.exposures * payouts.mean(axis=1)
        capital = float(self.capital(self.exposures @ payouts))
        premiums = expected + self.capital_charges * capital
        return Outcome(payouts, expected, capital, premiums, self.cvars(payouts, premiums[:, None]))

    @cached_property
    def limits(self) -> Floats:
        """The most that each zone's premium may be, and last their total."""
        return np.append(self.caps * self.sums, np.inf if self.budget is None else self.budget)

    def tidied(self, design: Design) -> Design:
        """A solver's design on a standardised problem, less what its tolerance left behind."""
        lines = design.lines(self.predicted)
        real = lines.max(axis=1) > DUST * np.minimum(self.ceilings, 1)
        # A period on the strike must pay nothing, or it would count as a payout.
        traces = np.where(np.abs(lines) < TRACE, lines + TRACE / 100, 0).max(axis=1, initial=0)
        slopes = np.where(design.slopes > TRACE, design.slopes, 0)
        design = Design(slopes, design.intercepts - traces).scaled(np.where(real, 1.0, 0.0))
        for attempt in range(10):
            # The margin outlasts the rounding on the way back to the data's units.
            allowed = self.limits * (1 - 1e-11)
            premiums = self.outcome(design).premiums
            spent = np.append(premiums, premiums.sum())
            over = spent > allowed + 1e-18
            if not over.any():
                return design
            margin = 1 - 1e-12 * 10**attempt
            design = design.scaled(margin * float((allowed[over] / spent[over]).min()))
        return design.scaled(0)

    def standardised(self) -> tuple["Problem", Callable[[Design], Design]]:
        """The same problem with every figure near 1, and the way back for its designs.

        Zones are ordered by their data, so that neither names nor units steer a solver.
        """
        largest = self.losses.max(axis=1)
        money = self.largest_loss
        units = np.where(largest > 0, largest, np.minimum(self.ceilings, money / self.exposures))
        centres, spreads = self.predicted.mean(axis=1), self.predicted.std(axis=1)
        varies = spreads > ROUNDING * np.abs(self.predicted).max(axis=1)
        gains = np.divide(1, spreads, out=np.zeros_like(spreads), where=varies)
        losses = self.losses / units[:, None]
        predicted = (self.predicted - centres[:, None]) * gains[:, None]
        exposures = self.exposures * units / money
        keys = (self.caps, (losses * predicted).mean(axis=1), losses.mean(axis=1), exposures)
        order = np.lexsort(np.round(keys, 10))

        def restore(design: Design) -> Design:
            back = np.argsort(order)
            slopes = design.slopes[back] * units * gains
            return Design(slopes, design.intercepts[back] * units - slopes * centres)

        standard = replace(
            self,
            losses=losses[order],
            predicted=predicted[order],
            exposures=exposures[order],
            ceilings=(self.ceilings / units)[order],
            caps=self.caps[order],
            budget=None if self.budget is None else self.budget / money,
        )
        return standard, restore
