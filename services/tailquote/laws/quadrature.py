"""Integrals of a function of one event's survival."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tailquote.laws.base import Law
from tailquote.laws.discrete import DiscreteLaw
from tailquote.records import Floats

# Lobatto's rule reads the ends of a panel, so no step in a falling curve can hide from it.
_NODES = (1 + np.array([-1, -((3 / 7) ** 0.5), 0, (3 / 7) ** 0.5, 1]) * (1 - 1e-12)) / 2
_WEIGHTS = np.array([9, 49, 64, 49, 9]) / 180
_MOST_PANELS = 100_000
_POLE = 1e-9


class Estimate(NamedTuple):
    """A figure, and about how far the numerical method may have put it off."""

    value: float
    error: float = 0.0


@dataclass(frozen=True)
class Integrand:
    """A function of x and P(X > x), straight in x, that falls like x^degree × P^power."""

    of: Callable[[Floats, Floats], Floats]
    power: float = 1.0
    degree: int = 0

    def diverges(self, tail_index: float) -> bool:
        """Whether its integral over an unlimited tail is infinite."""
        return tail_index * (1 + self.degree) >= self.power * (1 - _POLE)

    def shifted(self, by: float) -> "Integrand":
        """The same function of x − `by`."""
        return Integrand(lambda x, chance: self.of(x - by, chance), self.power, self.degree)


def integrate(law: Law, integrand: Integrand, lower: float, upper: float, scale: float) -> Estimate:
    """The integral between two amounts. `scale` is any amount of the order of those that matter.

    >>> from tailquote.laws import GpdLaw
    >>> root = Integrand(lambda x, chance: chance**0.5, power=0.5)
    >>> round(integrate(GpdLaw(shape=0.25, scale=1), root, 0, np.inf, 1).value, 9)
    4.0
    """
    if upper <= lower:
        return Estimate(0.0)
    if min(upper, law.upper_bound) == np.inf and integrand.diverges(law.tail_index):
        return Estimate(np.inf)

    def height(x: Floats) -> Floats:
        return integrand.of(x, law.survival(x))

    marks = [np.array([lower, upper, law.upper_bound]), law.atoms[0], law.kinks]
    if not isinstance(law, DiscreteLaw):
        marks.append(lower + scale * 2.0 ** np.arange(-40, 360, 2))
    edges = np.unique(np.concatenate(marks).clip(lower, upper))
    edges = edges[edges < 1e140]
    if isinstance(law, DiscreteLaw):
        return Estimate(float(height((edges[1:] + edges[:-1]) / 2) @ np.diff(edges)))

    rest = error = 0.0
    if min(upper, law.upper_bound) > edges[-1] or law.survival(edges[-1]) < 1e-290:
        edges, rest, error = _cut_tail(law, integrand, edges, unlimited=upper == np.inf)
    body = _adaptive(height, edges)
    return Estimate(body.value + rest, body.error + error)


def _cut_tail(
    law: Law, integrand: Integrand, edges: Floats, *, unlimited: bool
) -> tuple[Floats, float, float]:
    """The edges up to where survival underflows, the integral past them, and its error."""
    chances = law.survival(edges)
    last = max(int(np.count_nonzero(chances > 1e-290)) - 1, 0)
    x = edges[last : last + 1]
    beyond = float((x * integrand.of(x, chances[last : last + 1]))[0])
    if unlimited and law.tail_index > 0 and chances[last] < 1e-9 * chances[0]:
        decay = integrand.power / law.tail_index - integrand.degree
        return edges[: last + 1], beyond / (decay - 1), 0.0
    # A price that still grows where survival underflows is out of reach.
    lost = beyond if 0 < chances[last] < 1e-200 else 0.0
    return edges[: last + 2] if unlimited else edges, 0.0, lost


def _adaptive(height: Callable[[Floats], Floats], edges: Floats) -> Estimate:
    """Halves every panel until that no longer changes its integral."""

    def rule(starts: Floats, widths: Floats) -> Floats:
        points = starts[:, None] + widths[:, None] * _NODES
        return np.asarray(widths * (height(points.ravel()).reshape(points.shape) @ _WEIGHTS))

    starts, widths = edges[:-1], np.diff(edges)
    whole, total, error = rule(starts, widths), 0.0, 0.0
    for left in range(50, -1, -1):
        starts, widths = np.concatenate([starts, starts + widths / 2]), np.tile(widths / 2, 2)
        halves = rule(starts, widths)
        both = halves[: len(whole)] + halves[len(whole) :]
        changes = np.abs(both - whole)
        rough = changes > 1e-11 * abs(total + both.sum())
        if not left or len(starts) > _MOST_PANELS:
            rough[:] = False
        total, error = total + float(both[~rough].sum()), error + float(changes[~rough].sum())
        if not rough.any():
            break
        starts, widths, whole = (part[np.tile(rough, 2)] for part in (starts, widths, halves))
    return Estimate(total, error)
