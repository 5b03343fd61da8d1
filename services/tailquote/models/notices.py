"""What the reader of a model's price must know."""

import re
from collections.abc import Iterator

import numpy as np

from tailquote.data import Sample, Table, row_count
from tailquote.data.columns import Cells
from tailquote.errors import InputError, Notice, amount
from tailquote.laws import DiscreteLaw
from tailquote.layer import Layer
from tailquote.models.spec import EventTableSpec
from tailquote.uncertainty import FEW_PAYOUTS

INFINITE_MEAN = Notice(
    code="infinite_mean",
    message="This severity has no finite mean, so only a cover with a `limit` or an "
    "`aggregate_limit` has a price.",
)


def rate_uplift(factor: float) -> Notice:
    return Notice(
        code="rate_uplift",
        message="Rows that lack a value keep their rate, or take the mean rate where that is "
        f"what they lack, so a yearly figure is that of the rows used × {factor:.4f}.",
    )


def table_error(error: float) -> Notice:
    return Notice(
        code="accuracy_not_held",
        message="These Beta laws have too many sharp features to tabulate in full. A layer's mean "
        f"may be off by about {error:.1e} of the mean above its attachment.",
    )


def own_years_unused(sample: Sample) -> list[Notice]:
    origin = sample.origin
    if not (origin and origin.dating and origin.dating.clock == "model"):
        return []
    if origin.spec.date or not origin.spec.years:
        return []
    column = origin.dating.column
    message = (
        f"The table has its own years in {column!r}, but its events are priced as if they fell "
        "into years at random. The mean of a plain layer is the same. Return periods and annual "
        f"terms are not: name {column!r} in `date` to get the model's own."
    )
    return [Notice(code="own_years_unused", message=message)]


def misread_table(data: Table, spec: EventTableSpec) -> Iterator[Notice]:
    """A model's columns that say the table is not what the request takes it for."""
    names = {re.sub("[^a-z]", "", str(name).lower()): str(name) for name in data}
    if curve := names.get("returnperiod"):
        yield Notice(
            code="table_is_a_curve",
            message=f"The table has a column {curve!r}, so its rows seem to be points of an "
            "exceedance curve. Priced as events, they give a meaningless figure. Upload the "
            "model's table of events or of periods.",
        )
    if spec.rate and spec.rate == names.get("chanceofloss"):
        yield Notice(
            code="rate_is_not_a_rate",
            message=f"{spec.rate!r} is the chance that an event causes a loss, and not how often "
            "it happens in a year. Name the column of rates, or leave `rate` out and give `years`.",
        )
    rate = names.get("rate") or names.get("eventrate") or names.get("annualrate")
    if rate and not (spec.rate or spec.date or spec.one_per_period) and _varies(data, rate):
        yield Notice(
            code="rate_column_unused",
            message=f"The table has a column {rate!r}, but every event is priced as equally "
            "likely. If that column holds how often each happens in a year, name it in `rate`.",
        )


def _varies(data: Table, column: str) -> bool:
    try:
        numbers = Cells.of(data, column, "rate", np.arange(1, row_count(data) + 1)).numbers_or_nan()
    except InputError:
        return False
    return len(np.unique(numbers[np.isfinite(numbers)])) > 1


def thin_layer(law: DiscreteLaw, layer: Layer) -> list[Notice]:
    """For a table of certain losses, few or none of which reach the layer."""
    losses = law.values
    reaching = len(losses) - int(losses.searchsorted(layer.attachment, side="right"))
    if not reaching:
        message = (
            f"The table's largest loss is {amount(losses[-1])}, so no event reaches this "
            "layer and its price is zero. The cover is not free: give `deviation` and "
            "`exposure`, or set `minimum_premium`."
        )
        return [Notice(code="layer_never_reached", message=message)]
    if reaching < min(FEW_PAYOUTS, len(losses) - 1):
        message = (
            f"Only {reaching} of the table's distinct losses can reach this layer, so its "
            "price says little about any larger event."
        )
        return [Notice(code="few_payouts", message=message)]
    return []
