"""From the bounds of each event to what a result shows of them."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from tailquote.basis_risk.result import (
    BasisRiskEvent,
    BasisRiskExtreme,
    BasisRiskOrder,
    BasisRiskRange,
)
from tailquote.basis_risk.solver.bounds import EventBounds, batches, event_bounds
from tailquote.basis_risk.solver.exposure import expected_penalties
from tailquote.basis_risk.solver.penalty import PenaltyCurves
from tailquote.basis_risk.spec import BasisRiskSpec
from tailquote.basis_risk.table.events import Events
from tailquote.errors import Notice, listing
from tailquote.method import Progress, stage
from tailquote.records import Floats

LARGEST_EVENTS = 10
_WIDE_GAP = 1e-5


@dataclass(frozen=True)
class Assessment:
    """The basis risk of one set of payouts."""

    spec: BasisRiskSpec
    events: Events
    curves: PenaltyCurves
    found: EventBounds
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
        laws = events.laws if use_laws else None
        split = 0.5 if laws else 1.0
        found = event_bounds(curves, canonical, events.orders, progress=stage(progress, 0, split))
        rounded = int((np.isnan(canonical) > np.isnan(events.canonical)).any(axis=0).sum())
        if laws is None:
            return cls(spec, events, curves, found, None, rounded)
        expected, true_curves = np.empty(len(events)), events.curves(spec.penalty, payout)
        for at in batches(np.arange(len(events)), stage(progress, split, 1)):
            mean = laws[at].canonical(1)[0]
            expected[at] = expected_penalties(true_curves[at], laws[at], mean)
        return cls(spec, events, curves, found, expected, rounded)

    def bounds(self) -> tuple[BasisRiskOrder, ...]:
        def ends(values: Floats) -> BasisRiskRange:
            lower, upper = (self.events.total(side) for side in values)
            return BasisRiskRange(lower=lower, upper=upper)

        return tuple(
            BasisRiskOrder(
                order=order,
                sharp=ends(self.found.sharp[:, index]),
                gap=ends(self.found.gap[:, index]),
                s_convex=ends(self.found.s_convex[:, index]),
                s_convex_guaranteed=self.spec.penalty.is_s_convex(order),
            )
            for index, order in enumerate(self.events.orders)
        )

    def fields(self) -> dict[str, Any]:
        """Those of `BasisRiskResult`."""
        events = self.events
        return {
            "rows_used": len(events),
            "bounds": self.bounds(),
            "expected": None if self.expected is None else events.total(self.expected),
            "expected_loss": events.total(events.mean_loss),
            "expected_payout": events.total(self.curves.payout),
            "largest_events": self._largest_events(),
            "columns": events.columns,
        }

    def _largest_events(self) -> tuple[BasisRiskEvent, ...]:
        events, worst = self.events, self.found.sharp[1, -1]
        parts, total = events.rate * worst, events.total(worst)
        near_top = np.flatnonzero(parts >= np.sort(parts)[-LARGEST_EVENTS:][0])
        ranked = sorted(near_top.tolist(), key=lambda i: (-parts[i], events.labels[i]))
        return tuple(
            BasisRiskEvent(
                event=events.labels[i],
                row=events.rows[i],
                rate=events.rate[i],
                mean_loss=events.mean_loss[i],
                payout=self.curves.payout[i],
                critical_level=events.critical_level[i],
                contribution=parts[i],
                share=parts[i] / total if total else 0,
                law_of="exposure" if self.spec.beta_unimodal else "loss",
                low=self.curves.low[i],
                high=self.curves.high[i],
                worst_case=self._extreme(i, side=1),
                best_case=self._extreme(i, side=0),
            )
            for i in ranked[:LARGEST_EVENTS]
        )

    def _extreme(self, i: int, side: int) -> BasisRiskExtreme:
        found = self.found
        weights, polynomial = found.weights[side, :, i], found.polynomial[side, :, i]
        values = self.curves[np.array([i])].exposures(found.nodes[side, weights > 0, i])
        atoms, same = np.unique(values, return_inverse=True)
        return BasisRiskExtreme(
            bound=found.sharp[side, -1, i],
            gap=found.gap[side, -1, i],
            values=atoms.tolist(),
            probabilities=np.bincount(same, weights[weights > 0]).tolist(),
            certificate=polynomial.tolist() if np.isfinite(polynomial).all() else None,
        )

    def table(self) -> dict[str, ArrayLike]:
        """Each event's figures for one occurrence, and its worst-case law at the highest order."""
        events, found = self.events, self.found
        table: dict[str, ArrayLike] = {
            "event": events.labels,
            "row": events.rows,
            "rate": events.rate,
            "mean_loss": events.mean_loss,
            "payout": self.curves.payout,
            "critical_level": events.critical_level,
        }
        if self.expected is not None:
            table["expected"] = self.expected
        for index, order in enumerate(events.orders):
            for kind, values in (("sharp", found.sharp), ("s_convex", found.s_convex)):
                table[f"{kind}_lower_{order}"], table[f"{kind}_upper_{order}"] = values[:, index]
        for k, atom in enumerate(self.curves.exposures(found.nodes[1])):
            table[f"worst_value_{k + 1}"] = atom
            table[f"worst_probability_{k + 1}"] = found.weights[1, k]
        return table

    def warnings(self, bounds: tuple[BasisRiskOrder, ...]) -> tuple[Notice, ...]:
        kind = self.spec.penalty.kind
        unsafe = [one.order for one in bounds if not one.s_convex_guaranteed]
        loose = [
            one.order
            for one in bounds
            if one.gap.upper > _WIDE_GAP * one.sharp.upper
            or one.gap.lower > _WIDE_GAP * max(one.sharp.lower, 1e-6 * one.sharp.upper)
        ]
        cautions = (
            (
                unsafe,
                "s_convex_not_guaranteed",
                f"At order {listing(unsafe, most=9)} the {kind} penalty is not s-convex, so the "
                "`s_convex` figures are not bounds. Use the `sharp` ones, which always hold.",
            ),
            (
                loose,
                "bound_not_attained",
                f"At order {listing(loose, most=9)} the sharp bounds hold, but no law was found "
                "that attains them closely. They may be too wide by as much as `gap`.",
            ),
            (
                self.rounded,
                "moments_rounded",
                f"For {self.rounded:,} events the loss varies so little that its higher moments "
                "are lost in rounding. They keep the wider bounds of their lower moments.",
            ),
            (
                kind != "linear",
                "depends_on_unit",
                f"The {kind} penalty depends on the unit of money: the same table in another unit "
                "gives other figures, and they are scores, not amounts.",
            ),
        )
        own = (Notice(code=code, message=text) for applies, code, text in cautions if applies)
        return (*self.events.warnings, *own)
