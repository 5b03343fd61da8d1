"""A weather cover in plain words."""

from collections.abc import Iterator

from tailquote.contract import TermSheet, TermTable
from tailquote.weather.agreement import WeatherAgreement
from tailquote.weather.daily.calendar import day_in_words
from tailquote.weather.terms import DailyValue, WeatherIndex, WeatherPhase


def term_sheet(terms: WeatherAgreement) -> TermSheet:
    first, last = terms.calendar.span(terms.season)
    station = f" at {' and '.join(terms.stations)}" if terms.stations else ""
    readings = [name for phase in terms.phases for name in phase.index.columns]
    rows = tuple(
        (phase.name or f"Phase {number}", index, amount)
        for number, phase in enumerate(terms.phases, 1)
        for index, amount in phase.payout.points
    )
    return TermSheet(
        summary=f"Pays once on the daily weather{station} from {first} to {last} "
        f"(season {terms.season}).",
        columns=tuple(dict.fromkeys((*terms.date, *readings))),
        clauses=tuple(_clauses(terms)),
        schedule=TermTable(header=("Phase", "Index", "Payout"), rows=rows),
    )


def index_in_words(index: WeatherIndex) -> str:
    """
    >>> index_in_words(WeatherIndex(kind="days", columns="TMAX", above=90))
    'the number of days whose value is strictly above 90'
    """
    side, level = ("above", index.above) if index.below is None else ("below", index.below)
    beyond = f"{side} {level or 0:,.10g}"
    return {
        "total": "the sum of the days' values",
        "mean": "the mean of the days' values",
        "highest": "the highest day's value",
        "lowest": "the lowest day's value",
        "degree_days": f"the sum over the days of how far the day's value is {beyond}",
        "days": f"the number of days whose value is strictly {beyond}",
        "longest_spell": f"the longest run of days in the window with values strictly {beyond}",
        "highest_total": f"the largest sum of {index.days} days in a row, all inside the window",
    }[index.kind]


def _clauses(terms: WeatherAgreement) -> Iterator[str]:
    for condition in terms.where:
        yield f"Only rows where {condition.in_words()} are read."
    for number, phase in enumerate(terms.phases, 1):
        yield _phase(terms, phase, number)
    if len(terms.phases) > 1:
        yield "The phases' payouts are added up."
    if terms.maximum_payout:
        yield f"The season pays at most {terms.maximum_payout:,.10g}."
    if any(terms.calendar.leap_slot in window for window in terms.calendar.windows):
        yield (
            "29 February counts as any other day does."
            if terms.leap_day == "count"
            else "29 February is skipped, and 1 March follows 28 February."
        )
    yield "A day is missing if it has no row, or lacks a reading that no backup supplies."
    if terms.normals:
        yield (
            "A missing day that may be filled takes the mean value of that calendar day in the "
            "station's record for the seasons {} to {}, rounded as a day's value is. 29 February "
            "takes the mean of the days on either side. These means are fixed in the contract."
        ).format(*terms.history_span)
    yield "The season is settled after its last day, on the readings as they were, with no trend."


def _phase(terms: WeatherAgreement, phase: WeatherPhase, number: int) -> str:
    allowance = terms.max_missing_days if phase.max_missing_days is None else phase.max_missing_days
    end = "the last day of February" if phase.end == "02-29" else day_in_words(phase.end)
    first, last = terms.calendar.span(terms.season, terms.calendar.windows[number - 1])
    label = phase.label(number)
    table = phase.payout.clauses("the index", phase.direction)
    return " ".join(
        (
            f"{label[0].upper()}{label[1:]} runs from {day_in_words(phase.start)} to {end}, both "
            f"included ({first} to {last}).",
            *_day(phase.index),
            f"The index is {index_in_words(phase.index)}.",
            *table,
            f"Up to {allowance} missing days are filled; with more, the season cannot be settled."
            if allowance
            else "With a missing day, the season cannot be settled.",
        )
    )


def _day(daily: DailyValue) -> Iterator[str]:
    columns = daily.columns
    for place, name in enumerate(columns):
        if spares := daily.backup[place :: len(columns)]:
            yield f"Where {name} is missing, {', or else '.join(spares)} is read in its place."
    if (daily.scale, daily.offset) != (1, 0):
        yield f"Each reading is multiplied by {daily.scale:.12g}, and {daily.offset:.12g} is added."
    if daily.reading_decimals is not None:
        yield f"Each reading is then rounded {_rounding(daily.reading_decimals)}."
    value = columns[0] if len(columns) == 1 else f"the mean of {' and '.join(columns)}"
    rounded = "" if daily.day_decimals is None else f", rounded {_rounding(daily.day_decimals)}"
    yield f"A day's value is {value}{rounded}."


def _rounding(decimals: int) -> str:
    return f"to the nearest {10.0**-decimals:,.{max(decimals, 0)}f}, with halves going up"
