"""Whether the real years vary far more than the law of the count allows."""

import numpy as np
from scipy.special import chdtrc

from tailquote.contract import Contract
from tailquote.errors import Notice, amount
from tailquote.pricing.cover import Cover
from tailquote.pricing.real_years import RealYears

_FEWEST_YEARS = 3
# The years must vary this many times as much as they should, and by this chance or less.
_FAR_MORE, _LEVEL = 1.5, 0.005


def clustered_years(contract: Contract, cover: Cover) -> list[Notice]:
    """For a yearly cover with annual terms, whose price rests on the spread of a year's total.

    With λ events a year, each recovering Y, and a dispersion d, that total has the variance
    λ × (E[Y²] + (d − 1) × E[Y]²). Here it is set against the variance of the real years.
    """
    frequency = contract.frequency
    record = contract.record if contract.has_years else None
    named = record is not None
    if record is None and contract.source:
        record = contract.source.apparent_record
    # Years of different volumes belong to a method that has fitted their spread itself.
    if record is None or record.as_if or record.year_count < _FEWEST_YEARS:
        return []
    years = RealYears.of(record, cover)
    if not len(years.recoveries):
        return []
    # In units of the largest recovery, so that no square overflows.
    unit, count = years.recoveries.max(), record.year_count
    totals, recoveries = years.totals / unit, years.recoveries / unit
    if_poisson = float(recoveries @ recoveries) / count
    events = frequency.count * count
    per_dispersion = float(recoveries.sum()) ** 2 / (events * count)
    expected = if_poisson + (frequency.dispersion - 1) * per_dispersion
    seen = float(totals.var(ddof=1))
    if seen < _FAR_MORE * expected or chdtrc(count - 1, (count - 1) * seen / expected) > _LEVEL:
        return []
    paid = float(np.mean(years.payouts()))
    message = (
        f"In the real years, this layer's yearly total has {seen / expected:.3g} times the "
        "variance that the law of the count gives it. The annual terms are priced on that law, "
        "so an aggregate deductible is too cheap and an aggregate limit too dear: those years "
        f"would have paid {amount(paid)} on average, at 100%. A `dispersion` of "
        f"{1 + (seen - if_poisson) / per_dispersion:.1f} would match this layer."
        + ("" if named else " Name the column of dates in `date` to see each year.")
    )
    return [Notice(code="clustered_years", message=message)]
