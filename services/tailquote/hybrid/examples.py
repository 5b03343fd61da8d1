"""Simulated losses for the examples and the demo."""

import numpy as np

from tailquote.records import Floats


def simulated_paper_losses(rows: int = 5000, seed: int = 0) -> dict[str, Floats]:
    """The simulation of Lopez and Nkameni (2025), section 4.1.

    `index` is uniform on [0, 1], and `loss` is Pareto above 1 with the tail index 0.2 × 3.5^index.

    >>> table = simulated_paper_losses(1000, seed=1)
    >>> sorted(table), bool(table["loss"].min() > 1)
    (['index', 'loss'], True)
    """
    rng = np.random.default_rng(seed)
    index = rng.random(rows)
    return {"loss": np.exp(0.2 * 3.5**index * rng.standard_exponential(rows)), "index": index}


def simulated_storms(rows: int = 600, seed: int = 0) -> dict[str, Floats]:
    """Simulated storms whose `loss` grows, and grows wilder, with `wind_speed`."""
    rng = np.random.default_rng(seed)
    wind = np.round(60 + rng.gamma(4, 9, rows))
    noise = (0.3 + wind / 200) * rng.standard_normal(rows)
    return {"loss": np.round(50_000 * (wind / 90) ** 4 * np.exp(noise)), "wind_speed": wind}
