"""Simulated records for the example requests."""

import numpy as np

from tailquote.data import Table

_FIXES = 16


def storm_tracks() -> Table:
    """160 simulated storms from 1985 to 2024, which curve north-west past Florida."""
    rng, storms = np.random.default_rng(0), 160
    step = np.arange(_FIXES)
    years = np.sort(rng.integers(1985, 2025, storms))
    days = (years - 1970).astype("datetime64[Y]") + rng.integers(180, 300, storms).astype("m8[D]")
    headings = np.radians(rng.normal(160, 10, (storms, 1)) - rng.uniform(0, 5, (storms, 1)) * step)
    peaks = 40 + rng.gamma(3, 16, (storms, 1)).clip(max=120)
    winds = 25 + (peaks - 25) * np.sin(np.pi * (step + 1) / (_FIXES + 1))
    latitudes = rng.normal(21, 2.5, (storms, 1)) + np.cumsum(np.sin(headings), axis=1)
    longitudes = rng.normal(-73, 2.5, (storms, 1)) + np.cumsum(np.cos(headings), axis=1)
    return {
        "storm": np.repeat([f"S{number:03}" for number in range(1, storms + 1)], _FIXES),
        "time": (days[:, None] + step * np.timedelta64(6, "h")).ravel(),
        "latitude": latitudes.round(1).ravel(),
        "longitude": longitudes.round(1).ravel(),
        "wind": (5 * np.rint(winds / 5)).ravel(),
    }


def earthquakes() -> Table:
    """400 simulated earthquakes from 1975 to 2024, along a trench off Japan."""
    rng, count = np.random.default_rng(0), 400
    seconds = np.sort(rng.integers(0, 50 * 365 * 86_400, count))
    along = rng.uniform(0, 1, count)
    return {
        "time": np.datetime64("1975-01-01T00:00:00") + seconds.astype("timedelta64[s]"),
        "latitude": (34 + 7 * along + rng.normal(0, 0.3, count)).round(2),
        "longitude": (140 + 3 * along + rng.normal(0, 0.5, count)).round(2),
        "magnitude": (5.951 + rng.exponential(1 / np.log(10), count)).round(1),
    }
