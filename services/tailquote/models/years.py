"""A dated table's years with each uncertain loss drawn, so that years can be priced one by one."""

import numpy as np

from tailquote.beta import loss_shapes
from tailquote.event_record import EventRecord, OwnYears

# The years are drawn as often as fits in this many events or years, within these bounds.
_MOST_ENTRIES = 1_000_000
_FEWEST_DRAWS, _MOST_DRAWS = 8, 2000


def drawn_years(record: EventRecord, seed: int) -> OwnYears:
    """The record itself where every loss is certain. Otherwise, many draws of it as samples."""
    if record.deviations is None or record.exposures is None or record.years is None:
        return OwnYears(record)
    draws = _MOST_ENTRIES // max(len(record.payouts), record.year_count)
    draws = int(np.clip(draws, _FEWEST_DRAWS, _MOST_DRAWS))
    alpha, beta = loss_shapes(record.payouts, record.deviations, record.exposures)
    # In order of year and value, so that the draws do not depend on the order of the rows.
    order = np.lexsort([record.deviations, record.exposures, record.payouts, record.year_places])
    uncertain = order[np.isfinite(alpha[order])]
    ratios = np.random.default_rng(seed).beta(
        alpha[uncertain], beta[uncertain], size=(draws, len(uncertain))
    )
    payouts = np.tile(record.payouts, (draws, 1))
    payouts[:, uncertain] = ratios * record.exposures[uncertain]
    sets = len(record.sample_labels) or 1
    samples = np.zeros_like(record.years) if record.samples is None else record.samples
    drawn = EventRecord(
        span=record.span,
        payouts=payouts.ravel(),
        years=np.tile(record.years, draws),
        samples=(sets * np.arange(draws)[:, None] + samples).ravel(),
        sample_labels=tuple(str(number) for number in range(draws * sets)),
        uplift=record.uplift,
    )
    return OwnYears(drawn, draws)
