"""The one interface between the methods and everything that quotes, settles or shows a cover."""

import datetime as dt
import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import ClassVar, Literal

import numpy as np

from tailquote.data import Selection, Table
from tailquote.data.checks import claims
from tailquote.display import Shown, View, backend
from tailquote.errors import InputError, Notice
from tailquote.event_record import EventRecord, OwnYears
from tailquote.exposure import Exposure, SimulatedPayouts, WorstCases
from tailquote.figures import Figure
from tailquote.frequency import Frequency
from tailquote.laws import DiscreteLaw, Law
from tailquote.layer import Layer
from tailquote.loading import Loading
from tailquote.payouts import Payouts
from tailquote.period import CoverPeriod, Dates, period_not_checked
from tailquote.records import Floats, Record
from tailquote.scope import Scope
from tailquote.source import Source
from tailquote.uncertainty import Uncertainty
from tailquote.workings import Workings

__all__ = ["Contract", "Payouts", "Rule", "Stakes", "Subject", "TermSheet", "TermTable"]


@dataclass(frozen=True)
class Stakes:
    """What rides on each row, where rows are not alike."""

    sums_insured: Floats
    """Turns the row's loss into the unit of its payout: 1 where both are money already."""
    premiums: Floats
    """The row's technical premium, with no terms."""


class TermTable(Record):
    """A schedule in a term sheet."""

    header: tuple[str, ...]
    rows: tuple[tuple[str | float | None, ...], ...]


class TermSheet(Record):
    """The cover in plain words. Brokers read it, so it holds no probability or loading."""

    summary: str
    columns: tuple[str, ...]
    """What each row must hold to be settled."""
    clauses: tuple[str, ...] = ()
    schedule: TermTable | None = None


class Subject(Record):
    """The loss that an index cover stands in for, so that it can be scored on any table."""

    loss: str
    """The column."""
    attachment: float = 0
    limit: float | None = None
    period: str | None = None
    """A column whose rows stay together in a fold or a resample."""


class Rule(Record, ABC):
    """From a row of observations to an amount. It holds no pricing."""

    scope: Scope | None = None
    """Which rows it covers and which are one event. `Contract.pay` applies it around `pay`."""

    @abstractmethod
    def pay(self, data: Table) -> Payouts:
        """Reads its columns with `observe`, so that a missing value never pays zero.

        It passes on the warnings of what it read.
        """

    @abstractmethod
    def term_sheet(self) -> TermSheet: ...

    @property
    def loss_columns(self) -> tuple[str, ...]:
        """Those that it reads as money, for a contract whose `source` does not say."""
        return ()


class Contract(Shown, Record):
    """A payout rule, the law of that payout, and the loading that its method implies.

    Each method subclasses it and narrows `method`, `rule`, `law`, `loading` and `uncertainty` to
    its own types, which is how stored JSON finds its way back.
    """

    format: Literal[1] = 1
    """The version of this JSON."""
    method: str
    rule: Rule
    law: Law
    frequency: Frequency
    loading: Loading
    uncertainty: Uncertainty | None = None
    """Null for a stated model."""
    observed: DiscreteLaw | None = None
    """The payouts on the calibration's rows, for the burn cost, unless `law` is just that."""
    subject: Subject | None = None
    """Set where the payout follows an index and the data held losses."""
    currency: str | None = None
    unit: float = 1
    warnings: tuple[Notice, ...] = ()
    """Caveats on the price, which every quote repeats."""
    record: EventRecord | None = None
    """Which events of which years lie behind it; null without `date` or `event`."""
    catalogue: str | None = None
    """Contracts of one catalogue share its event ids and model periods."""
    source: Source | None = None
    """What the calibration read, to judge later tables and terms by."""

    bulky_fields: ClassVar[tuple[str, ...]] = ("record",)
    """Where these are large, the service keeps them apart from what it answers with."""

    def pay(self, data: Table) -> Payouts:
        """The payout on each row, before any quote's terms."""
        rule, source = self.rule, self.source
        if source is None:
            paid = self._pay_in_scope(data)
            return replace(paid, warnings=(*paid.warnings, *self._doubts(Selection.of(data))))
        part = replace(Selection.of(data), ranges=source.ranges)
        paid = self._pay_in_scope(part)
        warnings = list(paid.warnings)
        if rule.scope:
            warnings += rule.scope.near_misses(part, source.conditions)
            part = part.keep(rule.scope.covers(part))
        warnings += [*source.rows_outside_filter(part), *self._doubts(part)]
        if not any(notice.code == "index_outside_data" for notice in warnings):
            warnings += source.values_outside_data(part, rule.term_sheet().columns)
        return replace(paid, warnings=tuple(warnings))

    def _doubts(self, part: Selection) -> Iterator[Notice]:
        """What a calibration would have said of these rows' repeats and their money."""
        if not part.row_count:
            return
        if self.sums_insured is None and not self.has_hazard:
            # An id is meant to repeat in a panel of zones, and along a storm's track.
            yield from (self.rule.scope or Scope()).repeats(part)
        losses = self.source.losses if self.source else ()
        read = [name for name in losses if name in self.rule.term_sheet().columns]
        for name in read or self.rule.loss_columns:
            yield from claims.other_money(part.table, part.rows, name, self.currency, self.unit)

    def _pay_in_scope(self, data: Table) -> Payouts:
        rule = self.rule
        if rule.scope is None:
            return rule.pay(data)
        return rule.scope.pay(data, rule.pay, rule.term_sheet().columns)

    def term_sheet(self) -> TermSheet:
        """The rule's term sheet, with what its scope adds."""
        sheet, scope = self.rule.term_sheet(), self.rule.scope
        if scope is None:
            return sheet
        return sheet.replace(
            columns=tuple(dict.fromkeys(sheet.columns + scope.columns)),
            clauses=sheet.clauses + scope.clauses(sheet.columns),
        )

    def dates_of(self, data: Table) -> Dates | None:
        """Each row's date, in a unit as fine as it is known; None with no `date` column."""
        return self.rule.scope.event_dates(data) if self.rule.scope else None

    def pay_during(self, data: Table, period: CoverPeriod) -> Payouts:
        """`pay` for a cover that runs for `period`. Rows outside it pay nothing."""
        paid, dates = self.pay(data), self.dates_of(data)
        if dates is None:
            unchecked = period_not_checked(self.rule.scope.date if self.rule.scope else None)
            return replace(paid, warnings=(*paid.warnings, unchecked))
        return replace(
            paid,
            amounts=np.where(period.holds(dates), paid.amounts, 0.0),
            warnings=(*paid.warnings, *period.notices(dates)),
        )

    def pay_as_of(self, data: Table, as_of: dt.date, period: CoverPeriod | None = None) -> Payouts:
        """The `outlook` of a season in progress, from its days up to `as_of`."""
        raise InputError(
            "as_of_not_used",
            "`as_of` applies only to a weather cover, whose payout builds up over a season. "
            "Remove it.",
            field="as_of",
        )

    @property
    def most_payable(self) -> float:
        """The most that the rule can pay on one event, whatever the law thinks possible.

        It is asked of the contract that `covering` gave. A layer that lies mostly between the
        law's largest payout and this is not sold to a broker, so where in doubt leave it infinite.
        """
        return math.inf

    @property
    def unpriced_share_of_whole(self) -> float | None:
        """Of a cover from the ground up, the share that the price knows nothing of.

        None judges it as any layer is, by `most_payable` and the law's largest payout.
        """
        return None

    @property
    def waiting_days(self) -> float:
        """How long after a broker's bind the cover starts, unless its publication says."""
        return 0

    @property
    def fixed_period(self) -> CoverPeriod | None:
        """The period that every quote covers, where the rule names one, such as a season."""
        return None

    @property
    def history(self) -> DiscreteLaw | None:
        """The law behind the burn cost; None where the contract comes from a model."""
        if self.observed is None and self.uncertainty and isinstance(self.law, DiscreteLaw):
            return self.law
        return self.observed

    @property
    def has_years(self) -> bool:
        """Whether its record says what each real year would have paid."""
        return self.record is not None and self.record.span is not None

    @property
    def own_years(self) -> OwnYears | None:
        """The years that are its law, where it is priced on those and not on a law of the count."""
        return None

    @property
    def default_attachment(self) -> float:
        return 0.0

    @property
    def takes_layers(self) -> bool:
        """False for a swap, whose payout can be negative."""
        return True

    @property
    def sums_insured(self) -> Mapping[str, float] | None:
        """Zone → amount, where the rule pays a rate."""
        return None

    @property
    def ring_radii_km(self) -> tuple[float, ...]:
        """Those of its own rings, where it takes `sites`."""
        return ()

    @property
    def has_hazard(self) -> bool:
        """Whether each quote is priced on a catalogue of storms or earthquakes."""
        return False

    def covering(self, exposure: Exposure) -> "Contract":
        """The contract that a quote prices and settles: one that pays money on this exposure."""
        if exposure.sites or exposure.rings:
            field = "sites" if exposure.sites else "rings"
            raise InputError(
                "sites_not_used",
                f"`{field}` applies only to a hurricane or earthquake contract with rings. "
                "Remove it.",
                field=field,
            )
        return self.insuring(exposure.sums_insured)

    def insuring(self, sums_insured: Mapping[str, float] | None) -> "Contract":
        """`covering`, where the exposure is sums insured in zones."""
        if sums_insured is not None:
            raise InputError(
                "sums_insured_not_used",
                "`sums_insured` applies only to a contract with zones. Remove it; `share` and "
                "`limit` size this cover.",
                field="sums_insured",
            )
        return self

    @property
    def simulated(self) -> SimulatedPayouts | None:
        """Given by the contract that `covering` gave, where it is priced on copies of events."""
        return None

    @property
    def worst_cases(self) -> WorstCases:
        """Likewise, the most that it pays on each real event and each copy; else none."""
        nothing = np.empty(0)
        return WorstCases(nothing.astype(np.intp), nothing, nothing.astype(bool), nothing, 0)

    @property
    def period_payouts(self) -> Floats | None:
        """Likewise, where its law is that of equally likely periods: what it pays in each.

        They are in the same order for every exposure, so a book sees which are hit together.
        """
        return None

    def figures(self) -> tuple[Figure, ...]:
        """Charts of the contract that `covering` gave, such as a map of its sites."""
        return ()

    def stakes(self, data: Table) -> Stakes | None:
        """For scoring the contract that `covering` gave; None where all rows are alike."""
        return None

    @property
    def rated_exposure(self) -> float | None:
        """The subject premium or volume of the year that is priced."""
        return None

    def check_layer(self, layer: Layer) -> None:
        """Raises `InputError` for a layer that this contract cannot price."""

    def workings(self, layer: Layer, frequency: Frequency, share: float) -> Workings | None:
        """The parts of a price that is averaged over models."""
        return None

    def cautions(self, layer: Layer, frequency: Frequency, *, own_loading: bool) -> list[Notice]:
        """Caveats that depend on the quote. `own_loading`: it uses the `contract` principle."""
        return []

    def _view(self) -> View:
        money = {"currency": self.currency, "unit": self.unit}
        about = {"method": self.method, "basis": self.frequency.basis, **money}
        return View(
            type(self).__name__,
            about | self.term_sheet().model_dump(mode="json"),
            [notice.model_dump() for notice in self.warnings],
            money=money,
        )

    def _charts(self) -> Sequence[Figure]:
        return tuple(backend().contract_figures(self))
