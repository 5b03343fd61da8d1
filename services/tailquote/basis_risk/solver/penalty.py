"""g(y) = E[h(S·y − c)], the expected penalty of each event at a known exposure."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tailquote.basis_risk.solver.damage import Damage
from tailquote.basis_risk.spec import BasisRiskPenalty
from tailquote.records import Floats, Ints


class Part(NamedTuple):
    """A part of g, with its derivatives in the exposure y and in the payout c."""

    value: Floats
    by_exposure: Floats
    by_payout: Floats


class Parts(NamedTuple):
    linear: Part
    severe: Part


@dataclass(frozen=True)
class PenaltyCurves:
    """One curve for each event. Each is convex in the exposure, and in the payout."""

    penalty: BasisRiskPenalty
    damage: Damage
    payout: Floats
    critical_level: Floats
    low: Floats
    high: Floats

    def __len__(self) -> int:
        return len(self.payout)

    def __getitem__(self, at: Ints) -> "PenaltyCurves":
        amounts = (self.payout, self.critical_level, self.low, self.high)
        return PenaltyCurves(self.penalty, self.damage[at], *(values[at] for values in amounts))

    def exposures(self, shares: Floats) -> Floats:
        """The exposures at these shares of each event's range; the last axis is the event."""
        return np.minimum(self.low + (self.high - self.low) * shares, self.high)

    def bends(self) -> Floats:
        """The shares of the range at which the greatest and the mean loss reach c and c + d."""
        levels = np.array([self.payout, self.payout + self.critical_level])
        levels = levels[: 1 if self.penalty.kind == "linear" else 2]
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            exposures = np.concatenate([levels, levels / self.damage.mean])
            shares: Floats = np.nan_to_num((exposures - self.low) / (self.high - self.low))
        return shares.clip(0, 1)

    def __call__(self, shares: Floats) -> tuple[Floats, Floats]:
        """g and its slope, both against the share of the range."""
        linear, severe = self.parts(shares)
        slope = (linear.by_exposure + severe.by_exposure) * (self.high - self.low)
        return linear.value + severe.value, slope

    def parts(self, shares: Floats) -> Parts:
        """The two parts of g at these shares of the range, each with the shape of `shares`."""
        y = self.exposures(shares)
        over, short = self.penalty.overpayment_weight, self.penalty.shortfall_weight
        excess = self._excess(y, self.payout, power=1)
        unused = np.maximum(self.payout - self.damage.mean * y + excess.value, 0)
        linear = Part(
            over * unused + short * excess.value,
            (over + short) * excess.by_exposure - over * self.damage.mean,
            (over + short) * excess.by_payout + over,
        )
        if self.penalty.kind == "linear" or not short:
            return Parts(linear, Part(*np.zeros((3, *y.shape))))
        power = self.penalty.power if self.penalty.kind == "power" else None
        severe = self._excess(y, self.payout + self.critical_level, power)
        return Parts(linear, Part(*(short * values for values in severe)))

    def _excess(self, exposures: Floats, levels: Floats, power: int | None) -> Part:
        """E[(S·y − level)+^power], or with no power E[exp(κ(S·y − level)+) − 1]."""
        kappa = self.penalty.kappa
        value, by_exposure, by_payout = found = np.zeros((3, exposures.size))
        certain = np.isinf(self.damage.alpha)

        at = np.flatnonzero(certain & (self.damage.mean * exposures > levels))
        if len(at):
            event = at % len(self)
            mean = self.damage.mean[event]
            x = mean * exposures.ravel()[at] - levels[event]
            rise = power * x ** (power - 1) if power else kappa * np.exp(kappa * x)
            value[at] = x**power if power else np.expm1(kappa * x)
            by_exposure[at], by_payout[at] = mean * rise, -rise

        at = np.flatnonzero(~certain & (exposures > levels))
        if len(at):
            event = at % len(self)
            y, damage = exposures.ravel()[at], self.damage[event]
            t = levels[event] / y
            chance = damage.survival(t)
            if power:
                before, moment = damage.excess_moments(t, power, chance)
                scale = y ** (power - 1)
                value[at], by_payout[at] = scale * y * moment, -power * scale * before
                by_exposure[at] = power * scale * (moment + t * before)
            else:
                value[at], slope = damage.excess_growth(t, kappa * y, chance)
                by_exposure[at], by_payout[at] = slope / y, -kappa * (value[at] + chance)
        return Part(*found.reshape(3, *exposures.shape))
