"""Simulated losses for the examples."""

import numpy as np

from tailquote.data import Table


def simulated_claims() -> Table:
    """Ten years of simulated claims, whose tail index is 0.5."""
    rng = np.random.default_rng(7)
    size = 1500
    return {
        "year": np.sort(rng.integers(2015, 2025, size)),
        "loss": np.round(10 * np.sqrt(1 / rng.random(size) - 1), 4),
    }
