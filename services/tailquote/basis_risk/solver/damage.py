"""Partial moments of the damage ratio, in forms that do not cancel."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import betainc, betaincc, gammaln

from tailquote.records import Floats, Ints

# The forward recurrence is kept while it magnifies rounding by less than this.
_MOST_GROWTH = 1e3
_MOST_TERMS = 2000
# A continued fraction has converged once a term moves it by less than this share.
_CONVERGED = 2e-15


@dataclass(frozen=True)
class Damage:
    """S for each event: Beta(α, β), or its mean for certain where the shapes are infinite.

    The methods take one threshold t in [0, 1) for each event, and need finite shapes.
    """

    alpha: Floats
    beta: Floats
    mean: Floats
    peak: Floats
    """μ^α (1 − μ)^β ÷ B(α, β)."""

    @classmethod
    def of(cls, alpha: Floats, beta: Floats, mean: Floats) -> Self:
        a, b = (np.where(np.isfinite(shape), shape, 1.0) for shape in (alpha, beta))
        rest = _stirling_rest(a + b) - _stirling_rest(a) - _stirling_rest(b)
        return cls(alpha, beta, mean, np.sqrt(a / (a + b) * b / (2 * np.pi)) * np.exp(rest))

    @classmethod
    def total(cls, count: int) -> Self:
        """S = 1."""
        return cls.of(np.full(count, np.inf), np.full(count, np.inf), np.ones(count))

    def __getitem__(self, at: Ints) -> "Damage":
        return Damage(self.alpha[at], self.beta[at], self.mean[at], self.peak[at])

    def moments(self, count: int) -> Floats:
        """E[S], …, E[S^count], one row each."""
        steps = np.arange(count)[:, None] / (self.alpha + self.beta)
        return np.cumprod((self.mean + steps) / (1 + steps), axis=0, dtype=np.float64)

    def survival(self, t: Floats) -> Floats:
        """P(S > t)."""
        # betaincc is ten times slower, so it serves only where 1 − t would lose the digits of t.
        chance: Floats = betainc(self.beta, self.alpha, 1 - t)
        small = (t < 1e-4) & (t * self.beta < 1) | (t < 1e-6)
        chance[small] = 1 - betainc(self.alpha[small], self.beta[small], t[small])
        lost = small & (chance < 1e-4)
        chance[lost] = betaincc(self.alpha[lost], self.beta[lost], t[lost])
        return chance

    def _edge(self, t: Floats) -> Floats:
        """t^α (1 − t)^β ÷ B(α, β), taken from the mean so that large shapes keep digits."""
        rest = self.beta / (self.alpha + self.beta)
        move = t - self.mean
        logs = self.alpha * _log_ratio(t, self.mean, move)
        logs += self.beta * _log_ratio(1 - t, rest, -move)
        edge: Floats = self.peak * np.exp(logs)
        return edge

    def excess_moments(self, t: Floats, power: int, chance: Floats) -> tuple[Floats, Floats]:
        """M(n − 1) and M(n), where M(k) = E[(S − t)+^k] and `chance` is M(0).

        Integration by parts gives (α + β + k) M(k + 1) = k t(1 − t) M(k − 1) + B(k) M(k), with
        B(k) = k(1 − 2t) + α − (α + β)t. The paper's alternating sum would cancel.
        """
        size = self.alpha + self.beta
        drift, edge = self.mean - t, self._edge(t) / size
        before, moment = chance, edge + drift * chance
        if power == 1:
            return before, np.maximum(moment, 0)
        gross_before, gross = chance, edge + np.abs(drift) * chance
        for k in range(1, power):
            first = k * t * (1 - t) / (size + k)
            second = (k * (1 - 2 * t) + size * drift) / (size + k)
            before, moment = moment, first * before + second * moment
            gross_before, gross = gross, first * gross_before + np.abs(second) * gross
        unsafe = np.flatnonzero(gross > _MOST_GROWTH * moment)
        if len(unsafe):
            ratios = self[unsafe]._moment_ratios(t[unsafe], power)
            before[unsafe] = chance[unsafe] * np.prod(ratios[1:], axis=0)
            moment[unsafe] = before[unsafe] * ratios[0]
        return before, moment

    def _moment_ratios(self, t: Floats, power: int) -> list[Floats]:
        """M(k) ÷ M(k − 1) for k = n, …, 1: in the tail the recurrence is stable downwards.

        M(k) is a multiple of ₂F₁(1 − α, k + 1; β + k + 1; 1 − 1/t), so the first ratio is Gauss's
        continued fraction, summed here by Lentz's method.
        """
        a, c, z = 1 - self.alpha, self.beta + power, (1 - t) / t
        fraction, upper, lower = np.ones_like(t), np.ones_like(t), np.zeros_like(t)
        for j in range(_MOST_TERMS):
            start = fraction
            for term in (
                (a + j) * (self.beta + j) / ((c + 2 * j) * (c + 2 * j + 1)),
                (power + j + 1) * (c - a + j + 1) / ((c + 2 * j + 1) * (c + 2 * j + 2)),
            ):
                lower, upper = 1 / (1 + term * z * lower), 1 + term * z / upper
                fraction = fraction * upper * lower
            if np.abs(fraction / start - 1).max() < _CONVERGED:
                break
        # That is ₂F₁(a, n; c; ·) ÷ ₂F₁(a, n + 1; c + 1; ·).
        ratios = [(1 - t) * power / c / fraction]
        size = self.alpha + self.beta
        for k in range(power - 1, 0, -1):
            slope = k * (1 - 2 * t) + size * (self.mean - t)
            ratios.append(k * t * (1 - t) / ((size + k) * ratios[-1] - slope))
        return ratios

    def excess_growth(self, t: Floats, rate: Floats, chance: Floats) -> tuple[Floats, Floats]:
        """E[exp(λ(S − t)+) − 1] and E[λS exp(λ(S − t)); S > t], for λ = `rate`.

        The series is e^(−λt) Σ λ^k E[S^k] P(S(α + k, β) > t) ÷ k!, whose terms are all positive.
        """
        growth, slope = np.expm1(-rate * t) * chance, np.zeros_like(t)
        step = self._edge(t) / self.alpha
        state = np.array([self.alpha, self.alpha + self.beta, t, rate, chance, step])
        weight, live = np.exp(-rate * t), np.arange(len(t))
        k = 0
        while len(live):
            alpha, size, cut, speed, tail, step = state
            total, tilted = np.zeros_like(cut), np.zeros_like(cut)
            for _ in range(12):
                tail += step
                step *= cut * (size + k) / (alpha + (k + 1))
                weight *= speed * (alpha + k) / ((size + k) * (k + 1))
                k += 1
                total += weight * tail
                tilted += k * weight * tail
            growth[live] += total
            slope[live] += tilted
            # The weights can dip and rise again, so only past λ is a small one the end.
            going = (k < speed) | (k * weight > 1e-17 * np.maximum(slope[live], 1e-30))
            state, weight, live = state[:, going], weight[going], live[going]
        return np.maximum(growth, 0), slope


def _log_ratio(top: Floats, bottom: Floats, difference: Floats) -> Floats:
    with np.errstate(divide="ignore", invalid="ignore"):
        near = np.abs(difference) < bottom / 2
        return np.where(near, np.log1p(difference / bottom), np.log(top / bottom))


def _stirling_rest(x: Floats) -> Floats:
    """ln Γ(x) less Stirling's formula."""
    large = np.maximum(x, 20)
    series = np.polyval([1 / 1188, -1 / 1680, 1 / 1260, -1 / 360, 1 / 12], large**-2.0) / large
    direct = gammaln(x) - (x - 0.5) * np.log(x) + x - np.log(2 * np.pi) / 2
    return np.asarray(np.where(x < 20, direct, series))
