"""Simulated data for the example requests."""

import numpy as np

from tailquote.data import Table

FIRST_YEAR, LAST_YEAR = 1986, 2025


def simulated_station() -> Table:
    """Simulated days from 1986 to 2025 at a slowly warming station, in °C and millimetres."""
    # Imported here, because `scipy.signal` would slow the start of every process.
    from scipy.signal import lfilter

    rng = np.random.default_rng(20)
    days = np.arange(f"{FIRST_YEAR}-01-01", f"{LAST_YEAR + 1}-01-01", dtype="datetime64[D]")
    years = np.arange(len(days)) / 365.25
    spells = lfilter([1], [1, -0.8], rng.normal(0, 2, len(days)))
    mean = 11 - 10 * np.cos(2 * np.pi * (years - 0.05)) + 0.03 * years + spells
    half_range = rng.uniform(2, 6, len(days))
    wet = rng.random(len(days)) < 0.3
    return {
        "date": days,
        "tmax": np.round(mean + half_range, 1),
        "tmin": np.round(mean - half_range, 1),
        "rain": np.round(wet * rng.gamma(0.8, 9, len(days)), 1),
    }
