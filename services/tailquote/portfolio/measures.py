"""Risk measures of equally likely years, and the errors that drawing those years leaves."""

import math

import numpy as np

from tailquote.numerics.measures import at_return_periods, cvar
from tailquote.records import Floats

# Two years with the same events can differ by this share, through the order of their sums.
_TIE = 1e-11


def tail_weights(yearly: Floats, tail_share: float) -> Floats:
    """Each year's weight in the CVaR. Years that tie at the edge of the tail share what is left.

    >>> tail_weights(np.array([9.0, 5, 5, 1]), 0.5).tolist()
    [0.5, 0.25, 0.25, 0.0]
    """
    size, edge = tail_share * len(yearly), _edge(yearly, tail_share)
    tied = np.abs(yearly - edge) <= _TIE * abs(edge)
    above = (yearly > edge) & ~tied
    return np.asarray((above + tied * ((size - above.sum()) / tied.sum())) / size)


def _edge(yearly: Floats, tail_share: float) -> float:
    """The mildest year in the tail."""
    place = len(yearly) - max(math.ceil(tail_share * len(yearly) * (1 - 1e-12)), 1)
    return float(np.partition(yearly, place)[place])


def sparse_cvar(payouts: Floats, year_count: int, tail_share: float) -> float:
    """The CVaR of `year_count` years, all of which but these pay nothing.

    >>> sparse_cvar(np.array([6.0, -3.0]), 10, 0.2)
    3.0
    """
    size = tail_share * year_count
    if len(payouts) <= size and payouts.min(initial=0) >= 0:
        return float(payouts.sum()) / size
    years = np.concatenate([payouts, np.zeros(min(year_count - len(payouts), math.ceil(size)))])
    return float(cvar(years, size / len(years)))


def tail_excess(yearly: Floats, tail_share: float) -> Floats:
    """What each year adds to the CVaR. The error of its mean is that of the CVaR."""
    return np.maximum(yearly - _edge(yearly, tail_share), 0) / tail_share


def standard_error(yearly: Floats, draws: float) -> float:
    """Of the mean, where the years hold `draws` independent ones; infinitely many if exact."""
    return float(yearly.std()) / math.sqrt(draws)


def with_errors(yearly: Floats, periods: Floats, draws: float) -> tuple[Floats, Floats]:
    """The amount at each return period, and its standard error.

    The error is a third of the furthest that three standard errors of the chance move the amount.
    One would often move it by nothing, as where it stands on a limit next to a step.
    """
    chances = 1 / periods
    spread = 3 * np.sqrt(chances * (1 - chances) / draws)
    ends = np.clip([chances + spread, chances - spread], 1 / len(yearly), 1)
    amounts, low, high = at_return_periods(yearly, np.vstack([periods, 1 / ends]))
    errors = np.maximum(amounts - low, high - amounts) / 3
    return amounts, np.where(spread > 0, errors, 0.0)
