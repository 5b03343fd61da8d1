"""Simulated loss records in which nothing changes over the years."""

import numpy as np

CHANCE_CODES = {
    "years_disagree_with_dates",
    "gap_in_record",
    "drifting_frequency",
    "drifting_values",
    "repeated_events",
}
STEADY = {
    "20 a year for 10 years": {"rate": 20, "years": 10},
    "300 a year for 4 years": {"rate": 300, "years": 4},
    "one in 3 years for 60 years": {"rate": 1 / 3, "years": 60},
    "2 a season for 40 years": {"rate": 2, "years": 40, "season": (0.6, 0.85)},
    "10 a year in clusters for 20 years": {"rate": 10, "years": 20, "dispersion": 5},
    "5 a year for 15 years, dated by year": {"rate": 5, "years": 15, "days": False},
}


def steady_losses(rng, rate, years, season=(0, 1), dispersion=1, days=True):
    extra = dispersion - 1
    counts = rng.poisson(rng.gamma(rate / extra, extra, years) if extra else np.full(years, rate))
    year = 1960 + np.arange(years).repeat(counts)
    starts = (year - 1970).astype("datetime64[Y]").astype("datetime64[D]")
    dates = starts + (365 * rng.uniform(*season, len(year))).astype("timedelta64[D]")
    return {
        "claim_id": np.arange(len(year)),
        **({"date": dates} if days else {"year": year}),
        "loss": (1000 * (1 + rng.pareto(1.3, len(year)))).round(),
    }
