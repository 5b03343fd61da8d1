"""The s-convex order of two laws, and the least and greatest laws in it."""

from collections.abc import Sequence

import numpy as np

from tailquote.basis_risk.solver.moments import check_moments, principal_law
from tailquote.basis_risk.studies.survival import Survival
from tailquote.errors import FitError, InputError
from tailquote.laws import DiscreteLaw

_CELLS = 4000


def s_convex_extrema(
    moments: Sequence[float], *, low: float, high: float
) -> tuple[DiscreteLaw, DiscreteLaw]:
    """The least and the greatest law on [low, high] with s − 1 raw moments, in the s-convex order.

    See Lefèvre, Loisel and Montesinos (2020), Proposition 4.1.

    >>> least, greatest = s_convex_extrema([1 / 2, 1 / 3], low=0, high=1)
    >>> greatest.values.round(4), greatest.probabilities.round(4)
    (array([0.3333, 1.    ]), array([0.75, 0.25]))
    """
    raw = np.array(moments, dtype=np.float64)[:, None]
    if not (len(raw) and np.isfinite(raw).all() and 0 <= low <= high < np.inf):
        raise InputError("impossible_moments", "Give finite moments, and 0 ≤ `low` ≤ `high`.")
    checked = check_moments(raw, np.array([float(low)]), np.array([float(high)]))
    if k := int(checked.broken[0]):
        raise InputError(
            "impossible_moments",
            f"No law on [{low:g}, {high:g}] has these moments: m{k} = {raw[k - 1, 0]:.12g} breaks "
            f"{checked.least[0]:.12g} ≤ m{k} ≤ {checked.most[0]:.12g}.",
        )
    if np.isnan(checked.canonical).any():
        raise FitError(
            "moments_rounded",
            f"Only the first {np.isfinite(checked.canonical).sum()} of these moments have enough "
            "digits to place so narrow a law. Give no more than those.",
        )
    ends = (principal_law(checked.canonical, upper=upper) for upper in (False, True))
    first, second = (
        DiscreteLaw.of(low + (high - low) * law.nodes[:, 0], law.weights[:, 0]) for law in ends
    )
    return first, second


def is_s_convex_smaller(
    first: DiscreteLaw | Survival,
    second: DiscreteLaw | Survival,
    *,
    order: int,
    low: float,
    high: float,
    tolerance: float = 1e-6,
) -> bool:
    """Whether `first` is below `second` in the s-convex order on [low, high].

    That holds where they share s − 1 moments and E[(first − t)+^(s − 1)] ≤ E[(second − t)+^(s − 1)]
    for every t (Characterization 3.1). A law is discrete, or is given by its survival function.
    `tolerance` is a share of each moment about `low`.

    >>> uniform, ends = (lambda y: 1 - y), DiscreteLaw.of([0, 1])
    >>> is_s_convex_smaller(uniform, ends, order=2, low=0, high=1)
    True
    >>> is_s_convex_smaller(ends, uniform, order=2, low=0, high=1)
    False
    """
    from scipy.interpolate import PPoly

    atoms = [law.values for law in (first, second) if isinstance(law, DiscreteLaw)]
    outside = any(values[0] < low or values[-1] > high for values in atoms)
    if order < 1 or not -np.inf < low < high < np.inf or outside:
        raise InputError(
            "impossible_law", "`order` must be at least 1, and both laws lie in [`low`, `high`]."
        )
    # Depth is measured down from `high`. Cells are finest at the ends, where densities have poles.
    graded = (1 - np.cos(np.linspace(0, np.pi, _CELLS + 1))) / 2
    depths = np.unique(np.concatenate([graded, *((high - v) / (high - low) for v in atoms)]))
    nodes, weights = np.polynomial.legendre.leggauss(4)
    x = high - (high - low) * (depths[:-1] + np.diff(depths) * (nodes[:, None] + 1) / 2)
    survivals = (law.survival if isinstance(law, DiscreteLaw) else law for law in (first, second))
    means = [weights @ np.reshape(survival(x.ravel()), x.shape) / 2 for survival in survivals]
    transforms = PPoly(np.stack(means, axis=1)[None], depths)
    if order == 1:
        return bool((means[0] - means[1] <= tolerance)[np.diff(depths) > 1e-12].all())
    for _ in range(order - 1):
        transforms = transforms.antiderivative()
        whole = transforms(1.0)
        if abs(whole[0] - whole[1]) > tolerance * whole.max():
            return False
    smaller, larger = transforms(depths).T
    return bool((smaller - larger <= tolerance * whole.max()).all())
