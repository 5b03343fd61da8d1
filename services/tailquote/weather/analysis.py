"""Each season's indices as a table, for the methods that start from a finished index."""

from typing import Any

import numpy as np

from tailquote.data import Table
from tailquote.method import Analysis, Progress, no_progress
from tailquote.payout_table import TriggerSchedule, oriented
from tailquote.weather.figures import station_figures
from tailquote.weather.inputs import read_indices
from tailquote.weather.notices import jump_notices, record_notices
from tailquote.weather.result import MOST_SEASONS_SHOWN, StationSeason, WeatherIndexResult
from tailquote.weather.spec import WeatherIndexSpec
from tailquote.weather.tables import index_columns, missing_counts, seasons_left_out, stations_of


def weather_index(
    data: Table, spec: WeatherIndexSpec, *, progress: Progress = no_progress
) -> Analysis[WeatherIndexResult]:
    """A row for each complete season of each station, with a column for each phase's index.

    >>> days = np.arange("2020-01-01", "2022-01-01", dtype="datetime64[D]")
    >>> february = {"start": "02-01", "end": "02-29", "index": {"kind": "total", "columns": "rain"}}
    >>> spec = WeatherIndexSpec(date="day", phases=[february])
    >>> table = weather_index({"day": days, "rain": np.ones(len(days))}, spec).table
    >>> table["season"].tolist(), table["index_1"].tolist()
    ([2020, 2021], [29.0, 28.0])
    """
    history = read_indices(data, spec)
    progress(0.7)
    columns, stations = index_columns(spec.phases), stations_of(history, history.lines)
    filled = missing_counts(history, history.lines)
    table: dict[str, Any] = {"station": np.array(stations, dtype=object)} if spec.station else {}
    table |= {"season": history.seasons, **dict(zip(columns, history.indices.T, strict=True))}
    payouts = [
        TriggerSchedule.of(phase.payout, phase.direction).pay(oriented(indices, phase.direction))
        for phase, indices in zip(spec.phases, history.indices.T, strict=True)
        if phase.payout
    ]
    if payouts:
        table["payout"] = np.sum(payouts, axis=0)
    table["days_filled"] = filled

    shown = slice(MOST_SEASONS_SHOWN)
    result = WeatherIndexResult(
        rows_used=len(history.found.grid.rows),
        station_count=len(history.found.grid.stations),
        season_count=len(history.lines),
        index_columns=columns,
        seasons=tuple(
            StationSeason(station=station, season=season, indices=indices, days_filled=days)
            for station, season, indices, days in zip(
                stations[shown],
                history.seasons[shown].tolist(),
                history.indices[shown].tolist(),
                filled[shown].tolist(),
                strict=True,
            )
        ),
        seasons_left_out=seasons_left_out(history),
    )
    warnings = list(record_notices(spec, history))
    if result.station_count == 1:
        warnings += jump_notices(history, spec.seed)
    progress(1)
    figures = tuple(station_figures(spec, history))
    return Analysis(result=result, warnings=tuple(warnings), figures=figures, table=table)
