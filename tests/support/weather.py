"""Small weather tables and term sheets."""

from functools import cache

import numpy as np

from tailquote.weather import (
    WeatherCoverSpec,
    WeatherIndexSpec,
    calibrate_weather_cover,
    weather_index,
)
from tests.support.files import read
from tests.support.shared import shared_path

RAIN = {"kind": "total", "columns": ["rain"]}
HEATING = {
    "start": "11-01",
    "end": "03-31",
    "index": {"kind": "degree_days", "columns": ["TMAX", "TMIN"], "below": 65},
    "direction": "below",
    "payout": {"kind": "linear", "points": [[3700, 0], [3200, 100]]},
}


@cache
def station(name):
    return read(shared_path("data", "hazard", name).read_bytes()).table


def days(first, last):
    """Both included."""
    return np.arange(first, np.datetime64(last) + 1, dtype="datetime64[D]")


def between(table, first, last):
    return rows(table, np.isin(table["date"], days(first, last)))


def without(table, *dates):
    return rows(table, ~np.isin(table["date"], np.array(dates, dtype="datetime64[D]")))


def rows(table, chosen):
    return {name: np.asarray(values)[chosen] for name, values in table.items()}


def rainy(first_year=1981, last_year=2020, seed=0):
    dates = days(f"{first_year}-01-01", f"{last_year}-12-31")
    rng = np.random.default_rng(seed)
    rain = np.round((rng.random(len(dates)) < 0.4) * rng.gamma(0.8, 8, len(dates)), 1)
    return {"date": dates, "rain": rain}


def one_day_seasons(first_year=1981, **columns):
    """A row for 1 June of each year, so that each value is a season's index as it stands."""
    count = len(next(iter(columns.values())))
    dates = [f"{first_year + at}-06-01" for at in range(count)]
    return {"date": np.array(dates, dtype="datetime64[D]"), **columns}


def phase(points, index=RAIN, *, start="06-01", end="06-30", direction="below", kind="linear"):
    payout = {"kind": kind, "points": points}
    return {"start": start, "end": end, "index": index, "direction": direction, "payout": payout}


def cover(table, *phases, date="date", **spec):
    return calibrate_weather_cover(table, WeatherCoverSpec(date=date, phases=phases, **spec))


def indices(table, *phases, date="date", **spec):
    return weather_index(table, WeatherIndexSpec(date=date, phases=phases, **spec))


def warning(found, code):
    """The message, or None."""
    return next((notice.message for notice in found.warnings if notice.code == code), None)
