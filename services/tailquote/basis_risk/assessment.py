"""From the bounds of each event to what a result shows of them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from tailquote.basis_risk.result import (
    BasisRiskEvent,
    BasisRiskExtreme,
    BasisRiskOrder,
    BasisRiskRange,
    BasisRiskResult,
)
from tailquote.basis_risk.solver.bounds import SIDES, Side, SideBounds, batches, event_bounds
from tailquote.basis_risk.solver.exposure import expected_penalties
from tailquote.basis_risk.solver.penalty import PenaltyCurves
from tailquote.basis_risk.spec import BasisRiskSpec
from tailquote.basis_risk.table.events import Events
from tailquote.method import Progress, stage
from tailquote.records import Floats

LARGEST_EVENTS = 10


@dataclass(frozen=True)
class Assessment:
    """The basis risk of one set of payouts."""

    spec: BasisRiskSpec
    events: Events
    curves: PenaltyCurves
    found: dict[Side, SideBounds]
    expected: Floats | None
    rounded: int
    """Events whose loss has fewer usable moments than their exposure."""

    @classmethod
    def of(
        cls,
        events: Events,
        spec: BasisRiskSpec,
        payout: Floats,
        progress: Progress,
        *,
        use_laws: bool = True,
    ) -> "Assessment":
        curves, canonical = events.problem(spec.penalty, payout, beta_unimodal=spec.beta_unimodal)
        laws = events.exposure.laws if use_laws else None
        split = 0.5 if laws else 1.0
        found = event_bounds(
            curves, canonical, events.exposure.orders, progress=stage(progress, 0, split)
        )
        lost = np.isnan(canonical) & np.isfinite(events.exposure.canonical)
        rounded = int(lost.any(axis=0).sum())
        if laws is None:
            return cls(spec, events, curves, found, None, rounded)
        expected, true_curves = np.empty(len(events)), events.curves(spec.penalty, payout)
        for at in batches(np.arange(len(events)), stage(progress, split, 1)):
            mean = laws[at].canonical(1)[0]
            expected[at] = expected_penalties(true_curves[at], laws[at], mean)
        return cls(spec, events, curves, found, expected, rounded)

    @property
    def worst_cases(self) -> Floats:
        """Each event's sharp upper bound at the highest order."""
        return np.asarray(self.found["upper"].sharp[-1])

    def bounds(self) -> tuple[BasisRiskOrder, ...]:
        def ends(lower: Floats, upper: Floats) -> BasisRiskRange:
            return BasisRiskRange(lower=self.events.total(lower), upper=self.events.total(upper))

        lower, upper = self.found["lower"], self.found["upper"]
        return tuple(
            BasisRiskOrder(
                order=order,
                sharp=ends(lower.sharp[at], upper.sharp[at]),
                gap=ends(lower.gap[at], upper.gap[at]),
                s_convex=ends(lower.s_convex[at], upper.s_convex[at]),
                s_convex_guaranteed=self.spec.penalty.is_s_convex(order),
            )
            for at, order in enumerate(self.events.exposure.orders)
        )

    def result(self) -> BasisRiskResult:
        events = self.events
        return BasisRiskResult(
            rows_used=len(events),
            bounds=self.bounds(),
            expected=None if self.expected is None else events.total(self.expected),
            expected_loss=events.total(events.mean_loss),
            expected_payout=events.total(self.curves.payout),
            largest_events=self._largest_events(),
            columns=events.columns,
        )

    def _largest_events(self) -> tuple[BasisRiskEvent, ...]:
        events, worst = self.events, self.worst_cases
        parts, total = events.rate * worst, events.total(worst)
        near_top = np.flatnonzero(parts >= np.sort(parts)[-LARGEST_EVENTS:][0])
        ranked = sorted(near_top.tolist(), key=lambda i: (-parts[i], events.labels[i]))
        return tuple(
            BasisRiskEvent(
                event=events.labels[i],
                row=events.sample.rows[i],
                rate=events.rate[i],
                mean_loss=events.mean_loss[i],
                payout=self.curves.payout[i],
                critical_level=events.critical_level[i],
                contribution=parts[i],
                share=parts[i] / total if total else 0,
                law_of="exposure" if self.spec.beta_unimodal else "loss",
                low=self.curves.low[i],
                high=self.curves.high[i],
                worst_case=self._extreme(i, "upper"),
                best_case=self._extreme(i, "lower"),
            )
            for i in ranked[:LARGEST_EVENTS]
        )

    def _extreme(self, i: int, side: Side) -> BasisRiskExtreme:
        found = self.found[side]
        weights, polynomial = found.weights[:, i], found.polynomial[:, i]
        values = self.curves[np.array([i])].exposures(found.nodes[weights > 0, i])
        atoms, same = np.unique(values, return_inverse=True)
        return BasisRiskExtreme(
            bound=found.sharp[-1, i],
            gap=found.gap[-1, i],
            values=atoms.tolist(),
            probabilities=np.bincount(same, weights[weights > 0]).tolist(),
            certificate=polynomial.tolist() if np.isfinite(polynomial).all() else None,
        )

    def table(self) -> dict[str, ArrayLike]:
        """Each event's figures for one occurrence, and its worst-case law at the highest order."""
        events, worst = self.events, self.found["upper"]
        table: dict[str, ArrayLike] = {
            "event": events.labels,
            "row": events.sample.rows,
            "rate": events.rate,
            "mean_loss": events.mean_loss,
            "payout": self.curves.payout,
            "critical_level": events.critical_level,
        }
        if self.expected is not None:
            table["expected"] = self.expected
        for index, order in enumerate(events.exposure.orders):
            for side in SIDES:
                table[f"sharp_{side}_{order}"] = self.found[side].sharp[index]
            for side in SIDES:
                table[f"s_convex_{side}_{order}"] = self.found[side].s_convex[index]
        for k, atom in enumerate(self.curves.exposures(worst.nodes)):
            table[f"worst_value_{k + 1}"] = atom
            table[f"worst_probability_{k + 1}"] = worst.weights[k]
        return table
