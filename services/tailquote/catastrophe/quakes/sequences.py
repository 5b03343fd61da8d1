"""Which shocks belong together: in the catalogue, and under a cover's hours clause."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from tailquote.catastrophe.geometry.sphere import EARTH_RADIUS_KM, distance
from tailquote.records import Floats, Ints

SHORTEST_REACH_KM = 100


def main_shocks(times: Floats, points: Floats, magnitudes: Floats, hours: float) -> Ints:
    """The position of each shock's main shock. `times` are in hours, and ascend.

    From the largest down, a shock that none has claimed is a main shock. It claims those within
    `hours` of it and within the length of its rupture (Wells and Coppersmith, 1994), or within
    100 km if that is more. Later aftershocks stay main shocks, because a cover pays them again.
    """
    reaches = np.maximum(10 ** (0.59 * magnitudes - 2.44), SHORTEST_REACH_KM) / EARTH_RADIUS_KM
    starts = times.searchsorted(times - hours, side="left")
    stops = times.searchsorted(times + hours, side="right")
    mains = np.full(len(times), -1)
    for shock in np.argsort(-magnitudes, kind="stable").tolist():
        if mains[shock] < 0:
            window = slice(starts[shock], stops[shock])
            near = distance(points[window], points[shock]) <= reaches[shock]
            mains[window][near & (mains[window] < 0)] = shock
    return mains


def apply_hours_clause(
    sites: Ints, shocks: Ints, times: Floats, shares: Floats, hours: float
) -> tuple[Ints, Ints]:
    """Which pairs of a site and a paying shock are paid, and the event of each that is.

    The pairs are in order of site, then of time. At a site, a paying shock opens a window of
    `hours`, in which only the first of the largest shares is paid. Windows at different sites
    are one event where they have a shock in common.

    >>> one_site, times = np.zeros(3, int), np.array([0.0, 100, 200])
    >>> apply_hours_clause(one_site, np.arange(3), times, np.array([0.5, 1, 0.5]), 168)
    (array([1, 2]), array([0, 1]))
    """
    opens = np.zeros(len(sites), dtype=bool)
    current, closes = -1, 0.0
    for pair, (site, time) in enumerate(zip(sites.tolist(), times.tolist(), strict=True)):
        if site != current or time > closes:
            opens[pair], current, closes = True, site, time + hours
    windows, count = np.cumsum(opens) - 1, int(opens.sum())
    paid = np.lexsort((-shares, windows))[opens]
    if not count or sites[0] == sites[-1]:
        return paid, np.arange(count)
    nodes = count + np.unique(shocks, return_inverse=True)[1]
    size = int(nodes.max()) + 1
    links = coo_array((np.ones(len(nodes)), (windows, nodes)), shape=(size, size))
    events = connected_components(links, directed=False)[1]
    return paid, events[:count].astype(np.intp)
