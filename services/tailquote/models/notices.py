"""What the reader of a model's price must know."""

from tailquote.data import Sample
from tailquote.errors import Notice, amount
from tailquote.laws import DiscreteLaw
from tailquote.layer import Layer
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
