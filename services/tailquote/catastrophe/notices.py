"""What both covers warn of."""

from collections.abc import Sequence

import numpy as np
from scipy.special import gammainc

from tailquote.catastrophe.footprint import Footprint, Support
from tailquote.errors import Notice, amount, listing
from tailquote.exposure import Site
from tailquote.layer import Layer
from tailquote.records import Bools, Floats, Ints
from tailquote.span import Span

FEWEST_IN_A_LAYER = 3

_MATERIALLY_ABOVE, _BY_CHANCE = 1.3, 0.025
_SLIVER, _LEAST_FILLS = 0.1, 0.01
_SHORTEST_RUN = 5
_DEVIATIONS = 4
# Once the whole globe was watched, a count may still swing with the climate, but not by half.
_INCOMPLETE_IN_ANY_AGE = 0.5
_DOUBTFUL_SHARE_OF_STORMS = 0.05


def thin_record(footprint: Footprint, sites: Sequence[Site] | None, fewest: float) -> list[Notice]:
    """Sites, or an area, where the record holds too little to stand behind a price."""
    support = footprint.support
    few = _are_few(support.events, fewest)
    thin = np.flatnonzero(few | (support.largest < footprint.top_share / 2))
    if not len(thin):
        return []
    worst = thin[support.events[thin].argmin()]
    why = _rests_on(support.events[worst], fewest)
    if not support.largest[worst]:
        why = "no event would pay there (west and south are negative)"
    elif not few.any():
        why = "no event would pay even half of the table's most"
    return [_thin(f"at {_places(thin, sites)}", why)]


def thin_above_attachment(
    support: Support, reachable: Bools, sites: Sequence[Site], fewest: float
) -> list[Notice]:
    """A wide ring or a low step that the attachment cancels must not hide a thin record.

    `support` is net of the attachment, and `reachable` marks the sites that can pass it.
    """
    thin = np.flatnonzero(reachable & _are_few(support.events, fewest))
    if not len(thin):
        return []
    why = _rests_on(support.events[thin].min(), fewest)
    return [_thin(f"above the attachment at {_places(thin, sites)}", why)]


def thin_layer(footprint: Footprint, layer: Layer, chances: Floats, fewest: float) -> list[Notice]:
    """The same for sites that pass the attachment only together. `chances` are of the sizes."""
    by_event = np.bincount(footprint.events, layer.recover(footprint.payouts) @ chances)
    events = float(by_event.sum() ** 2 / max(by_event @ by_event, 1e-300))
    if not events or not _are_few(np.array(events), fewest):
        return []
    return [_thin("in this layer", _rests_on(events, fewest))]


def _are_few(events: Floats, fewest: float) -> Bools:
    return events < fewest * (1 - 1e-9)


def _rests_on(events: float, fewest: float) -> str:
    return f"the price rests on as few as {events:.1f} events, and needs {fewest:g}"


def _places(thin: Ints, sites: Sequence[Site] | None) -> str:
    if not sites:
        return "the area"
    return listing([site_label(at, sites[at]) for at in thin.tolist()], most=3)


def _thin(where: str, why: str) -> Notice:
    message = (
        f"The record is thin {where}: {why}. A quiet record does not show that a place is "
        "safe, so the price and its interval may be far too low. Price it on a hazard model."
    )
    return Notice(code="thin_record", message=message)


def site_label(position: int, site: Site) -> str:
    where = site.name or f"{site.latitude:g}, {site.longitude:g}"
    return f"site {position + 1} ({where})"


def remote_layer(footprint: Footprint, layer: Layer, total: float) -> list[Notice]:
    """A layer that few events reach, or that lies mostly above them. `total` is the rule's most."""
    largest = footprint.payouts.max(axis=1, initial=0)
    reaching = len(np.unique(footprint.events[largest > layer.attachment]))
    most = float(largest.max(initial=0))
    if not reaching:
        if total <= layer.attachment:
            return []
        message = (
            "No event of the record reaches this layer, so its price is zero. The cover is not "
            "free: set `minimum_premium`, or price it on a hazard model."
        )
        return [Notice(code="layer_never_reached", message=message)]
    if not layer.attachment:
        return []
    if reaching < FEWEST_IN_A_LAYER:
        message = (
            f"Only {reaching} of the record's events can reach this layer, so its price says "
            "little about any other."
        )
        return [Notice(code="few_payouts", message=message)]
    if min(layer.top, total) - most > most - layer.attachment:
        message = (
            f"No event of the record pays more than {amount(most)} on these sites together, and "
            "most of this layer lies above that. An event that strikes more of them is not priced."
        )
        return [Notice(code="layer_above_record", message=message)]
    return []


def seldom_filled(layer: Layer, most: float, expected: float, hits: float) -> list[Notice]:
    """An attachment just under a common payout makes a remote layer look well tried.

    Over the whole span, `hits` events are expected to reach the layer and to recover `expected`.
    `most` is the largest payout of any copy.
    """
    size = min(layer.top, most) - layer.attachment
    if not layer.attachment or expected >= size * min(max(_SLIVER * hits, _LEAST_FILLS), 1):
        return []
    message = (
        "Most of this layer is priced as reached less than once in the years of the record, so "
        "the record cannot check its price."
    )
    return [Notice(code="beyond_the_data", message=message)]


def burn_above_price(recoveries: Floats, expected: float) -> list[Notice]:
    """Smoothing spreads out a hot spot, such as a nest of deep earthquakes, and underprices it.

    `recoveries` are those of the real events, and `expected` is their total under the law.
    """
    burn = float(recoveries.sum())
    if not 0 < _MATERIALLY_ABOVE * expected < burn:
        return []
    # As many equal events would give as steady a burn, and their count would be Poisson.
    count = burn**2 / float(recoveries @ recoveries)
    if gammainc(count, count * expected / burn) > _BY_CHANCE:
        return []
    message = (
        f"The real events would have paid {burn / expected:.2g} times the expected payout, which "
        "is unlikely to be chance. Smoothing may have spread out a hazard that is really this "
        "local. Charge at least the burn cost, or use a smaller `smoothing_km`."
    )
    return [Notice(code="burn_above_price", message=message)]


def incomplete_early_years(years: Floats, span: Span, share: float, sure_from: int) -> list[Notice]:
    """Whether the first years have plainly fewer events than the rest, which lowers the price.

    Before the year `sure_from`, a rate below `share` of the later one is enough. The first years
    end where the difference is least likely to be chance.
    """
    places = years[~np.isnan(years)].astype(np.intp) - span.first_year
    totals = np.cumsum(np.bincount(places, minlength=span.year_count))
    early = np.arange(_SHORTEST_RUN, span.year_count - _SHORTEST_RUN + 1)
    if not len(early) or not totals[-1]:
        return []
    before, part = totals[early - 1], early / span.year_count
    early_rates, later_rates = before / early, (totals[-1] - before) / (span.year_count - early)
    deviations = (totals[-1] * part - before) / np.sqrt(totals[-1] * part * (1 - part))
    shares = np.where(span.first_year + early <= sure_from, share, _INCOMPLETE_IN_ANY_AGE)
    plain = (deviations > _DEVIATIONS) & (early_rates < shares * later_rates)
    if not plain.any():
        return []
    at = np.flatnonzero(plain)[deviations[plain].argmax()]
    year = span.first_year + int(early[at])
    too_low = 1 - totals[-1] / span.year_count / later_rates[at]
    message = (
        f"The record has {early_rates[at]:.1f} events a year before {year}, and "
        f"{later_rates[at]:.1f} from then on, so its early years seem to miss some. Where they "
        f"do, as at sea, prices are about {too_low:.0%} too low. Set `first_year` to {year} or "
        "later, unless the places to be covered were well watched."
    )
    return [Notice(code="incomplete_early_years", message=message)]


def drifting_frequency(general: Notice) -> Notice:
    """The general warning, with the one remedy that these methods have."""
    finding = general.message.partition(" Keep the recent years")[0]
    return general.replace(message=f"{finding} Keep the recent years with `first_year`.")


def not_located(rows: Ints) -> list[Notice]:
    if not len(rows):
        return []
    message = (
        f"{len(rows):,} rows lack a time or a position (row {listing(rows.tolist())}), and were "
        "left out. If they are events of their own, the price near them is too low."
    )
    return [Notice(code="rows_not_located", message=message)]


def spurs_left_out(rows: int) -> list[Notice]:
    message = f"{rows:,} fixes are on spurs, which repeat another track, and were left out."
    return [Notice(code="spurs_left_out", message=message)] if rows else []


def missing_winds(missing: int, unfilled: int, doubtful: int, storms: int) -> Notice:
    """`doubtful` storms have no wind at all, or lose it while they are strong."""
    message = (
        f"{missing:,} fixes have no wind. For {missing - unfilled:,} it was taken straight between "
        f"the storm's known winds, and the other {unfilled:,} pay nothing."
    )
    if doubtful <= _DOUBTFUL_SHARE_OF_STORMS * storms:
        return Notice(code="winds_missing", message=message)
    return Notice(
        code="storms_without_wind",
        message=f"{message} {doubtful:,} of {storms:,} storms have no wind, or lose it while they "
        "are strong, so the price may be too low. Choose another `wind` or a later `first_year`.",
    )


def source_not_stated() -> Notice:
    return Notice(
        code="source_not_stated",
        message="The term sheet does not name the record that settles the cover. Give `source`.",
    )
