"""Requests that run on simulated harvests."""

import numpy as np
from scipy.special import expit

from tailquote.data import Table
from tailquote.method import Example


def simulated_harvests(zones: int = 4, periods: int = 100, seed: int = 0) -> Table:
    """Simulated crop loss rates, which rise as a season's rainfall in millimetres falls."""
    rng = np.random.default_rng(seed)
    wetness = np.sqrt(0.5) * (rng.normal(size=periods) + rng.normal(size=(zones, periods)))
    sensitivity = rng.uniform(0.9, 1.1, size=(zones, 1))
    losses = expit(-2 - sensitivity * wetness + 0.4 * rng.normal(size=(zones, periods)))
    names = np.array([f"District {zone + 1}" for zone in range(zones)], dtype=object)
    return {
        "district": np.repeat(names, periods),
        "season": np.tile(np.arange(1, periods + 1), zones),
        "rainfall": (500 + 80 * wetness).round(1).ravel(),
        "loss_rate": losses.round(4).ravel(),
    }


_COLUMNS = {"zone": "district", "period": "season", "loss": "loss_rate", "index": ["rainfall"]}
INDEX = Example(spec={**_COLUMNS, "premium_cap": 0.05}, data=simulated_harvests)
STUDY = Example(spec={"processes": ["logit_linear", "copula_gamma"], "repeats": 5})
