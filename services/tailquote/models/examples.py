"""Simulated data for the example requests."""

import numpy as np

from tailquote.data import Table


def storm_table() -> Table:
    """500 simulated storms, in millions: the larger a storm's loss, the lower its rate."""
    rng = np.random.default_rng(0)
    exposure = rng.uniform(2_000, 10_000, 500).round()
    ratio = rng.beta(0.6, 60, 500) + 1e-4
    loss = exposure * ratio
    return {
        "event": np.arange(1, 501),
        "rate": (2e-4 / np.sqrt(ratio) * rng.uniform(0.5, 1.5, 500)).round(6),
        "loss": loss.round(3),
        "deviation": (loss * rng.uniform(0.4, 1.0, 500)).round(3),
        "exposure": exposure,
    }
