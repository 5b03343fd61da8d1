"""Requests that run on simulated storms."""

import numpy as np

from tailquote.data import Table
from tailquote.method import Example


def storms(size: int = 600, seed: int = 0) -> Table:
    """Simulated industry losses in millions, of which the insurer bears about a tenth."""
    rng = np.random.default_rng(seed)
    industry = rng.lognormal(4, 1, size)
    return {
        "industry_loss": industry.round(2),
        "portfolio_loss": (industry * rng.gamma(16, 0.1 / 16, size)).round(2),
    }


REINSURANCE = Example(
    spec={
        "loss": "portfolio_loss",
        "index": ["industry_loss"],
        "own_loading": 0.15,
        "indemnity_loading": 0.4,
        "index_loading": 0.2,
        "reserve": 300,
        "years": 40,
        "currency": "USD",
        "unit": 1e6,
    },
    data=storms,
)
SIMULATION = Example(spec={"horizons": [1, 5, 25], "repeats": 1000}, calibration="ruin_reinsurance")
