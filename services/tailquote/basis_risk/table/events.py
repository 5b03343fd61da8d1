"""The events of a table, checked and ready to be bounded."""

from dataclasses import dataclass
from math import fsum

import numpy as np

from tailquote.basis_risk.solver.damage import Damage
from tailquote.basis_risk.solver.moments import check_moments, raw_moments
from tailquote.basis_risk.solver.penalty import PenaltyCurves
from tailquote.basis_risk.spec import BasisRiskColumns, BasisRiskPenalty
from tailquote.basis_risk.table.knowledge import Knowledge
from tailquote.data import Sample
from tailquote.errors import Notice
from tailquote.records import Floats, Texts


@dataclass(frozen=True)
class Events:
    """One entry, or one column, for each event."""

    labels: Texts
    sample: Sample
    rate: Floats
    damage: Damage
    exposure: Knowledge
    mean_loss: Floats
    payout: Floats
    critical_level: Floats
    columns: BasisRiskColumns
    data_warnings: tuple[Notice, ...]
    """Those of `warnings` that come from the file and `where`, which every quote repeats."""
    warnings: tuple[Notice, ...]

    def __len__(self) -> int:
        return self.sample.rows_used

    def total(self, amounts: Floats) -> float:
        """Σ rate × amount, summed exactly so that the order of the rows does not show."""
        return fsum(self.rate * amounts)

    def curves(self, penalty: BasisRiskPenalty, payout: Floats) -> PenaltyCurves:
        low, high = self.exposure.low, self.exposure.high
        return PenaltyCurves(penalty, self.damage, payout, self.critical_level, low, high)

    def problem(
        self, penalty: BasisRiskPenalty, payout: Floats, *, beta_unimodal: bool
    ) -> tuple[PenaltyCurves, Floats]:
        """The curves to bound, and the canonical moments of the law to bound them over.

        Without the Beta law that is the loss itself on [0, b], with E[X^k] = E[S^k] E[Y^k].
        """
        low, high, canonical = self.exposure.low, self.exposure.high, self.exposure.canonical
        if beta_unimodal:
            return self.curves(penalty, payout), canonical
        zeros, ones = np.zeros(len(self)), np.ones(len(self))
        start = np.divide(low, high, out=ones.copy(), where=high > 0)
        loss = raw_moments(canonical, start, ones) * self.damage.moments(len(canonical))
        whole = Damage.total(len(self))
        curves = PenaltyCurves(penalty, whole, payout, self.critical_level, zeros, high)
        return curves, check_moments(loss, zeros, ones).canonical
