"""Maps of a cover and of its price, and charts of the record."""

from collections.abc import Sequence

import numpy as np

from tailquote.catastrophe.catalogue import Catalogue
from tailquote.catastrophe.footprint import History
from tailquote.catastrophe.geometry.sphere import EARTH_RADIUS_KM, circle, unit_vectors
from tailquote.catastrophe.quakes.catalogue import QuakeCatalogue
from tailquote.catastrophe.rule import CatastropheRule
from tailquote.catastrophe.target import Target, lowest_paying_level
from tailquote.exposure import Ring
from tailquote.figures import Axis, Figure, MapView, Series, Tone
from tailquote.method import Progress
from tailquote.records import Floats

_KM_A_DEGREE = EARTH_RADIUS_KM * np.pi / 180
_LONGITUDE, _LATITUDE = Axis(title="Longitude", unit="°"), Axis(title="Latitude", unit="°")
_MOST_RINGS_DRAWN = 60
_MOST_EVENTS_DRAWN = 40
_EVENTS_NAMED = 4
_MOST_CELLS = 2500
_CELL_DEGREES = (0.25, 0.5, 1, 1.5, 2, 3, 4, 5, 6, 10, 15, 30)
_CELLS_AT_A_TIME = 100


def site_map(rule: CatastropheRule, hazard: Catalogue, history: History) -> Figure:
    """The sites with their rings, or the area, and the real events that would have paid."""
    if rule.area:
        outlines = rule.area.outlines()
        places = [_path("Area", *outline, tone="alert") for outline in outlines]
        latitudes, longitudes = map(np.concatenate, zip(*outlines, strict=True))
        margin = 2.0
    else:
        sites, radii = rule.sites or (), [ring.radius_km for ring in rule.rings or ()]
        latitudes, longitudes = np.array([(site.latitude, site.longitude) for site in sites]).T
        places = [Series.of("Site", "points", longitudes, latitudes, tone="alert")]
        if len(sites) * len(radii) <= _MOST_RINGS_DRAWN:
            rings = (circle(s.latitude, s.longitude, radius) for s in sites for radius in radii)
            places += [_path("Ring", *ring, tone="alert") for ring in rings]
        margin = 1.2 + 1.5 * max(radii) / _KM_A_DEGREE

    largest = history.events[np.argsort(-history.payouts, kind="stable")][:_MOST_EVENTS_DRAWN]
    events = []
    for rank, event in enumerate(largest.tolist()):
        points, named = hazard.points_of(event), rank < _EVENTS_NAMED
        north, east = hazard.latitudes[points], hazard.longitudes[points]
        events.append(
            Series.of(
                hazard.labels[event] if named else "Others that paid",
                "line" if len(north) > 1 else "points",
                east,
                north,
                tone="normal" if named else "muted",
            )
        )
    count, span = len(history.events), hazard.span
    note = f"Events that would have paid from {span.first_year} to {span.last_year}: {count:,}."
    if count > _EVENTS_NAMED:
        note += " Those that paid most are named"
        note += "." if count == len(largest) else f", and {len(largest)} are drawn."
    return Figure(
        name="site_map",
        title="The cover, and the events that paid",
        x=_LONGITUDE,
        y=_LATITUDE,
        series=(*events, *places),
        note=note,
        map=_view(latitudes, longitudes, margin),
    )


def rate_on_line_map(
    rings: Sequence[Ring], hazard: Catalogue, loading: float, progress: Progress
) -> list[Figure]:
    """The price of one site at the middle of each cell of a grid; none where nothing pays."""
    near = hazard.points_reaching(min(lowest_paying_level(ring.payout) for ring in rings))
    if not len(near):
        return []
    radius = max(ring.radius_km for ring in rings)
    size, latitudes, longitudes = _grid(hazard.latitudes[near], hazard.longitudes[near], radius)
    shares = []
    for start in range(0, len(latitudes), _CELLS_AT_A_TIME):
        cells = slice(start, start + _CELLS_AT_A_TIME)
        centres = unit_vectors(latitudes[cells], longitudes[cells])
        target = Target.of_points(centres, np.ones(len(centres)), rings)
        shares.append(hazard.trace(target).support.shares / target.largest_share)
        progress(start / len(latitudes))
    rates = (1 + loading) * np.concatenate(shares) / hazard.span.year_count
    paying = rates > 0
    if not paying.any():
        return []
    latitudes, longitudes = latitudes[paying], longitudes[paying]
    cells_drawn = Series(
        name="Rate on line",
        mark="cells",
        x=tuple(longitudes.tolist()),
        y=tuple(latitudes.tolist()),
        values=tuple(rates[paying].tolist()),
    )
    figure = Figure(
        name="rate_on_line_map",
        title="Rate on line",
        x=_LONGITUDE,
        y=_LATITUDE,
        series=(cells_drawn,),
        note="The technical premium of a site at the middle of each cell, with the contract's "
        "rings, as a share of its largest payout. A blank is a thin record, and not a safe place.",
        map=_view(latitudes, longitudes, size).replace(cell_degrees=size),
    )
    return [figure]


def events_by_year(hazard: Catalogue, level: str) -> Figure:
    years = np.arange(hazard.span.first_year, hazard.span.last_year + 1)
    counts = np.bincount(hazard.year_places[hazard.complete_events], minlength=len(years))
    return Figure(
        name="events_by_year",
        title=f"Events that reach {level}",
        x=Axis(title="Year"),
        y=Axis(title="Events"),
        series=(
            Series.of("Events", "line", years, counts),
            Series(name="Mean", mark="horizontal", y=(float(counts.mean()),), tone="muted"),
        ),
        note="Early years with few events may be years in which few were seen.",
    )


def magnitudes(quakes: QuakeCatalogue) -> Figure:
    """How often main shocks reach each magnitude, in the catalogue and under the fitted law."""
    mains, years = quakes.magnitudes[quakes.complete_events], quakes.span.year_count
    levels, counts = np.unique(mains.round(1), return_counts=True)
    series = [Series.of("Catalogue", "points", levels, np.cumsum(counts[::-1])[::-1] / years)]
    if law := quakes.law:
        rates = np.cumsum(law.chances[::-1])[::-1] * len(mains) / years
        shown = rates > 0.01 / years
        series.append(Series.of("Fitted law", "line", law.scale.levels[shown], rates[shown]))
    return Figure(
        name="magnitudes",
        title="Main shocks by magnitude",
        x=Axis(title="Magnitude"),
        y=Axis(title="A year, at this magnitude or more", log=True),
        series=tuple(series),
    )


def _path(name: str, latitudes: Floats, longitudes: Floats, tone: Tone) -> Series:
    return Series.of(name, "line", longitudes, latitudes, tone=tone)


def _grid(latitudes: Floats, longitudes: Floats, radius_km: float) -> tuple[float, Floats, Floats]:
    """The finest size of cell that is affordable, and the middles of the cells with a point."""
    for size in _CELL_DEGREES:
        across = round(360 / size)
        rows = np.minimum((latitudes + 90) // size, 180 / size - 1)
        cells = np.unique(rows * across + (longitudes + 180) % 360 // size)
        if len(cells) <= _MOST_CELLS and size * _KM_A_DEGREE >= radius_km / 2:
            break
    rows, columns = np.divmod(cells, across)
    return size, (rows + 0.5) * size - 90, (columns + 0.5) * size - 180


def _view(latitudes: Floats, longitudes: Floats, margin: float) -> MapView:
    """The narrowest frame around the points, which may lie across the date line."""
    around = np.unique(longitudes % 360)
    gaps = np.diff(around, append=around[0] + 360)
    west = (around[(gaps.argmax() + 1) % len(around)] + 180) % 360 - 180
    width = 360 - gaps.max()
    sideways = min(margin, (360 - width) / 2)
    return MapView(
        west=west - sideways,
        east=west + width + sideways,
        south=max(latitudes.min() - margin, -90),
        north=min(latitudes.max() + margin, 90),
    )
