"""What the reader of a weather price, or of a settlement, must know about its days and seasons."""

from collections.abc import Iterator

import numpy as np

from tailquote.errors import Notice, amount, listing
from tailquote.laws import DiscreteLaw
from tailquote.layer import Layer
from tailquote.records import Bools, Floats, Ints
from tailquote.weather.daily.calendar import SLOTS
from tailquote.weather.daily.seasons import Seasons, name_days
from tailquote.weather.inputs import WeatherHistory
from tailquote.weather.law.jumps import clearest_jump
from tailquote.weather.spec import DailySpec

_FEWEST_HITS_IN_A_LAYER = 5
_JUMP_LEVEL = 0.03
"""The chance of a false alarm, over all the series that are searched."""
_NEARLY_A_WHOLE_YEAR = 330
_LONG_PAUSE = 183
_MANY_FILLED = 0.1
# In median distances from the median: two standard deviations of a normal law.
_UNUSUAL = 3
_MOST_NAMED = 60
_MOST_LISTED = 10


def record_notices(spec: DailySpec, history: WeatherHistory) -> Iterator[Notice]:
    """On which seasons and days were used."""
    yield from history.warnings
    yield from _left_out(history)
    yield from filling_notices(history.found, history.lines)
    yield from zero_days(history.found, history.lines)
    if len(history.station_names) > 1:
        yield Notice(
            code="several_stations",
            message=f"The rows come from {listing([repr(n) for n in history.station_names])}, "
            "and were read as one station's record. If they are different places, choose one "
            "with `where`.",
        )
    calendar, reached = history.found.grid.calendar, 0
    for window in sorted(calendar.windows, key=lambda one: one.start):
        if window.start - reached > _LONG_PAUSE:
            number = calendar.windows.index(window) + 1
            yield Notice(
                code="phase_in_next_year",
                message=f"A season starts with its first phase, so phase {number} starts on the "
                f"{spec.phases[number - 1].start} after that, over half a year after the others "
                "end. If it should come before them, list it first.",
            )
        reached = max(reached, window.stop)


def _left_out(history: WeatherHistory) -> Iterator[Notice]:
    if not len(history.left_out):
        return
    grid = history.found.grid
    station, year = np.divmod(history.left_out, len(grid.seasons))
    # A file rarely starts and ends with a season, and that tells nothing about the weather.
    cut = _cut_by_the_file(history)

    def named(chosen: Bools) -> str:
        parts = [
            listing(grid.seasons[year[chosen & (station == at)]].tolist(), _MOST_NAMED)
            + (f" at {grid.stations[at]!r}" if grid.stations[at] else "")
            for at in np.unique(station[chosen])
        ]
        return listing(parts, _MOST_LISTED)

    if cut.any():
        yield Notice(
            code="part_season_left_out",
            message=f"The record starts or ends inside season {named(cut)}, which was left out.",
        )
    if not cut.all():
        yield Notice(
            code="seasons_left_out",
            message=f"{np.count_nonzero(~cut):,} seasons lack too many days, and "
            f"were left out: {named(~cut)}. If days go missing in bad weather, the rest are too "
            "mild. Name `backup` columns, or raise `max_missing_days`.",
        )


def _cut_by_the_file(history: WeatherHistory) -> Bools:
    """For each line that was left out, whether its station's values start or end inside it."""
    grid, lines = history.found.grid, history.left_out
    read = np.any([~np.isnan(phase.whole_year) for phase in history.found.phases], axis=0)
    read = read.reshape(len(grid.stations), -1)
    first, last = read.argmax(axis=1), read.shape[1] - 1 - read[:, ::-1].argmax(axis=1)
    station, year = np.divmod(lines, len(grid.seasons))
    starts = year * SLOTS
    return np.asarray(
        (first[station] > starts) | (last[station] < starts + grid.calendar.length - 1)
    )


def _biased_backups(label: str, offsets: dict[str, float]) -> Iterator[Notice]:
    for name, offset in offsets.items():
        yield Notice(
            code="backup_biased",
            message=f"In {label}, the backup {name!r} reads {abs(offset):.3g} "
            f"{'higher' if offset > 0 else 'lower'} on average than the column that it stands in "
            "for, and was used as it is. Check that it measures the same thing in the same unit.",
        )


def filling_notices(found: Seasons, lines: Ints, gone: int = SLOTS) -> Iterator[Notice]:
    """Names the days that were backed up or filled in the first `gone` slots of these lines."""
    grid = found.grid
    for number, phase in enumerate(found.phases, 1):
        label, window = phase.phase.label(number), phase.window
        if phase.readings.backed_up.any():
            line, slot = np.divmod(grid.cells, SLOTS)
            used = phase.readings.backed_up & np.isin(line, lines)
            used &= (slot >= window.start) & (slot < min(window.stop, gone))
            if used.any():
                yield Notice(
                    code="backup_used",
                    message=f"In {label}, `backup` readings stood in on {used.sum():,} days: "
                    f"{name_days(np.unique(grid.days[used]).tolist())}.",
                )
                yield from _biased_backups(label, phase.readings.offsets)
        if not phase.allowance:
            continue
        at, slots = np.nonzero(phase.missing[lines] & (np.array(window) < gone))
        if len(at):
            filled = [
                f"{grid.calendar.date(int(grid.line_seasons[one]), window[day])} with "
                f"{amount(phase.values[one, day])}"
                for one, day in zip(lines[at[:_MOST_LISTED]], slots, strict=False)
            ]
            yield Notice(
                code="days_filled",
                message=f"In {label}, {len(at):,} missing days took their calendar day's mean "
                f"value: {', '.join(filled)}{' and others' if len(at) > len(filled) else ''}.",
            )
            share = len(at) / np.count_nonzero(phase.counted[lines] & (np.array(window) < gone))
            if share > _MANY_FILLED:
                yield Notice(
                    code="many_days_filled",
                    message=f"In {label}, {share:.0%} of the days are filled in. A mean day is "
                    "never extreme, so such seasons look milder than they were. Look for the "
                    "readings, or name `backup` columns.",
                )


def jump_notices(history: WeatherHistory, seed: int) -> Iterator[Notice]:
    """Searches one station's indices, and its whole years, in which a step shows more clearly."""
    found, series = history.found, {}
    for number, phase in enumerate(found.phases, 1):
        series[f"the index of {phase.phase.label(number)}"] = (
            history.seasons,
            history.indices[:, number - 1],
        )
        read = ~np.isnan(phase.whole_year)
        whole = np.count_nonzero(read, axis=1) >= _NEARLY_A_WHOLE_YEAR
        if whole.any():
            # Departures from each calendar day's mean, so that missing winter days warm no year.
            usual = np.nansum(phase.whole_year, axis=0) / np.maximum(read.sum(axis=0), 1)
            name = f"the year's mean of {' and '.join(phase.phase.index.columns)}"
            departures = np.nanmean(phase.whole_year[whole] - usual, axis=1)
            series[name] = (found.grid.seasons[whole], departures)
    jumps = {name: clearest_jump(*one, seed) for name, one in series.items()}
    clear = [
        (jump.p_value, name, jump)
        for name, jump in jumps.items()
        if jump and jump.p_value <= _JUMP_LEVEL / len(series)
    ]
    if clear:
        _, name, jump = min(clear)
        yield Notice(
            code="jump_in_record",
            message=f"The record jumps in season {jump.season}: {name} "
            f"{'rises' if jump.size > 0 else 'falls'} by {abs(jump.size):,.3g} beyond its trend, "
            "as when a station moves or its instruments change. A trend does not mend that. "
            "Check that the unit does not change about then. Otherwise correct the earlier "
            f"readings, or set `first_year` to {jump.season}.",
        )


def layer_notices(observed: DiscreteLaw, seasons: int, layer: Layer, most: float) -> list[Notice]:
    """For a layer that leaves out the first part of the payout, which few seasons pass."""
    hits = round(float(observed.survival(layer.attachment)) * seasons)
    if not 0 < layer.attachment < most or hits >= _FEWEST_HITS_IN_A_LAYER:
        return []
    message = (
        f"Only {hits} of the {seasons} restated seasons pay in this layer. Its price rests on how "
        "those few were spread, and cannot allow for a season far worse than any seen."
    )
    return [Notice(code="few_payouts", message=message)]


def zero_days(found: Seasons, lines: Ints, gone: int = SLOTS) -> Iterator[Notice]:
    """Days on which several readings, such as the highest and lowest, are all exactly 0."""
    grid = found.grid
    suspects = np.zeros(len(grid.cells), dtype=bool)
    for phase in found.phases:
        readings = [cells.values for cells in phase.readings.columns]
        zero = np.logical_and.reduce([values == 0 for values in readings])
        # Most records have no such day, and are spared the medians.
        if len(readings) < 2 or not zero.any():
            continue
        line, slot = np.divmod(grid.cells, SLOTS)
        inside = (slot >= phase.window.start) & (slot < min(phase.window.stop, gone))
        if _zero_is_unusual(np.concatenate([values[inside] for values in readings])):
            suspects |= zero & inside & np.isin(line, lines)
    if suspects.any():
        yield Notice(
            code="possible_missing_value_code",
            message=f"Every reading is exactly 0 on {name_days(grid.days[suspects].tolist())}"
            ", as when a logger fails. They were taken as read. If they are missing, empty them.",
        )


def _zero_is_unusual(readings: Floats) -> bool:
    """0 is an ordinary reading of rain, and of a winter's temperature in °C."""
    known = readings[~np.isnan(readings)]
    middle = np.median(known) if len(known) else 0
    return bool(middle != 0 and abs(middle) > _UNUSUAL * np.median(abs(known - middle)))
