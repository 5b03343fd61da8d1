"""A reinsurance cover that quotes and settles."""

from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from tailquote.contract import Contract
from tailquote.laws import DiscreteLaw, Law, merge_atoms
from tailquote.layer import Layer
from tailquote.loading import FlatLoading, Loading
from tailquote.records import FloatArray, Floats, Record
from tailquote.ruin.position import Loadings, Parts
from tailquote.ruin.rule import RuinRule
from tailquote.ruin.spec import CriterionName
from tailquote.specs import Condition, Trend
from tailquote.uncertainty import SampleUncertainty


class RuinBlendLoading(Loading):
    """Each part of a blended payout carries its own loading; a layer takes both pro rata."""

    kind: Literal["blended"] = "blended"
    index_loading: float
    indemnity_loading: float
    indemnity_shares: FloatArray
    """The share of each of the law's values that is indemnity."""

    @classmethod
    def of(cls, parts: Parts, loadings: Loadings) -> "RuinBlendLoading":
        """For the law `DiscreteLaw.of(parts.total)`, whose atoms are runs of sorted payouts."""
        values, counts = merge_atoms(parts.total)
        ordered = parts.indemnity[np.argsort(parts.total, kind="stable")]
        indemnity = np.add.reduceat(ordered, (np.cumsum(counts) - counts).astype(np.intp)) / counts
        return cls(
            index_loading=loadings.index_loading,
            indemnity_loading=loadings.indemnity_loading,
            indemnity_shares=indemnity / np.where(values > 0, values, 1),
        )

    def premium(self, law: Law, layer: Layer) -> float:
        values, probabilities = law.atoms
        return float(self._charges(values, layer) @ probabilities)

    def charges(self, law: DiscreteLaw, layer: Layer) -> Floats:
        return self._charges(law.values, layer)

    def _charges(self, values: Floats, layer: Layer) -> Floats:
        extra = (self.indemnity_loading - self.index_loading) * self.indemnity_shares
        return (1 + self.index_loading + extra) * layer.recover(values)


class RuinInsurer(Record):
    """The buyer for whom the cover was designed, and the rows that it was designed on."""

    own_loading: float
    indemnity_loading: float
    index_loading: float
    reserve: float
    criterion: CriterionName
    where: tuple[Condition, ...] = ()
    trend: Trend | None = None
    first_year: int | None = None
    last_year: int | None = None
    start_month: int = 1
    years: float | None = None


class RuinReinsuranceContract(Contract):
    """One of the five covers, priced on its payouts over the calibration's rows."""

    method: Literal["ruin_reinsurance"] = "ruin_reinsurance"
    rule: RuinRule
    law: DiscreteLaw
    loading: Annotated[FlatLoading | RuinBlendLoading, Field(discriminator="kind")]
    uncertainty: SampleUncertainty
    insurer: RuinInsurer

    @property
    def most_payable(self) -> float:
        largest = self.rule.largest_payout
        return np.inf if largest is None else largest

    @property
    def takes_layers(self) -> bool:
        return self.rule.cover != "derivative"
