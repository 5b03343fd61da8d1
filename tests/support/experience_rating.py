"""Short ways to simulate, rate and quote a loss run."""

import numpy as np

from tailquote.experience_rating import ExperienceRatingSpec, calibrate_experience_rating

YEARS = np.arange(2015, 2025)
SPAN = {"date": "year", "first_year": 2015, "last_year": 2024}


def pareto_run(each_year=30, seed=0):
    """Simulated losses from 1, with α = 1.5. `each_year` is a mean count, or one a year."""
    rng = np.random.default_rng(seed)
    years = np.repeat(YEARS, rng.poisson(each_year, len(YEARS)))
    return {"year": years, "loss": rng.random(len(years)) ** (-1 / 1.5)}


def by_year(values):
    return dict(
        zip(YEARS.tolist(), np.broadcast_to(values, 10).astype(float).tolist(), strict=True)
    )


def rate(data, span=SPAN, **fields):
    return calibrate_experience_rating(
        data, ExperienceRatingSpec(**({"loss": "loss"} | span | fields))
    )
