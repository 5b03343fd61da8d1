"""What both weather methods report about the seasons that they read."""

from collections.abc import Sequence

import numpy as np

from tailquote.data import label_key
from tailquote.records import Ints
from tailquote.weather.inputs import WeatherHistory
from tailquote.weather.result import MOST_SEASONS_SHOWN, SeasonLeftOut
from tailquote.weather.terms import WeatherWindow

_OTHER_COLUMNS = ("station", "season", "payout", "actual_payout", "days_filled")


def index_columns(phases: Sequence[WeatherWindow]) -> tuple[str, ...]:
    """Each phase's name, or `index_1`, `index_2` and so on where it has none of its own."""
    numbered = [f"index_{number}" for number in range(1, len(phases) + 1)]
    names = [(phase.name or "").strip() for phase in phases]
    taken = [label_key(name) for name in (*names, *numbered, *_OTHER_COLUMNS)]
    return tuple(
        name if name and taken.count(label_key(name)) == 1 else plain
        for name, plain in zip(names, numbered, strict=True)
    )


def missing_counts(history: WeatherHistory, lines: Ints) -> Ints:
    """How many days each of these lines lacks. A day in two phases counts once."""
    missing = np.zeros((len(lines), history.found.grid.calendar.length), dtype=bool)
    for phase in history.found.phases:
        missing[:, phase.window.start : phase.window.stop] |= phase.missing[lines]
    return np.asarray(missing.sum(axis=1, dtype=np.int16), dtype=np.intp)


def stations_of(history: WeatherHistory, lines: Ints) -> list[str | None]:
    grid = history.found.grid
    return [grid.stations[at] or None for at in (lines // len(grid.seasons)).tolist()]


def seasons_left_out(history: WeatherHistory) -> tuple[SeasonLeftOut, ...]:
    lines = history.left_out[:MOST_SEASONS_SHOWN]
    return tuple(
        SeasonLeftOut(station=station, season=season, missing_days=missing)
        for station, season, missing in zip(
            stations_of(history, lines),
            history.found.grid.line_seasons[lines].tolist(),
            missing_counts(history, lines).tolist(),
            strict=True,
        )
    )
