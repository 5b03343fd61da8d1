"""Looks for a step in a yearly series, over and above a steady trend."""

from dataclasses import dataclass

import numpy as np

from tailquote.records import Floats, Ints

_SHORTEST_SIDE = 4
_FEWEST_SEASONS = 12
_SHUFFLES = 1999


@dataclass(frozen=True)
class Jump:
    season: int
    """The first after the step."""
    size: float
    p_value: float
    """The chance of so clear a step anywhere in a series that has none."""


def clearest_jump(seasons: Ints, values: Floats, seed: int) -> Jump | None:
    """The step that best adds to a straight line (Wang, 2003); None in a short or flat series.

    Its p-value comes from shuffling the line's residuals, so it allows for the search over
    seasons and for a skewed index.

    >>> years = np.arange(1980, 2020)
    >>> jump = clearest_jump(years, np.sin(years * 2.0) + 5 * (years >= 2003), seed=0)
    >>> jump.season, round(jump.size), jump.p_value < 0.001
    (2003, 5, True)
    """
    count = len(seasons)
    if count < _FEWEST_SEASONS:
        return None
    line, _ = np.linalg.qr(np.column_stack([np.ones(count), seasons - seasons.mean()]))

    def off_the_line(series: Floats) -> Floats:
        return np.asarray(series - series @ line @ line.T)

    residuals = off_the_line(values)
    if np.abs(residuals).max() <= 1e-9 * np.abs(values).max():
        return None
    starts = np.arange(_SHORTEST_SIDE, count - _SHORTEST_SIDE + 1)
    steps = off_the_line((np.arange(count) >= starts[:, None]).astype(np.float64))
    lengths = np.linalg.norm(steps, axis=1)
    shuffled = np.random.default_rng(seed).permuted(np.tile(residuals, (_SHUFFLES, 1)), axis=1)
    series = np.vstack([residuals, off_the_line(shuffled)])
    correlations = np.abs(series @ steps.T) / lengths / np.linalg.norm(series, axis=1)[:, None]
    best, clearest = correlations[0].argmax(), correlations.max(axis=1)
    return Jump(
        season=int(seasons[starts[best]]),
        size=float(residuals @ steps[best] / lengths[best] ** 2),
        p_value=float(np.mean(clearest >= clearest[0])),
    )
