"""A simulated event table."""

import numpy as np

from tailquote.basis_risk.solver.moments import raw_moments
from tailquote.data import Table


def simulated_events(count: int = 300, seed: int = 0) -> Table:
    """Simulated storms, in millions: the larger the exposure, the rarer and the more damaging."""
    rng = np.random.default_rng(seed)
    size = rng.uniform(size=count)
    low = np.round(5 + 40 * size**2, 1)
    high = np.round(low * rng.uniform(1.5, 3, count), 1)
    m1, m2, m3 = raw_moments(rng.uniform(0.2, 0.6, (3, count)), low, high)
    return {
        "event": np.array([f"storm-{k + 1:04d}" for k in range(count)], dtype=object),
        "rate": np.round(np.exp(-3 * size) * rng.uniform(0.005, 0.015, count), 6),
        "alpha": np.round(0.5 + 5 * size * rng.uniform(0.5, 1, count), 2),
        "beta": np.round(rng.uniform(2, 8, count), 2),
        "exposure_min": low,
        "exposure_max": high,
        "m1": m1,
        "m2": m2,
        "m3": m3,
    }
