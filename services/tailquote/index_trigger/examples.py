"""Simulated data for the example request."""

import numpy as np

from tailquote.data import Table

YEARS = 100


def simulated_storms() -> Table:
    """Simulated landfalls from 1925 to 2024: wind in knots, pressure in millibars, and a loss."""
    rng, size = np.random.default_rng(8), 300
    wind = np.round(60 + 30 * rng.weibull(1.4, size))
    seasons = (np.sort(rng.integers(1925, 1925 + YEARS, size)) - 1970).astype("datetime64[Y]")
    return {
        "date": seasons.astype("datetime64[D]") + rng.integers(152, 334, size),
        "wind": wind,
        "pressure": np.round(1040 - 0.85 * wind + rng.normal(0, 6, size)),
        "loss": np.round((np.maximum(wind - 60, 0) / 12) ** 2.5 * rng.lognormal(0, 0.5, size), 2),
    }
