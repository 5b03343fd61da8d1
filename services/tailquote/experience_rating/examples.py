"""A simulated loss run for the example request."""

import numpy as np

from tailquote.data import Table

YEARS = range(2015, 2025)
EXPOSURE = {year: round(20_000 * 1.04 ** (year - 2015)) for year in YEARS}
REPORTED_SHARE = dict.fromkeys(YEARS, 1.0) | {2023: 0.9, 2024: 0.7}
THRESHOLD = 50


def simulated_loss_run() -> Table:
    """Claims of 50 and over, in a book with 5% inflation whose last years are not all reported."""
    rng = np.random.default_rng(11)
    means = [EXPOSURE[year] * REPORTED_SHARE[year] / 200 for year in YEARS]
    years = np.repeat(YEARS, rng.poisson(means))
    losses = 80 * rng.pareto(2, len(years)) * 1.05 ** (years - 2025.0)
    listed = losses >= THRESHOLD
    return {"year": years[listed], "loss": np.round(losses[listed], 1)}
