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
from tailquote.records import Floats
from tailquote.uncertainty import FEW_PAYOUTS

# These match a column's name in lower case, with all but its letters taken out.
_DEVIATION = re.compile("sdloss|(sd|st?dev|stddev|standarddeviation)[ic]?")
_CURVE = re.compile("[ao]?ep|exceed.*|cum(ulative)?(rate|prob.*|freq.*)")
# A short table that was written by hand may well make each larger loss rarer.
_LONG_TABLE = 200
_FEWEST_ZEROS, _MANY_ZEROS = 5, 0.01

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


def misread_table(data: Table, spec: EventTableSpec, sample: Sample) -> Iterator[Notice]:
    """A model's columns that say the table is not what the request takes it for."""
    names = {re.sub("[^a-z]", "", str(name).lower()): str(name) for name in data}
    if curve := names.get("returnperiod"):
        yield Notice(
            code="table_is_a_curve",
            message=f"The table has a column {curve!r}, so its rows seem to be points of an "
            "exceedance curve. Priced as events, they give a meaningless figure. Upload the "
            "model's table of events or of periods.",
        )
    if spec.rate:
        yield from _misread_rates(spec.rate, sample["rate"], sample["loss"])
    spreads = (own for key, own in names.items() if _DEVIATION.fullmatch(key))
    if not spec.deviation and (spread := next(spreads, None)):
        cells = Cells.of(data, spread, "deviation", np.sort(sample.rows))
        if (cells.numbers_or_nan() > 0).any():
            yield Notice(
                code="deviation_column_unused",
                message=f"The table has a column {spread!r}, but each event is priced as costing "
                "exactly its mean, which makes a high layer too cheap. Name that column in "
                "`deviation`, and the most that each event can cost in `exposure`.",
            )
    rate = names.get("rate") or names.get("eventrate") or names.get("annualrate")
    if rate and not (spec.rate or spec.date or spec.one_per_period) and _varies(data, rate):
        yield Notice(
            code="rate_column_unused",
            message=f"The table has a column {rate!r}, but every event is priced as equally "
            "likely. If that column holds how often each happens in a year, name it in `rate`.",
        )


def _misread_rates(column: str, rates: Floats, losses: Floats) -> Iterator[Notice]:
    remedy = "Name the column of each event's rate a year, or leave `rate` out and give `years`."
    key = re.sub("[^a-z]", "", column.lower())
    if key == "chanceofloss":
        message = f"{column!r} is the chance that an event causes a loss, and not its rate."
        yield Notice(code="rate_is_not_a_rate", message=f"{message} {remedy}")
    elif _CURVE.fullmatch(key) or _adds_up_larger_events(rates, losses):
        message = (
            f"{column!r} seems to hold the chance of each loss or a larger one, which counts the "
            "large events many times over."
        )
        yield Notice(code="rate_is_not_a_rate", message=f"{message} {remedy}")
    elif "%" in column or key.endswith(("percent", "pct")):
        message = (
            f"{column!r} seems to be in per cent, and was read as events a year, {rates.sum():.3g} "
            "in all. That makes the price 100 times too high. Divide the column by 100."
        )
        yield Notice(code="rate_is_not_a_rate", message=message)
    zeros, step = np.count_nonzero((rates == 0) & (losses > 0)), rates[rates > 0].min()
    if zeros >= max(_FEWEST_ZEROS, _MANY_ZEROS * len(rates)) and _are_multiples(rates, step):
        yield Notice(
            code="rates_rounded",
            message=f"{zeros:,} of {len(rates):,} events have a rate of 0 in {column!r}, and the "
            f"others have multiples of {step:g}. If the file was saved with too few decimals, "
            "the rarest events are lost, and high layers are far too cheap. Export it in full.",
        )


def _adds_up_larger_events(rates: Floats, losses: Floats) -> bool:
    """Whether the rates rise at every step down a long list of losses, as a curve's chances do."""
    order = np.lexsort([rates, -losses])
    rises = np.diff(rates[order])
    return bool(len(rates) >= _LONG_TABLE and rises.min() >= 0 and np.mean(rises > 0) > 0.5)


def _are_multiples(values: Floats, step: float) -> bool:
    return bool(np.allclose(values / step, np.round(values / step), rtol=0, atol=1e-6))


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
