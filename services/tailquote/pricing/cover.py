"""A quote's terms as they fall on one contract."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from tailquote.contract import Contract
from tailquote.errors import InputError
from tailquote.frequency import Frequency
from tailquote.layer import Layer
from tailquote.pricing.terms import Terms
from tailquote.records import Floats

_THINNEST = 1e-9


@dataclass(frozen=True)
class Cover:
    """What is recovered, at 100%. The year's total T recovers min((T − deductible)+, cap)."""

    layer: Layer
    """On each event, with the limit lowered to what the aggregate terms let one event recover."""
    limit: float
    """On each event, as stated."""
    deductible: float
    cap: float
    """The aggregate limit, or what the reinstatements allow if that is less."""
    rates: tuple[float, ...]
    """Of the reinstatements."""

    @classmethod
    def of(cls, contract: Contract, terms: Terms) -> Self:
        attachment = contract.default_attachment if terms.attachment is None else terms.attachment
        limit, cap = terms.limit or math.inf, terms.aggregate_limit or math.inf
        if terms.reinstatements is not None:
            cap = min(cap, (len(terms.reinstatements) + 1) * limit)
        deductible = terms.aggregate_deductible
        if not contract.takes_layers:
            given = [name for name in ("attachment", "limit") if getattr(terms, name)]
            if given := given + terms.annual_terms:
                raise InputError(
                    "layer_not_allowed",
                    f"This contract is a swap, which can pay less than zero, so {names(given)} "
                    "cannot apply to it. Use `share` to size it.",
                    field=given[0],
                )
        for name, size, below in (
            ("limit", limit, attachment),
            ("aggregate_limit", cap, attachment + deductible),
        ):
            if size < max(_THINNEST * below, 1e-100):
                raise InputError(
                    "layer_too_thin",
                    "The cover is less than a billionth of the amount that it is in excess of, "
                    f"which rounding would swallow. Check the unit of `{name}`.",
                    field=name,
                )
        layer = Layer(float(attachment), float(min(limit, deductible + cap)))
        return cls(layer, limit, float(deductible), cap, terms.reinstatements or ())

    @property
    def is_annual(self) -> bool:
        """Whether one event's recovery depends on the others in its year."""
        return self.deductible > 0 or self.cap < math.inf

    @property
    def end(self) -> float:
        """The year's total at which the cover is used up."""
        return self.deductible + self.cap

    def of_total(self, totals: Floats) -> Floats:
        """What the annual terms let each year's total recover."""
        return np.clip(totals - self.deductible, 0, self.cap) if self.is_annual else totals

    def without_annual_terms(self) -> Self:
        return replace(self, deductible=0.0, cap=math.inf, rates=())

    @property
    def paid_bands(self) -> list[tuple[float, float, float]]:
        """Each stretch of the year's total that costs a reinstatement premium.

        With its ends comes its price for each unit recovered, as a share of the up-front premium.
        """
        starts = [self.deductible + k * self.limit for k in range(1, len(self.rates))]
        return [
            (start, min(start + self.limit, self.end), rate / self.limit)
            for start, rate in zip([self.deductible, *starts], self.rates, strict=False)
            if rate and start < self.end
        ]

    @property
    def restores_what_is_capped(self) -> bool:
        """Whether a reinstatement is charged for, of which the cap lets less than half be used."""
        return any(
            rate and (k - 1) * self.limit < self.cap < (k + 0.5) * self.limit
            for k, rate in enumerate(self.rates, 1)
        )


def quoted_frequency(contract: Contract, terms: Terms) -> Frequency:
    """The frequency that the quote is priced on. Refuses terms that its basis cannot bear."""
    frequency = contract.frequency
    if terms.events_per_year is not None:
        if frequency.basis == "per_period":
            raise InputError(
                "frequency_is_fixed",
                "This contract pays exactly once a period, which `events_per_year` contradicts. "
                "Remove it; `share` sizes the cover.",
                field="events_per_year",
            )
        return Frequency(
            basis="per_year",
            events_per_year=terms.events_per_year * frequency.covered_share,
            dispersion=frequency.dispersion,
        )
    if frequency.basis == "per_event":
        given = terms.annual_terms
        if terms.principle.kind not in ("contract", "expected_value"):
            given.append("principle")
        if given:
            raise InputError(
                "needs_frequency",
                f"{names(given)} as given {'need' if given[1:] else 'needs'} the law of a whole "
                "year, and this contract is priced per event. Calibrate it with `years`, or give "
                "`events_per_year`.",
                field=given[0],
            )
    return frequency


def names(fields: list[str]) -> str:
    return " and ".join(f"`{field}`" for field in fields)
