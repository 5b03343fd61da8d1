"""The design problem as arrays, and what a design really pays, costs and leaves uncovered."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from tailquote.numerics.measures import cvar
from tailquote.records import Bools, Floats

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
        lines = self.slopes[:, None] * predicted
        lines += self.intercepts[:, None]
        return lines

    def scaled(self, factor: float | Floats) -> "Design":
        # Adding 0 turns −0.0 into 0.0.
        return Design(self.slopes * factor + 0.0, self.intercepts * factor + 0.0)


class Stage(NamedTuple):
    """The least value of one objective, and a design that reaches it."""

    optimum: float
    design: Design


class Price(NamedTuple):
    """In money, for one period."""

    expected: Floats
    capital: float
    premiums: Floats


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
    known: Bools | None = None
    """Where a zone's loss was seen; None for everywhere. Its CVaR counts only those periods."""
    covered: Bools | None = None
    """Where a zone can be paid at all; None for everywhere."""
    own_capital: bool = False
    """Zones share the charge for capital by what each would need alone, and not by their sums."""

    @cached_property
    def sums(self) -> Floats:
        return self.exposures * self.ceilings

    @cached_property
    def capital_charges(self) -> Floats:
        """What one unit of capital adds to each zone's premium, where they share it by sums."""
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
        if self.known is None:
            return cvar(net, self.tail_share)
        seen = zip(net, self.known, strict=True)
        return np.array([cvar(losses[known], self.tail_share) for losses, known in seen])

    @cached_property
    def uninsured(self) -> Floats:
        """Each zone's CVaR with no cover."""
        return self.cvars(0, 0)

    def relative_gains(self, cvars: Floats) -> Floats:
        """The share of each zone's CVaR that the cover takes away; 0 where there was none."""
        falls = self.uninsured - cvars
        return np.divide(falls, self.uninsured, np.zeros(len(falls)), where=self.uninsured > 0)

    def payouts(self, design: Design) -> Floats:
        """What each zone is paid in each period, in the unit of the loss."""
        payouts = design.lines(self.predicted)
        np.clip(payouts, 0, self.ceilings[:, None], out=payouts)
        return payouts if self.covered is None else payouts * self.covered

    def price(self, payouts: Floats) -> Price:
        expected = self.exposures * payouts.mean(axis=1)
        capital = float(self.capital(self.exposures @ payouts))
        charges = self.capital_charges
        if self.own_capital and capital:
            alone = self.exposures * self.capital(payouts)
            charges = self.cost_of_capital * alone / (alone.sum() or 1)
        return Price(expected, capital, expected + charges * capital)

    def premiums(self, design: Design) -> Floats:
        return self.price(self.payouts(design)).premiums

    def outcome(self, design: Design) -> Outcome:
        payouts = self.payouts(design)
        expected, capital, premiums = self.price(payouts)
        return Outcome(payouts, expected, capital, premiums, self.cvars(payouts, premiums[:, None]))

    @cached_property
    def limits(self) -> Floats:
        """The most that each zone's premium may be, and last their total."""
        return np.append(self.caps * self.sums, np.inf if self.budget is None else self.budget)

    def within_limits(self, design: Design) -> Design:
        """`tidied`, after scaling down only the zones that pass their own caps."""
        caps = self.caps * self.sums
        for _ in range(4):
            premiums = self.premiums(design)
            over = premiums > caps
            if not over.any():
                break
            design = design.scaled(np.divide(caps, premiums, np.ones(len(caps)), where=over))
        return self.tidied(design)

    def tidied(self, design: Design) -> Design:
        """A solver's design on a standardised problem, less what its tolerance left behind."""
        lines = design.lines(self.predicted)
        real = self.payouts(design).max(axis=1) > DUST * np.minimum(self.ceilings, 1)
        # A period on the strike must pay nothing, or it would count as a payout.
        traces = np.where(np.abs(lines) < TRACE, lines + TRACE / 100, 0).max(axis=1, initial=0)
        slopes = np.where(design.slopes > TRACE, design.slopes, 0)
        design = Design(slopes, design.intercepts - traces).scaled(np.where(real, 1.0, 0.0))
        for attempt in range(10):
            # The margin outlasts the rounding on the way back to the data's units.
            allowed = self.limits * (1 - 1e-11)
            premiums = self.premiums(design)
            spent = np.append(premiums, premiums.sum())
            over = spent > allowed + 1e-18
            if not over.any():
                return design
            margin = 1 - 1e-12 * 10**attempt
            design = design.scaled(margin * float((allowed[over] / spent[over]).min()))
        return design.scaled(0)

    def standardised(self) -> "Standardised":
        """The same problem with every figure near 1, and the ways between their designs.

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

        def convert(design: Design) -> Design:
            intercepts = (design.intercepts + design.slopes * centres) / units
            return Design(
                (design.slopes * np.where(varies, spreads, 0) / units)[order], intercepts[order]
            )

        standard = replace(
            self,
            losses=losses[order],
            predicted=predicted[order],
            exposures=exposures[order],
            ceilings=(self.ceilings / units)[order],
            caps=self.caps[order],
            known=None if self.known is None else self.known[order],
            covered=None if self.covered is None else self.covered[order],
            budget=None if self.budget is None else self.budget / money,
        )
        return Standardised(standard, restore, convert)


class Standardised(NamedTuple):
    problem: Problem
    restore: Callable[[Design], Design]
    """From a design for this problem to the same one in the data's units."""
    convert: Callable[[Design], Design]
    """The other way."""
