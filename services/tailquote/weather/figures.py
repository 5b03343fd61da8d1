"""The charts of a weather cover and of a table of indices."""

from collections.abc import Iterator

import numpy as np

from tailquote.figures import Axis, Figure, Series
from tailquote.payout_table import oriented
from tailquote.records import Floats
from tailquote.weather.agreement import WeatherAgreement
from tailquote.weather.inputs import WeatherHistory
from tailquote.weather.law.climate import Climate
from tailquote.weather.result import WeatherCoverResult
from tailquote.weather.spec import WeatherIndexSpec
from tailquote.weather.terms import WeatherWindow
from tailquote.weather.wording import index_in_words

_MOST_STATIONS_DRAWN = 6
_SEASON = Axis(title="Season")


def cover_figures(
    terms: WeatherAgreement, climate: Climate, draws: list[Floats], result: WeatherCoverResult
) -> Iterator[Figure]:
    yield _payout_by_season(result)
    for at in range(len(terms.phases)):
        yield _index_by_season(terms, climate, at)
        yield _index_exceedance(terms, climate, draws[at], at)


def station_figures(spec: WeatherIndexSpec, history: WeatherHistory) -> Iterator[Figure]:
    """Each station's line, or with many of them their mean and range."""
    grid = history.found.grid
    station = history.lines // len(grid.seasons)
    for at, phase in enumerate(spec.phases):
        indices = history.indices[:, at]
        if len(grid.stations) <= _MOST_STATIONS_DRAWN:
            series = [
                Series.of(name or "Index", "points", history.seasons[own], indices[own])
                for number, name in enumerate(grid.stations)
                if (own := station == number).any()
            ]
        else:
            seasons = np.unique(history.seasons)
            each = [indices[history.seasons == season] for season in seasons]
            least, most = [one.min() for one in each], [one.max() for one in each]
            series = [
                Series.of("Range of the stations", "band", seasons, least, upper=most),
                Series.of("Mean of the stations", "line", seasons, [one.mean() for one in each]),
            ]
        yield _by_season(phase, at, series)


def _by_season(phase: WeatherWindow, at: int, series: list[Series]) -> Figure:
    return Figure(
        name=_numbered("index_by_season", at),
        title=f"The index of {phase.label(at + 1)} by season",
        x=_SEASON,
        y=Axis(title="Index"),
        series=tuple(series),
        note=f"The index is {index_in_words(phase.index)}.",
    )


def _numbered(name: str, at: int) -> str:
    return f"{name}_{at + 1}" if at else name


def _payout_by_season(result: WeatherCoverResult) -> Figure:
    seasons = [one.season for one in result.seasons]
    actual = [one.actual_payout for one in result.seasons]
    return Figure(
        name="payout_by_season",
        title="What each past season would pay",
        x=_SEASON,
        y=Axis(title="Payout", unit="money"),
        series=(
            Series.of("As it was", "points", seasons, actual, tone="muted"),
            Series.of("Restated", "points", seasons, [one.payout for one in result.seasons]),
            Series(name="Expected payout", mark="horizontal", y=(result.expected_payout,)),
        ),
    )


def _index_by_season(terms: WeatherAgreement, climate: Climate, at: int) -> Figure:
    phase, seasons, indices = terms.phases[at], climate.seasons, climate.indices[:, at]
    series = [Series.of("As it was", "points", seasons, indices, tone="muted")]
    if slope := climate.slopes[at]:
        ends = np.array([min(seasons[0], climate.season), max(seasons[-1], climate.season)])
        line = indices.mean() + slope * (ends - seasons.mean())
        series += [
            Series.of(f"Restated to {climate.season}", "points", seasons, climate.restated[:, at]),
            Series.of("Trend used", "line", ends, line),
        ]
    first_point, _ = phase.payout.points[0]
    series.append(Series(name="First point", mark="horizontal", y=(first_point,), tone="alert"))
    return _by_season(phase, at, series)


def _index_exceedance(terms: WeatherAgreement, climate: Climate, draws: Floats, at: int) -> Figure:
    phase = terms.phases[at]

    def reached(indices: Floats) -> tuple[Floats, Floats]:
        levels, first = np.unique(np.sort(oriented(indices, phase.direction)), return_index=True)
        return oriented(levels, phase.direction), 1 - first / len(indices)

    points = tuple(index for index, _ in phase.payout.points)
    return Figure(
        name=_numbered("index_exceedance", at),
        title=f"How often the index of {phase.label(at + 1)} reaches each level",
        x=Axis(title="Index"),
        y=Axis(title="Probability", log=True),
        series=(
            Series.of("Restated seasons", "points", *reached(climate.restated[:, at])),
            Series.of("Index law", "line", *reached(draws)),
            Series(name="Points of the table", mark="vertical", x=points, tone="muted"),
        ),
    )
