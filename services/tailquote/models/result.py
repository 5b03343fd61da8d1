"""What a model implies before any quote's terms."""

from tailquote.specs import DataResult, Result


class StatedModelResult(Result):
    """Means are null where the tail is too heavy to have one."""

    events_per_year: float | None
    """Null where none was stated, so that prices are per event."""
    expected_payout_per_event: float | None
    """The expected loss of one event."""
    annual_mean: float | None
    """The expected loss of a year."""
    premium_per_event: float | None
    """The mean with its loading."""
    tail_index: float
    """γ such that P(loss > x) falls like x^(−1/γ); 0 for a lighter tail."""


class EventTableResult(DataResult):
    """Figures of the whole table."""

    events_per_year: float | None
    """Null where each row is a whole period."""
    expected_payout_per_event: float
    """The expected loss of one event."""
    annual_mean: float | None
    """Σ rate × loss, the average annual loss."""
    premium_per_event: float
    """The mean with its loading."""
    largest_loss: float
    """The largest of the events' mean losses."""
    uncertain_events: int
    """Those whose loss follows a Beta law."""
