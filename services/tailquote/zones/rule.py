"""What each zone is paid on its index."""

from functools import cached_property
from typing import Literal

import numpy as np

from tailquote.contract import Payouts, Rule, TermSheet, TermTable
from tailquote.data import Labels, Numbers, Sample, Table, find_column, observe
from tailquote.data.columns import Cells
from tailquote.errors import Notice
from tailquote.records import Floats, Ints, Record
from tailquote.zones.labels import ZoneNames, coded, occurrences, refuse_repeats
from tailquote.zones.spec import LossModel


class ZonePredictor(Record):
    """Predicted loss = constant + Σ coefficient × index."""

    constant: float
    coefficients: tuple[float, ...]
    """In the order of `index`."""


class ZoneTerms(Record):
    """Pays clip(slope × predicted loss + intercept, 0, max_payout), in the unit of the loss."""

    zone: str
    predictor: ZonePredictor
    slope: float
    intercept: float
    max_payout: float
    """1 under `loss_rate`."""
    predicted_range: tuple[float, float]
    """The lowest and highest predicted loss in the periods that it was designed on."""

    def predicted_at(self, payout: float) -> float | None:
        """The predicted loss at which the line reaches `payout`; None where it is level."""
        return (payout - self.intercept) / self.slope + 0.0 if self.slope else None


class ZoneRule(Rule):
    """Pays in the unit of the loss, so a rate under `loss_rate`; or money on `sums_insured`."""

    kind: Literal["zone_index"] = "zone_index"
    model: LossModel
    zone: str
    period: str
    index: tuple[str, ...]
    """The columns of the index, or the one that holds the prediction."""
    zones: tuple[ZoneTerms, ...]
    sums_insured: tuple[float, ...] | None = None
    """One for each of `zones`; set only once a quote has chosen them."""

    @cached_property
    def names(self) -> ZoneNames:
        return ZoneNames([terms.zone for terms in self.zones])

    @cached_property
    def max_payouts(self) -> Floats:
        return np.array([terms.max_payout for terms in self.zones])

    @cached_property
    def largest_rates(self) -> Floats:
        """The most that each zone can be paid, as a share of its sum insured."""
        return np.array(
            [1.0 if z.slope else min(max(z.intercept / z.max_payout, 0), 1) for z in self.zones]
        )

    def pay(self, data: Table) -> Payouts:
        by_period = self.sums_insured is not None and find_column(data, self.period) is not None
        sample = observe(
            data,
            zone=Labels(self.zone),
            index=Numbers(self.index),
            period=Labels(self.period) if by_period else None,
        )
        zone = self.places(sample)
        coefficients = np.array([terms.predictor.coefficients for terms in self.zones])[zone]
        constants, slopes, intercepts = np.array(
            [(terms.predictor.constant, terms.slope, terms.intercept) for terms in self.zones]
        )[zone].T
        predicted = constants + (sample["index"] * coefficients).sum(axis=1)
        amounts = np.clip(slopes * predicted + intercepts, 0, self.max_payouts[zone]) + 0.0
        warnings = (*sample.warnings, *self._outside_data(sample, zone, predicted))
        if self.sums_insured is None:
            return Payouts(amounts, warnings)
        amounts *= (np.array(self.sums_insured) / self.max_payouts)[zone]
        if by_period:
            _, period = coded(sample["period"])
            refuse_repeats(sample, zone, period)
            return Payouts(amounts, warnings, period)
        period = occurrences(zone)
        assumed = (self._periods_assumed(),) if period.any() else ()
        return Payouts(amounts, (*warnings, *assumed), period)

    def places(self, sample: Sample) -> Ints:
        """Each row's place in `zones`."""
        names, codes = coded(sample["zone"])
        places = self.names.find(names)[codes]
        Cells(sample["zone"], sample.rows, self.zone, "zone").refuse(
            places < 0, "unknown_zone", "names a zone that the contract lacks", self.names.remedy
        )
        return places

    def _outside_data(self, sample: Sample, zone: Ints, predicted: Floats) -> tuple[Notice, ...]:
        ranges = np.array([terms.predicted_range for terms in self.zones])
        slack = 1e-9 * np.abs(ranges).max(axis=1)
        low, high = ranges[:, 0] - slack, ranges[:, 1] + slack
        rows = sample.rows[(predicted < low[zone]) | (predicted > high[zone])]
        if not len(rows):
            return ()
        message = (
            f"In {len(rows):,} of {len(zone):,} rows, the first being row {rows[0]:,}, the index "
            "lies beyond any that the zone's cover was fitted on. It is paid by the same formula: "
            "check its unit, and that it is not a code for a missing value."
        )
        return (Notice(code="index_outside_data", message=message),)

    def _periods_assumed(self) -> Notice:
        return Notice(
            code="periods_assumed",
            message=f"A zone appears more than once and there is no column {self.period!r}, so "
            "each zone's first row was taken as one period, its second as the next, and so on. "
            "An attachment or limit applies to a period's total: add that column if this is wrong.",
        )

    def term_sheet(self) -> TermSheet:
        rate = self.model == "loss_rate"
        most = "1" if rate else "the largest payout"
        noun = "zone" if len(self.zones) == 1 else "zones"
        paid = "of its sum insured" if rate else "in money"
        return TermSheet(
            summary=f"Index cover for {len(self.zones):,} {noun}. Each "
            f"period, a zone is paid according to its {' and '.join(self.index)}, whatever its "
            "actual loss.",
            columns=(self.zone, *self.index),
            clauses=(
                "The predicted loss is the zone's constant plus each index times its weight.",
                f"The zone is paid slope × predicted loss + intercept {paid}, never less than 0 "
                f"and never more than {most}.",
                *(() if rate else (_PRO_RATA,)),
                "A zone with neither slope nor intercept is never paid.",
                "An attachment or limit applies to the total of all zones in one period. Rows "
                f"are put into periods by {self.period}.",
            ),
            schedule=TermTable(
                header=(
                    "Zone",
                    "Constant",
                    *(f"Weight of {column}" for column in self.index),
                    "Slope",
                    "Intercept",
                    "Pays above a predicted loss of",
                    "Largest payout",
                ),
                rows=tuple(
                    (
                        terms.zone,
                        terms.predictor.constant,
                        *terms.predictor.coefficients,
                        terms.slope,
                        terms.intercept,
                        terms.predicted_at(0),
                        float(largest * terms.max_payout),
                    )
                    for terms, largest in zip(self.zones, self.largest_rates, strict=True)
                ),
            ),
        )


_PRO_RATA = "A sum insured other than the largest payout scales the zone's payouts in proportion."
