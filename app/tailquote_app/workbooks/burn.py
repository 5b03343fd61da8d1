"""A quote's burn cost as live formulas: from each event, through each year, to the mean.

The formulas restate `Pricing.burn_cost`. The value that each one is saved with comes from the
library, so a recalculation is a check of the two against each other.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from string import ascii_uppercase

import numpy as np

from tailquote import Contract, Terms
from tailquote.event_record import AS_PRINTED, EventRecord
from tailquote.laws import DiscreteLaw
from tailquote.pricing.pricer import Pricing
from tailquote.pricing.real_years import RealYears
from tailquote.records import Floats
from tailquote_app.workbooks.sheets import Cell, Formula, Share, Sheet

MOST_EVENTS = 50_000
MOST_YEARS = 10_000

# MIN passes over a cell that holds text, so this stands for a limit that is not there.
_NO_LIMIT = "No limit"
_ANNUAL = "MIN(MAX({}-aggregate_deductible,0),annual_cap)"


@dataclass
class _Page:
    """The sheet of inputs and results, whose cells the formulas call by name."""

    rows: list[Sequence[Cell]] = field(default_factory=list)
    names: dict[str, str] = field(default_factory=dict)

    def add(self, title: str, value: Cell, meaning: str | None = None, name: str = "") -> None:
        self.rows.append((title, value, meaning))
        if name:
            self.names[name] = f"$B${len(self.rows) + 1}"

    def sheet(self) -> Sheet:
        return Sheet("Burn", ("Field", "Value", "Meaning"), self.rows, self.names, is_list=False)


@dataclass
class _Table:
    """A sheet that is built column by column."""

    name: str
    length: int
    columns: dict[str, Sequence[Cell]] = field(default_factory=dict)

    def add(self, title: str, cells: Sequence[Cell]) -> str:
        """Returns the column's cell in a row's formula, such as "C{row}"."""
        self.columns[title] = cells
        return f"{self._letter(title)}{{row}}"

    def calculate(self, title: str, formula: str, values: Floats) -> str:
        rows = enumerate(values.tolist(), 2)
        return self.add(title, [Formula(f"={formula.format(row=row)}", v) for row, v in rows])

    def whole(self, title: str) -> str:
        letter = self._letter(title)
        return f"{self.name}!${letter}$2:${letter}${max(self.length, 1) + 1}"

    def sheet(self) -> Sheet:
        return Sheet(self.name, list(self.columns), list(zip(*self.columns.values(), strict=True)))

    def _letter(self, title: str) -> str:
        return ascii_uppercase[list(self.columns).index(title)]


def sheets(contract: Contract, terms: Terms, quoted_burn: float | None) -> list[Sheet]:
    """None for a contract with no history, such as a stated model."""
    pricing = Pricing.of(contract, terms)
    record, history, years = pricing.contract.record, pricing.contract.history, pricing.real_years()
    page = _Page()
    if record and years:
        tables = _on_years(page, pricing, record, years)
    elif history and quoted_burn is not None:
        tables = _on_payouts(page, pricing, history)
    else:
        return []
    differs = "It is for the quote's own frequency." if terms.events_per_year and years else None
    page.add("Burn cost on the quote", quoted_burn, differs)
    return [page.sheet(), *(table.sheet() for table in tables)]


def _on_years(page: _Page, pricing: Pricing, record: EventRecord, real: RealYears) -> list[_Table]:
    kept = np.arange(len(record.payouts))
    if len(kept) > MOST_EVENTS:
        kept = np.flatnonzero(pricing.cover.layer.recover(record.payouts))
    if len(kept) > MOST_EVENTS or record.year_count > MOST_YEARS:
        why = f"A workbook lists at most {MOST_EVENTS:,} events and {MOST_YEARS:,} years."
        page.add("No formulas", None, f"{why} Ask for the quote with ?expand=by_year.")
        return []
    _add_terms(page, pricing)
    if len(kept) < len(record.payouts):
        page.add("Events left out", len(record.payouts) - len(kept), "They are below the layer.")
    # A model's samples repeat its years, so those are numbered straight through.
    numbers = np.arange(1, record.year_count + 1) if record.sample_labels else record.observed_years
    places = record.year_places[kept]

    events = _Table("Events", len(kept))
    events.add("Year", numbers[places].tolist())
    for title, labels in (("Event", record.ids), ("Name", record.names)):
        if labels is not None:
            events.add(title, labels[kept].tolist())
    recoveries = _add_recoveries(events, pricing, record.payouts[kept])

    years = _Table("Years", record.year_count)
    year = years.add("Year", numbers.tolist())
    total = years.calculate(
        "Recoveries at 100%",
        f"SUMIF({events.whole('Year')},{year},{events.whole('Recovery')})",
        np.bincount(places, recoveries, record.year_count).astype(np.float64),
    )
    if record.as_if:
        exposure = years.add("Exposure ÷ next year's", record.as_if.exposures.tolist())
        reported = years.add("Share reported", record.as_if.reported_shares.tolist())
        total = years.calculate("As if next year", f"{total}/{exposure}/{reported}", real.totals)
        level = years.add("Complete above", record.as_if.complete_above.tolist())
        complete = record.as_if.complete_at(pricing.cover.layer.attachment)
        weights = np.where(complete, record.as_if.exposures, 0.0)
        years.calculate("Weight", f"IF({level}<=attachment*{1 + AS_PRINTED},{exposure},0)", weights)

    payouts, paid = _add_payouts(page, years, pricing, record, real, total)
    if record.as_if:
        weight = years.whole("Weight")
        formula = f'=IF(SUM({weight})>0,SUMPRODUCT({paid},{weight})/SUM({weight}),"None")'
        burn = float(np.average(payouts, weights=weights)) if weights.any() else "None"
        page.add(
            "Burn cost", Formula(formula, burn), "The mean of the complete years, by exposure."
        )
    else:
        spans = pricing.contract.frequency.years if pricing.is_yearly else len(record.payouts)
        spans = spans or record.year_count
        page.add("Years" if pricing.is_yearly else "Periods or events", spans, name="spans")
        burn = float(payouts.sum()) / spans
        page.add("Burn cost", Formula(f"=SUM({paid})/spans", burn), "The mean payout.")
    return [years, events]


def _add_payouts(
    page: _Page, years: _Table, pricing: Pricing, record: EventRecord, real: RealYears, total: str
) -> tuple[Floats, str]:
    """Returns the yearly payouts that the burn cost averages, and the cells that hold them."""
    is_annual = pricing.is_yearly and pricing.contract.takes_layers
    under_terms = f"quoted_share*{_ANNUAL if is_annual else '{}'}"
    share, uplift, title = pricing.terms.share, record.uplift, "Payout"
    years.calculate(title, under_terms.format(total), share * real.payouts())
    if record.as_if:
        uplift *= record.year_count / (pricing.contract.frequency.years or record.year_count)
    payouts = share * real.payouts(uplift)
    if uplift != 1:
        page.add("Uplift", uplift, "For events that lack a value, or a part year.", "uplift")
        title = "Payout with the uplift"
        years.calculate(title, under_terms.format(f"uplift*{total}"), payouts)
    return payouts, years.whole(title)


def _on_payouts(page: _Page, pricing: Pricing, history: DiscreteLaw) -> list[_Table]:
    """With no dates there are no years, but a plain layer's burn needs none."""
    if (pricing.is_yearly and pricing.cover.is_annual) or len(history.values) > MOST_EVENTS:
        page.add("No formulas", None, "Calibrate the contract with `date`, so that it has years.")
        return []
    _add_terms(page, pricing)
    events = _Table("Events", len(history.values))
    events.add("Share of the events", history.probabilities.tolist())
    recoveries = _add_recoveries(events, pricing, history.values)
    count = pricing.frequency.count
    page.add("Events a year" if pricing.is_yearly else "Share covered", count, name="event_count")
    mean = f"SUMPRODUCT({events.whole('Share of the events')},{events.whole('Recovery')})"
    burn = pricing.terms.share * count * float(history.probabilities @ recoveries)
    meaning = "The contract has no dates, so its events are not put into years."
    page.add("Burn cost", Formula(f"=quoted_share*event_count*{mean}", burn), meaning)
    return [events]


def _add_terms(page: _Page, pricing: Pricing) -> None:
    terms, cover = pricing.terms, pricing.cover
    page.add("Share", Share(terms.share), "Change a term, and the burn follows.", "quoted_share")
    if not pricing.contract.takes_layers:
        return
    page.add("Attachment", cover.layer.attachment, name="attachment")
    page.add("Limit", terms.limit or _NO_LIMIT, name="event_limit")
    page.add("Aggregate deductible", cover.deductible, name="aggregate_deductible")
    page.add("Aggregate limit", terms.aggregate_limit or _NO_LIMIT, name="aggregate_limit")
    count = _NO_LIMIT if terms.reinstatements is None else len(terms.reinstatements)
    page.add("Reinstatements", count, name="reinstatements")
    cap = "=IF(ISNUMBER(reinstatements),MIN(aggregate_limit,(reinstatements+1)*event_limit),aggregate_limit)"  # noqa: E501
    page.add("Most paid in a year", Formula(cap, _bound(cover.cap)), name="annual_cap")
    most = "=IF(ISNUMBER(annual_cap),MIN(event_limit,aggregate_deductible+annual_cap),event_limit)"
    page.add("Most for one event", Formula(most, _bound(cover.layer.limit)), name="event_cap")


def _add_recoveries(events: _Table, pricing: Pricing, payouts: Floats) -> Floats:
    formula = events.add("Payout before the terms", payouts.tolist())
    recoveries = pricing.cover.layer.recover(payouts)
    if pricing.contract.takes_layers:
        formula = f"MIN(MAX({formula}-attachment,0),event_cap)"
        if not pricing.is_yearly:
            # Each period has the annual terms to itself.
            formula, recoveries = _ANNUAL.format(formula), pricing.cover.of_total(recoveries)
    events.calculate("Recovery", formula, recoveries)
    return recoveries


def _bound(amount: float) -> float | str:
    return float(amount) if amount < math.inf else _NO_LIMIT
