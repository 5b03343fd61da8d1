"""What the weather methods found."""

import datetime as dt

from tailquote.frequency import Basis
from tailquote.records import Interval, Record
from tailquote.specs import DataResult

MOST_SEASONS_SHOWN = 10_000


class WeatherSeason(Record):
    """One past season. Its lists have an entry for each phase."""

    season: int
    indices: tuple[float, ...]
    """As they were."""
    restated: tuple[float, ...]
    """Moved along the trend to the season that is priced."""
    payout: float
    """On the restated indices."""
    actual_payout: float
    """On the indices as they were."""
    days_filled: int


class SeasonLeftOut(Record):
    """A season with too many missing days."""

    season: int
    station: str | None
    missing_days: int


class WeatherBurn(Record):
    """The mean payout of the most recent complete seasons."""

    last: int | None
    """How many; null for all of them."""
    first_season: int
    burn_cost: float
    """On the restated indices."""
    actual_burn_cost: float
    """On the indices as they were."""


class WeatherPhaseResult(Record):
    """One phase in the season that is priced."""

    name: str | None
    start: dt.date
    end: dt.date
    mean_index: float
    """Restated, as is `standard_deviation`."""
    standard_deviation: float
    slope: float
    """The fitted change in the index a year."""
    t_statistic: float | None
    """Slope ÷ its standard error; null where the indices lie exactly on a line."""
    slope_used: float
    """After `detrend`."""
    expected_payout: float
    """Before `maximum_payout`."""
    payout_probability: float


class WeatherCoverResult(DataResult):
    """The price of a season, and the seasons behind it. Amounts are in the tables' unit."""

    basis: Basis
    season: int
    start: dt.date
    end: dt.date
    expected_payout: float
    premium: float
    """The technical premium: (1 + loading) × the expected payout."""
    premium_interval: Interval | None
    payout_probability: float
    burn_cost: float
    """The mean payout of all the restated seasons, with no loading."""
    burn: tuple[WeatherBurn, ...]
    """Over the last 10, 20 and 30 seasons, where there are as many, and over all."""
    phases: tuple[WeatherPhaseResult, ...]
    seasons: tuple[WeatherSeason, ...]
    seasons_left_out: tuple[SeasonLeftOut, ...]


class StationSeason(Record):
    """One complete season at one station."""

    station: str | None
    season: int
    indices: tuple[float, ...]
    """One for each phase."""
    days_filled: int


class WeatherIndexResult(DataResult):
    """Each season's indices. The lists stop at 10,000 entries, and the table has them all."""

    station_count: int
    season_count: int
    """Complete seasons, at all the stations together."""
    index_columns: tuple[str, ...]
    """The table's name for each phase's index."""
    seasons: tuple[StationSeason, ...]
    seasons_left_out: tuple[SeasonLeftOut, ...]
